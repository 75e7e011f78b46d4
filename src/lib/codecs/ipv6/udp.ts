/**
 * UDP (RFC 768):  | source port (2) | destination port (2) | length (2) | checksum (2) | payload |
 */
import { CodecError } from '../core/error.js';
import { type ByteReader, readerOf } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { type ChecksumOptions, addressSumOf, fillChecksum, verifyChecksum } from './checksum.js';
import { FIELDS as F, PROTOCOL } from './fields.js';
import { type Envelope, encodePacket } from './packet.js';

export const UDP_HEADER_BYTES = 8;
export const UDP_CHECKSUM_AT = 6;

export interface Udp {
  sourcePort: number;
  destinationPort: number;
  payload: Uint8Array;
}

export function readUdpHeader(reader: ByteReader): Omit<Udp, 'payload'> & { length: number } {
  const sourcePort = reader.uint16BE(F.sourcePort);
  const destinationPort = reader.uint16BE(F.destinationPort);
  reader.trace?.imply(F.port, sourcePort);
  reader.trace?.imply(F.port, destinationPort);
  const length = reader.uint16BE(F.udpLength);
  reader.uint16BE(F.udpChecksum);
  return { sourcePort, destinationPort, length };
}

/** A wrong checksum is reported, not thrown. `partial` takes a datagram that is cut short. */
export function decodeUdp(
  bytes: Uint8Array,
  options: ChecksumOptions & { partial?: boolean } = {},
): Udp & { checksumOk?: boolean } {
  const { checksummed, partial } = options;
  const reader = readerOf('udp', bytes, options);
  const udp = readUdp(reader, checksummed && addressSumOf(checksummed), partial);
  return { ...udp, payload: reader.rest(F.udpPayload.label) };
}

/** Leaves the reader with just the payload. */
export function readUdp(
  reader: ByteReader,
  addressSum?: number,
  partial = false,
): Omit<Udp, 'payload'> & { checksumOk?: boolean } {
  const start = reader.offset;
  const udp = reader.group(F.udp, () => {
    const { sourcePort, destinationPort, length } = readUdpHeader(reader);
    if (length < UDP_HEADER_BYTES || (start + length > reader.end && !partial)) {
      const message = `The UDP length is ${length}, but the datagram has ${reader.end - start} bytes`;
      throw new CodecError('udp', 'BadLength', message, start + 4);
    }
    reader.end = Math.min(reader.end, start + length);
    const checksumOk = verifyChecksum(reader, F.udpChecksumStatus, PROTOCOL.udp, start, addressSum);
    reader.showRest(F.udpPayload);
    return { sourcePort, destinationPort, checksumOk };
  });
  reader.offset = start + UDP_HEADER_BYTES;
  return udp;
}

/** A whole IPv6 packet. */
export function encodeUdpPacket(
  envelope: Envelope,
  { sourcePort, destinationPort, payload }: Udp,
): Uint8Array {
  const writer = new ByteWriter('udp')
    .uintBE(2, sourcePort, F.sourcePort.label)
    .uintBE(2, destinationPort, F.destinationPort.label);
  const datagram = writer
    .uintBE(2, UDP_HEADER_BYTES + payload.length, F.udpLength.label)
    .uintBE(2, 0)
    .bytes(payload)
    .written();
  fillChecksum(envelope, PROTOCOL.udp, datagram, UDP_CHECKSUM_AT);
  return encodePacket({ ...envelope, nextHeader: PROTOCOL.udp, payload: datagram });
}
