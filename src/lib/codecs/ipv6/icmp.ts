/**
 * ICMPv6 (RFC 4443):  | type | code | checksum (2) | body |
 */
import { type ByteReader, readerOf } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { type ChecksumOptions, addressSumOf, fillChecksum, verifyChecksum } from './checksum.js';
import { PROTOCOL } from './fields.js';
import { ICMP_FIELDS as F } from './icmp-fields.js';
import { type AnnouncedContext, readNeighbourDiscovery } from './neighbours.js';
import { type Envelope, encodePacket } from './packet.js';
import { readRpl } from './rpl.js';

export const TYPE = {
  tooBig: 2,
  parameterProblem: 4,
  echoRequest: 128,
  echoReply: 129,
  routerAdvertisement: 134,
  rpl: 155,
} as const;

/** These quote the packet that caused them. */
export function isError(type: number): boolean {
  return type >= 1 && type <= TYPE.parameterProblem;
}

export interface Echo {
  reply: boolean;
  identifier: number;
  sequence: number;
  data: Uint8Array;
}

export interface Icmp {
  type: number;
  code: number;
  /** Absent if it could not be verified. */
  checksumOk?: boolean;
  echo?: Echo;
  /** Of an error: as much of the packet that caused it as fitted. */
  quoted?: Uint8Array;
  /** Of a router advertisement. */
  contexts?: AnnouncedContext[];
}

export function decodeIcmp(bytes: Uint8Array, options: ChecksumOptions = {}): Icmp {
  const { checksummed } = options;
  return readIcmp(readerOf('icmpv6', bytes, options), checksummed && addressSumOf(checksummed));
}

export function readIcmp(reader: ByteReader, addressSum?: number): Icmp {
  return reader.group(F.icmp, readMessage, addressSum);
}

function readMessage(reader: ByteReader, addressSum: number | undefined): Icmp {
  const start = reader.offset;
  const type = reader.uint8(F.type);
  const code = reader.uint8(F.code);
  if (type === TYPE.rpl) reader.note(F.rplMessage, code);
  reader.uint16BE(F.checksum);
  const checksumOk = verifyChecksum(reader, F.checksumStatus, PROTOCOL.icmp, start, addressSum);
  const message: Icmp = { type, code, checksumOk };
  if (type === TYPE.echoRequest || type === TYPE.echoReply) {
    const [identifier, sequence] = [reader.uint16BE(F.identifier), reader.uint16BE(F.sequence)];
    message.echo = { reply: type === TYPE.echoReply, identifier, sequence, data: reader.rest(F.data) };
  } else if (isError(type)) {
    reader.uintBE(4, type === TYPE.tooBig ? F.mtu : type === TYPE.parameterProblem ? F.pointer : 'The error');
    message.quoted = reader.rest('The quoted packet');
  } else if (type === TYPE.rpl) {
    readRpl(reader, code);
  } else {
    message.contexts = readNeighbourDiscovery(reader, type);
  }
  reader.showRest(F.data);
  return message;
}

/** A whole IPv6 packet. */
export function encodeEchoPacket(
  envelope: Envelope,
  { reply, identifier, sequence, data }: Echo,
): Uint8Array {
  const writer = new ByteWriter('icmpv6').uint(4, reply ? TYPE.echoReply : TYPE.echoRequest);
  const message = writer
    .uintBE(2, identifier, F.identifier.label)
    .uintBE(2, sequence, F.sequence.label)
    .bytes(data)
    .written();
  fillChecksum(envelope, PROTOCOL.icmp, message, 2);
  return encodePacket({ ...envelope, nextHeader: PROTOCOL.icmp, payload: message });
}
