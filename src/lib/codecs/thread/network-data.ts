/**
 * The 6LoWPAN contexts in Thread's network data. A TLV's type has a "stable" bit after it.
 *
 *   prefix (1)  | domain | length in bits | prefix | sub-TLVs |        its context (3)  | flags, id (4) | length in bits |
 */
import { ByteReader } from '../core/reader.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { createPrefix } from '../ipv6/address.js';
import type { AnnouncedContext } from '../ipv6/neighbours.js';

const PREFIX = 1;
const CONTEXT = 3;
const TLVS: TlvFormat = { item: 'Network data', type: 'Network data', length: 'Network data' };

export function contextsInNetworkData(bytes: Uint8Array): AnnouncedContext[] {
  const contexts: AnnouncedContext[] = [];
  readTlvs(new ByteReader('thread', bytes), TLVS, (type, entry) => {
    if (type >> 1 !== PREFIX) return;
    const bits = entry.uint16BE('A prefix') & 0xff;
    const prefix = entry.take(Math.ceil(bits / 8), 'A prefix');
    readTlvs(entry, TLVS, (subType, context) => {
      if (subType >> 1 !== CONTEXT) return;
      const id = context.uint8('A context') & 15;
      contexts.push({ id, prefix: createPrefix(prefix, Math.min(context.uint8('A context'), 128)) });
    });
  });
  return contexts;
}
