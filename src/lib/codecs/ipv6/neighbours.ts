/** Neighbour discovery (RFC 4861), with the options that 6LoWPAN adds (RFC 6775). */
import type { ByteReader } from '../core/reader.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { ADDRESS_BYTES, type Prefix, createPrefix } from './address.js';
import { ICMP_FIELDS as F } from './icmp-fields.js';

export interface AnnouncedContext {
  id: number;
  prefix: Prefix;
}

type Read = (reader: ByteReader) => unknown;

const MESSAGES: Readonly<Record<number, Read>> = {
  133: (reader) => reader.skip(4, 'The solicitation'),
  134: (reader) => {
    reader.uint8(F.hopLimit);
    reader.uint8(F.routerFlags);
    reader.uint16BE(F.routerLifetime);
    reader.uintBE(4, F.reachableTime);
    reader.uintBE(4, F.retransmitTimer);
  },
  135: (reader) => {
    reader.skip(4, 'The solicitation');
    reader.take(ADDRESS_BYTES, F.solicitedTarget);
  },
  136: (reader) => {
    reader.uintBE(4, F.neighbourFlags);
    reader.parts(F.isRouter, F.solicited, F.override);
    reader.take(ADDRESS_BYTES, F.advertisedTarget);
  },
};

const readLinkAddress: Read = (reader) =>
  reader.remaining === 14 ? reader.uint64(F.linkEui64, false) : reader.rest(F.linkAddress);

const OPTIONS: Readonly<Record<number, Read>> = {
  1: readLinkAddress,
  2: readLinkAddress,
  3: (reader) => {
    reader.uint8(F.prefixLength);
    reader.uint8(F.prefixFlags);
    reader.uintBE(4, F.validLifetime);
    reader.uintBE(4, F.preferredLifetime);
    reader.skip(4, 'The prefix information');
    reader.take(ADDRESS_BYTES, F.prefix);
  },
  5: (reader) => {
    reader.skip(2, 'The MTU option');
    reader.uintBE(4, F.linkMtu);
  },
  33: (reader) => {
    reader.uint8(F.registrationStatus);
    reader.skip(3, 'The registration');
    reader.uint16BE(F.registrationLifetime);
    reader.uint64(F.registrant, false);
  },
  35: (reader) => {
    reader.skip(6, 'The border router option');
    reader.take(ADDRESS_BYTES, F.borderRouter);
  },
};
const CONTEXT_OPTION = 34;
const TLVS: TlvFormat = { item: F.option, type: F.optionType, length: F.optionLength, unitBytes: 8 };

/** Reads nothing of a message of another kind. */
export function readNeighbourDiscovery(reader: ByteReader, type: number): AnnouncedContext[] | undefined {
  const read = MESSAGES[type];
  if (!read) return undefined;
  read(reader);
  const contexts: AnnouncedContext[] = [];
  readTlvs(reader, TLVS, (option, value) => {
    if (option === CONTEXT_OPTION) contexts.push(readContext(value));
    else if (option in OPTIONS) OPTIONS[option]!(value);
    else value.rest(F.optionData);
  });
  return contexts;
}

function readContext(reader: ByteReader): AnnouncedContext {
  const length = reader.uint8(F.contextLength);
  if (length > 128) throw reader.error('BadOption', `A prefix cannot have ${length} bits`);
  reader.uint8(F.contextFlags);
  reader.parts(F.contextCompresses);
  const id = reader.bits(F.contextId);
  reader.skip(2, 'The context option');
  reader.uint16BE(F.contextLifetime);
  const prefix = createPrefix(reader.take(length > 64 ? 16 : 8, F.contextPrefix.label), length);
  reader.note(F.contextPrefix, prefix.address);
  return { id, prefix };
}
