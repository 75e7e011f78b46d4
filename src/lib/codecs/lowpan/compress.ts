/** Compresses the headers of an IPv6 packet with IPHC and NHC (RFC 6282). The layout is drawn in iphc.ts. */
import { concatBytes } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { pack } from '../core/field.js';
import { ByteWriter } from '../core/writer.js';
import { PROTOCOL } from '../ipv6/fields.js';
import { HEADER_BYTES } from '../ipv6/packet.js';
import { UDP_HEADER_BYTES } from '../ipv6/udp.js';
import { FIELDS as F, PATTERN } from './fields.js';
import {
  EXTENSIONS,
  HOP_LIMITS,
  type InterfaceIds,
  MAX_NESTING,
  NHC_EXTENSION,
  NHC_UDP,
  PORTS_4,
  PORTS_8,
  interfaceIdsOf,
} from './iphc.js';
import { compressAddress } from './iphc-addresses.js';
import { type Contexts, type Link, NO_CONTEXTS } from './link.js';

export interface CompressOptions {
  link: Link;
  contexts?: Contexts;
  /** Only where something else guards the datagram, and the receiver knows that. */
  elideUdpChecksum?: boolean;
}

interface Header {
  protocol: number;
  bytes: Uint8Array;
}

const u16 = (bytes: Uint8Array, at: number): number => (bytes[at]! << 8) | bytes[at + 1]!;

/** The size of the header at the front of `rest`, if compressing it would lose nothing. */
function compressibleSize(protocol: number, rest: Uint8Array): number | undefined {
  if (rest.length < 8) return undefined;
  if (protocol === PROTOCOL.udp) return u16(rest, 4) === rest.length ? UDP_HEADER_BYTES : undefined;
  if (protocol === PROTOCOL.ipv6) {
    return rest[0]! >> 4 === 6 && u16(rest, 4) === rest.length - HEADER_BYTES ? HEADER_BYTES : undefined;
  }
  const size = 8 + 8 * rest[1]!;
  const most = Math.min(rest.length, protocol === PROTOCOL.fragment ? 8 : 256);
  return EXTENSIONS.includes(protocol) && size <= most ? size : undefined;
}

function compressibleHeaders(packet: Uint8Array): Header[] {
  const headers: Header[] = [];
  let protocol: number = PROTOCOL.ipv6;
  for (let at = 0, nested = 0; ;) {
    const size = compressibleSize(protocol, packet.subarray(at));
    if (!size || (protocol === PROTOCOL.ipv6 && ++nested > MAX_NESTING)) return headers;
    const bytes = packet.subarray(at, (at += size));
    headers.push({ protocol, bytes });
    if (protocol === PROTOCOL.udp || protocol === PROTOCOL.fragment) return headers;
    protocol = bytes[protocol === PROTOCOL.ipv6 ? 6 : 0]!;
  }
}

/** As many headers as fit `room` bytes, and how much of the packet they stand for. */
export function compressHeaders(
  packet: Uint8Array,
  options: CompressOptions,
  room = Infinity,
): { compressed: Uint8Array; covered: number } {
  const headers = compressibleHeaders(packet).slice(0, room);
  if (headers.length === 0) {
    throw new CodecError('6lowpan', 'NotIpv6', 'This is not an IPv6 packet whose payload length is right');
  }
  for (; headers.length > 0; headers.pop()) {
    const compressed = encodeHeaders(headers, options);
    if (compressed.length <= room) {
      return { compressed, covered: headers.reduce((sum, { bytes }) => sum + bytes.length, 0) };
    }
  }
  throw new CodecError('6lowpan', 'NoRoom', `The compressed IPv6 header does not fit ${room} bytes`);
}

export function compress(packet: Uint8Array, options: CompressOptions): Uint8Array {
  const { compressed, covered } = compressHeaders(packet, options);
  return concatBytes([compressed, packet.subarray(covered)]);
}

