/** The Internet checksum over IPv6's pseudo-header (RFC 8200, 8.1). */
import type { Field } from '../core/field.js';
import type { ByteReader, Span } from '../core/reader.js';
import type { Endpoints } from './address.js';
import { PROTOCOL } from './fields.js';

export interface ChecksumOptions extends Span {
  /** Without these, the checksum is not verified. */
  checksummed?: Endpoints;
}

/** Of big-endian words, with the carries not yet folded in. */
export function sumOf(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let high = 0;
  let low = 0;
  let at = start;
  for (; at + 1 < end; at += 2) {
    high += bytes[at]!;
    low += bytes[at + 1]!;
  }
  return (at < end ? high + bytes[at]! : high) * 256 + low;
}

export function addressSumOf({ source, destination }: Endpoints): number {
  return sumOf(source) + sumOf(destination);
}

/** 0 for a message whose checksum is right. */
function complement(
  addressSum: number,
  protocol: number,
  bytes: Uint8Array,
  start: number,
  end: number,
): number {
  const sum = addressSum + (end - start) + protocol + sumOf(bytes, start, end);
  return 0xffff - (sum % 0xffff || 0xffff);
}

/** Fills in the two bytes at `offset`, which must be zeros. In UDP, zero would mean that there is no checksum. */
export function fillChecksum(
  endpoints: Endpoints,
  protocol: number,
  message: Uint8Array,
  offset: number,
): void {
  const checksum =
    complement(addressSumOf(endpoints), protocol, message, 0, message.length) ||
    (protocol === PROTOCOL.udp ? 0xffff : 0);
  message.set([checksum >> 8, checksum], offset);
}

/** Traces and returns whether the checksum holds, from `start` to the reader's end; nothing if that cannot be known. */
export function verifyChecksum(
  reader: ByteReader,
  status: Field,
  protocol: number,
  start: number,
  addressSum: number | undefined,
): boolean | undefined {
  const ok =
    addressSum === undefined
      ? undefined
      : complement(addressSum, protocol, reader.bytes, start, reader.end) === 0;
  reader.note(status, ok === undefined ? 2 : Number(ok));
  return ok;
}
