/** RPL's control messages (RFC 6550, 6): who is where in the DODAG. */
import { wants } from '../core/field.js';
import type { ByteReader } from '../core/reader.js';
import { ADDRESS_BYTES, createPrefix } from './address.js';
import { ICMP_FIELDS as F } from './icmp-fields.js';

type Read = (reader: ByteReader) => unknown;

/** By code: DIS, DIO, DAO and DAO-ACK. */
const MESSAGES: readonly Read[] = [
  (reader): number => reader.skip(2, 'The DIS'),
  (reader): void => {
    reader.uintBE(1, F.dioInstance);
    reader.uintBE(1, F.dioVersion);
    reader.uintBE(2, F.dioRank);
    reader.uintBE(1, 'The DIO');
    reader.parts(F.dioGrounded, F.dioMode);
    reader.uintBE(1, F.dioDtsn);
    reader.skip(2, 'The DIO');
    reader.show(ADDRESS_BYTES, F.dioDodag);
  },
  (reader): void => {
    reader.uintBE(1, F.daoInstance);
    reader.uintBE(1, 'The DAO');
    reader.parts(F.daoWantsAck);
    const hasDodag = reader.flag(F.daoHasDodag);
    reader.skip(1, 'The DAO');
    reader.uintBE(1, F.daoSequence);
    if (hasDodag) reader.show(ADDRESS_BYTES, F.daoDodag);
  },
  (reader): void => {
    reader.uintBE(1, F.daoAckInstance);
    reader.uintBE(1, 'The DAO-ACK');
    const hasDodag = reader.flag(F.daoAckHasDodag);
    reader.uintBE(1, F.daoAckSequence);
    reader.uintBE(1, F.daoAckStatus);
    if (hasDodag) reader.show(ADDRESS_BYTES, F.daoAckDodag);
  },
];

const PAD1 = 0;

const OPTIONS: Readonly<Record<number, Read>> = {
  5: (reader) => {
    reader.skip(1, 'The target');
    reader.uintBE(1, F.rplTargetLength);
    if (!reader.trace || !wants(reader.trace, F.rplTarget)) return;
    const sent = reader.take(Math.min(reader.remaining, ADDRESS_BYTES), F.rplTarget.label);
    reader.note(F.rplTarget, createPrefix(sent, 128).address);
  },
  6: (reader) => {
    reader.show(4, F.rplOptionData);
    if (reader.remaining > 0) reader.show(ADDRESS_BYTES, F.rplParent);
  },
  8: (reader) => {
    reader.uintBE(1, F.rplPrefixLength);
    reader.show(13, F.rplOptionData);
    reader.show(ADDRESS_BYTES, F.rplPrefix);
  },
};

export function readRpl(reader: ByteReader, code: number): void {
  const read = MESSAGES[code];
  if (!read) return;
  read(reader);
  while (reader.remaining > 0) reader.group(F.rplOption, readOption);
}

function readOption(reader: ByteReader): void {
  const type = reader.uintBE(1, F.rplOptionType);
  if (type === PAD1) return;
  const value = reader.nested(reader.uintBE(1, F.rplOptionLength), F.rplOption);
  OPTIONS[type]?.(value);
  value.showRest(F.rplOptionData);
}