function encodeHeaders(
  headers: Header[],
  { link, contexts = NO_CONTEXTS, elideUdpChecksum = false }: CompressOptions,
): Uint8Array {
  const writer = new ByteWriter('6lowpan');
  let ids = interfaceIdsOf(link);
  for (const [i, { protocol, bytes }] of headers.entries()) {
    const nextCompressed = i + 1 < headers.length;
    const nhc = (more: boolean): number =>
      NHC_EXTENSION | pack(F.extensionId, EXTENSIONS.indexOf(protocol)) | Number(more);
    if (protocol === PROTOCOL.udp) {
      writeUdp(writer, bytes, elideUdpChecksum);
    } else if (protocol === PROTOCOL.ipv6) {
      if (i > 0) writer.uint(1, nhc(false));
      writeIphc(writer, bytes, nextCompressed, ids, contexts);
      ids = [bytes.subarray(16, 24), bytes.subarray(32, 40)];
    } else {
      writer.uint(1, nhc(nextCompressed));
      if (!nextCompressed) writer.uint(1, bytes[0]!);
      writer.uint(1, bytes.length - 2).bytes(bytes.subarray(2));
    }
  }
  return writer.finish();
}

function writeIphc(
  writer: ByteWriter,
  header: Uint8Array,
  nextCompressed: boolean,
  ids: InterfaceIds,
  contexts: Contexts,
): void {
  const trafficClass = (u16(header, 0) >> 4) & 0xff;
  const [ecn, dscp] = [trafficClass & 3, trafficClass >> 2];
  const flow = ((header[1]! & 15) << 16) | u16(header, 2);
  const trafficMode = flow > 0 ? Number(dscp === 0) : trafficClass > 0 ? 2 : 3;
  const hopLimitMode = Math.max(0, HOP_LIMITS.indexOf(header[7]!));
  const from = compressAddress(header.subarray(8, 24), 'source', ids[0], contexts);
  const to = compressAddress(header.subarray(24, 40), 'destination', ids[1], contexts);
  const contextIds = (from.contextId << 4) | to.contextId;
  writer.uintBE(
    2,
    (PATTERN.iphc << 13) |
      pack(F.trafficMode, trafficMode) |
      pack(F.nextCompressed, nextCompressed) |
      pack(F.hopLimitMode, hopLimitMode) |
      pack(F.hasContextIds, contextIds > 0) |
      pack(F.sourceStateful, from.stateful) |
      pack(F.sourceMode, from.mode) |
      pack(F.multicast, to.multicast) |
      pack(F.destinationStateful, to.stateful) |
      pack(F.destinationMode, to.mode),
  );
  if (contextIds > 0) writer.uint(1, contextIds);
  if (trafficMode === 0 || trafficMode === 2) writer.uint(1, (ecn << 6) | dscp);
  if (trafficMode < 2) writer.uintBE(3, (trafficMode === 1 ? ecn << 22 : 0) | flow);
  if (!nextCompressed) writer.uint(1, header[6]!);
  if (hopLimitMode === 0) writer.uint(1, header[7]!);
  writer.bytes(from.inline).bytes(to.inline);
}

function writeUdp(writer: ByteWriter, header: Uint8Array, elideChecksum: boolean): void {
  const [source, destination] = [u16(header, 0), u16(header, 2)];
  const both = (source & 0xfff0) === PORTS_4 && (destination & 0xfff0) === PORTS_4;
  const mode = both ? 3 : (destination & 0xff00) === PORTS_8 ? 1 : (source & 0xff00) === PORTS_8 ? 2 : 0;
  writer.uint(1, NHC_UDP | pack(F.checksumElided, elideChecksum) | mode);
  if (both) writer.uint(1, ((source & 15) << 4) | (destination & 15));
  else writer.bytes(header.subarray(mode === 2 ? 1 : 0, 2)).bytes(header.subarray(mode === 1 ? 3 : 2, 4));
  if (!elideChecksum) writer.bytes(header.subarray(6));
}
