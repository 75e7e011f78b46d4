/**
 * The 6LoWPAN contexts in Thread's network data. A TLV's type has a "stable" bit after it.
 *
 *   prefix (1)  | domain | length in bits | prefix | sub-TLVs |        its context (3)  | flags, id (4) | length in bits |
 */
import { ByteReader } from '../core/reader.js';
import { createPrefix } from '../ipv6/address.js';
import type { AnnouncedContext } from '../ipv6/neighbours.js';

const PREFIX = 1;
const CONTEXT = 3;

function* tlvsOfType(reader: ByteReader, wanted: number): Generator<ByteReader> {
  while (reader.remaining > 0) {
    const type = reader.uintBE(1, 'Network data') >> 1;
    const value = reader.nested(reader.uintBE(1, 'Network data'), 'Network data');
    if (type === wanted) yield value;
  }
}

export function contextsInNetworkData(bytes: Uint8Array): AnnouncedContext[] {
  return [...tlvsOfType(new ByteReader('thread', bytes), PREFIX)].flatMap((entry) => {
    const bits = entry.uintBE(2, 'A prefix') & 0xff;
    const prefix = entry.take(Math.ceil(bits / 8), 'A prefix');
    return [...tlvsOfType(entry, CONTEXT)].map((context) => ({
      id: context.uintBE(1, 'A context') & 15,
      prefix: createPrefix(prefix, Math.min(context.uintBE(1, 'A context'), 128)),
    }));
  });
}
