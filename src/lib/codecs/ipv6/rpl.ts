/** RPL's control messages (RFC 6550, 6): who is where in the DODAG. */
import type { ByteReader } from '../core/reader.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { ADDRESS_BYTES, createPrefix } from './address.js';
import { ICMP_FIELDS as F } from './icmp-fields.js';

type Read = (reader: ByteReader) => unknown;

/** By code: DIS, DIO, DAO and DAO-ACK. */
const MESSAGES: readonly Read[] = [
  (reader): number => reader.skip(2, 'The DIS'),
  (reader): void => {
    reader.uint8(F.dioInstance);
    reader.uint8(F.dioVersion);
    reader.uint16BE(F.dioRank);
    reader.uint8('The DIO');
    reader.parts(F.dioGrounded, F.dioMode);
    reader.uint8(F.dioDtsn);
    reader.skip(2, 'The DIO');
    reader.show(ADDRESS_BYTES, F.dioDodag);
  },
  (reader): void => {
    reader.uint8(F.daoInstance);
    reader.uint8('The DAO');
    reader.parts(F.daoWantsAck);
    const hasDodag = reader.flag(F.daoHasDodag);
    reader.skip(1, 'The DAO');
    reader.uint8(F.daoSequence);
    if (hasDodag) reader.show(ADDRESS_BYTES, F.daoDodag);
  },
  (reader): void => {
    reader.uint8(F.daoAckInstance);
    reader.uint8('The DAO-ACK');
    const hasDodag = reader.flag(F.daoAckHasDodag);
    reader.uint8(F.daoAckSequence);
    reader.uint8(F.daoAckStatus);
    if (hasDodag) reader.show(ADDRESS_BYTES, F.daoAckDodag);
  },
];

const TLVS: TlvFormat = { item: F.rplOption, type: F.rplOptionType, length: F.rplOptionLength, padding: 0 };

const OPTIONS: Readonly<Record<number, Read>> = {
  5: (reader) => {
    reader.skip(1, 'The target');
    reader.uint8(F.rplTargetLength);
    if (!reader.wants(F.rplTarget)) return;
    const sent = reader.take(Math.min(reader.remaining, ADDRESS_BYTES), F.rplTarget.label);
    reader.note(F.rplTarget, createPrefix(sent, 128).address);
  },
  6: (reader) => {
    reader.show(4, F.rplOptionData);
    if (reader.remaining > 0) reader.show(ADDRESS_BYTES, F.rplParent);
  },
  8: (reader) => {
    reader.uint8(F.rplPrefixLength);
    reader.show(13, F.rplOptionData);
    reader.show(ADDRESS_BYTES, F.rplPrefix);
  },
};

export function readRpl(reader: ByteReader, code: number): void {
  const read = MESSAGES[code];
  if (!read) return;
  read(reader);
  readTlvs(reader, TLVS, readOption);
}

function readOption(type: number, value: ByteReader): void {
  OPTIONS[type]?.(value);
  value.showRest(F.rplOptionData);
}
