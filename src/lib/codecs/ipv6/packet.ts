/**
 * An IPv6 packet (RFC 8200), big-endian:
 *
 *   | version (4 bits), class (8), flow (20) | payload length (2) | next header | hop limit | source | destination |
 */
import { copyBytes } from '../core/bytes.js';
import { type Field, wants } from '../core/field.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { CodecError, checkRange } from '../core/error.js';
import { ADDRESS_BYTES, type Endpoints, formatAddress } from './address.js';
import { sumOf } from './checksum.js';
import { type Chain, readExtensions } from './extensions.js';
import { FIELDS as F } from './fields.js';

export const HEADER_BYTES = 40;

export interface Packet extends Endpoints {
  trafficClass: number;
  flowLabel: number;
  hopLimit: number;
  nextHeader: number;
  /** All after the fixed header, extension headers included. */
  payload: Uint8Array;
}

export interface DecodedPacket extends Packet {
  /** What follows the extension headers. It is `fragment` for a part of a larger packet. */
  protocol: number;
  upper: Uint8Array;
  /** The addresses that the upper layer's checksum covers. Absent if they are not known, or the packet is cut. */
  checksummed?: Endpoints;
}

export interface PacketOptions extends Span {
  /** Take a packet that is cut short, as one quoted in an ICMPv6 error is. */
  partial?: boolean;
  /** By the offset of an address: the 6LoWPAN context that its missing prefix would have come from. */
  unknownContexts?: ReadonlyMap<number, number>;
}

/** A packet's headers, with offsets in place of views: a view costs as much as reading all of them. */
export interface Headers
  extends Chain, Pick<Packet, 'trafficClass' | 'flowLabel' | 'hopLimit' | 'nextHeader'> {
  /** False if the addresses that the upper layer's checksum covers are not known, or the packet is cut. */
  verifiable: boolean;
}

/** Its byte arrays are views of `bytes`. */
export function decodePacket(bytes: Uint8Array, options: PacketOptions = {}): DecodedPacket {
  const reader = readerOf('ipv6', bytes, options);
  const headers = readHeaders(reader, options);
  const { trafficClass, flowLabel, hopLimit, nextHeader, protocol, finalDestination } = headers;
  const { source, destination } = endpointsOf(bytes, headers);
  const routed = typeof finalDestination === 'object' ? finalDestination : destination;
  return {
    trafficClass,
    flowLabel,
    hopLimit,
    nextHeader,
    source,
    destination,
    payload: bytes.subarray(headers.destinationAt + ADDRESS_BYTES, reader.end),
    protocol,
    upper: bytes.subarray(reader.offset, reader.end),
    checksummed: headers.verifiable ? { source, destination: routed } : undefined,
  };
}

export function endpointsOf(
  bytes: Uint8Array,
  { destinationAt: at }: Pick<Chain, 'destinationAt'>,
): Endpoints {
  return {
    source: bytes.subarray(at - ADDRESS_BYTES, at),
    destination: bytes.subarray(at, at + ADDRESS_BYTES),
  };
}

/** Leaves the reader with just the upper layer. */
export function readHeaders(reader: ByteReader, options: PacketOptions): Headers {
  return reader.group(F.packet, readChain, options);
}

function readChain(reader: ByteReader, { partial, unknownContexts }: PacketOptions): Headers {
  const word = reader.uintBE(4, 'The IPv6 header');
  const version = reader.note(F.version, word >>> 28);
  if (version !== 6) throw reader.error('BadVersion', `This is IP version ${version}, not 6`);
  const trafficClass = reader.note(F.trafficClass, (word >>> 20) & 0xff);
  const flowLabel = reader.note(F.flowLabel, word & 0xfffff);
  const length = reader.uint16BE(F.payloadLength);
  const nextHeader = reader.uint8(F.nextHeader);
  const hopLimit = reader.uint8(F.hopLimit);
  const sourceAt = reader.offset;
  const destinationAt = sourceAt + ADDRESS_BYTES;
  const sourceContext = unknownContexts?.get(sourceAt);
  const destinationContext = unknownContexts?.get(destinationAt);
  readAddress(reader, F.source, F.partialSource, sourceContext);
  readAddress(reader, F.destination, F.partialDestination, destinationContext);

  const cut = length > reader.remaining;
  if (!partial) reader.need(length, 'The IPv6 payload');
  if (!cut) reader.end = reader.offset + length;
  const headers: Headers = {
    trafficClass,
    flowLabel,
    hopLimit,
    nextHeader,
    destinationAt,
    protocol: nextHeader,
    finalDestination: undefined,
    verifiable: false,
  };
  readExtensions(reader, headers);
  headers.verifiable =
    !cut &&
    headers.finalDestination !== 'unknown' &&
    sourceContext === undefined &&
    destinationContext === undefined;
  return headers;
}

/** Of the addresses that the upper layer's checksum covers, if that can be verified. */
export function addressSumIn(
  bytes: Uint8Array,
  { verifiable, destinationAt, finalDestination }: Headers,
): number | undefined {
  if (!verifiable) return undefined;
  const sourceAt = destinationAt - ADDRESS_BYTES;
  return typeof finalDestination === 'object'
    ? sumOf(bytes, sourceAt, destinationAt) + sumOf(finalDestination)
    : sumOf(bytes, sourceAt, destinationAt + ADDRESS_BYTES);
}

/** A filter sees zeros for an unknown prefix, as in Wireshark. A person is told that it is unknown. */
function readAddress(reader: ByteReader, whole: Field, partial: Field, unknownContext?: number): void {
  const { trace } = reader;
  if (
    !trace ||
    !(
      wants(trace, whole) ||
      wants(trace, F.address) ||
      (unknownContext !== undefined && wants(trace, partial))
    )
  ) {
    return void reader.skip(ADDRESS_BYTES, whole);
  }
  // For so few bytes, a copy is quicker than a view.
  const address = new Uint8Array(ADDRESS_BYTES);
  copyBytes(reader.bytes, reader.skip(ADDRESS_BYTES, whole), reader.offset, address, 0);
  if (unknownContext === undefined) {
    reader.note(whole, address);
  } else {
    trace.imply(whole, address);
    if (wants(trace, partial)) {
      reader.note(partial, `[unknown context ${unknownContext}]${formatAddress(address)}`);
    }
  }
  trace.imply(F.address, address);
}

/** What may be left out of a packet to be sent. The hop limit is then 64. */
export type Envelope = Endpoints & Partial<Pick<Packet, 'trafficClass' | 'flowLabel' | 'hopLimit'>>;

export function encodePacket(packet: Envelope & Pick<Packet, 'nextHeader' | 'payload'>): Uint8Array {
  const { trafficClass = 0, flowLabel = 0, hopLimit = 64, nextHeader, source, destination, payload } = packet;
  if (source.length !== ADDRESS_BYTES || destination.length !== ADDRESS_BYTES) {
    throw new CodecError('ipv6', 'BadAddress', `An IPv6 address has ${ADDRESS_BYTES} bytes`);
  }
  const classAndFlow =
    checkRange('ipv6', F.trafficClass.label, trafficClass, 0, 0xff) * 2 ** 20 +
    checkRange('ipv6', F.flowLabel.label, flowLabel, 0, 0xfffff);
  const writer = new ByteWriter('ipv6')
    .uintBE(4, 6 * 2 ** 28 + classAndFlow)
    .uintBE(2, payload.length, F.payloadLength.label);
  writer.uint(1, nextHeader, F.nextHeader.label).uint(1, hopLimit, F.hopLimit.label);
  return writer.bytes(source).bytes(destination).bytes(payload).finish();
}
