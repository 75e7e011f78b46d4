/**
 * Expands IPHC and the compressed headers after it (RFC 6282):
 *
 *   | 011 TF NH HLIM | CID SAC SAM M DAC DAM | context ids | class, flow | next header | hop limit | source | destination |
 *   extension  | 1110 EID NH | next header | length | content |          UDP  | 11110 C P | ports | checksum |
 */
import { type Field, isSet, unpack } from '../core/field.js';
import { hexNumber } from '../core/hex.js';
import type { ByteReader } from '../core/reader.js';
import { putInt32 } from '../core/uint64.js';
import { PROTOCOL } from '../ipv6/fields.js';
import { endpointsOf } from '../ipv6/packet.js';
import type { Expansion } from './expansion.js';
import { FIELDS as F, PATTERN } from './fields.js';
import { type AddressMode, addressMode, expandAddress, isUnspecified } from './iphc-addresses.js';
import { type Contexts, type IdSource, type Link, interfaceIdOf } from './link.js';

/** The most IPv6 headers in one packet. Real tunnels have two. */
export const MAX_NESTING = 8;
export const HOP_LIMITS: readonly number[] = [-1, 1, 64, 255];
/** By EID. */
export const EXTENSIONS: readonly (number | undefined)[] = [
  PROTOCOL.hopByHop,
  PROTOCOL.routing,
  PROTOCOL.fragment,
  PROTOCOL.destination,
  PROTOCOL.mobility,
  undefined,
  undefined,
  PROTOCOL.ipv6,
];
export const NHC_EXTENSION = 0xe0;
export const NHC_UDP = 0xf0;
export const PORTS_8 = 0xf000;
export const PORTS_4 = 0xf0b0;
const NEXT_HEADER_AT = 6;
const SOURCE_AT = 8;
const DESTINATION_AT = 24;
const PARTS: readonly Field[] = [
  F.trafficMode,
  F.nextCompressed,
  F.hopLimitMode,
  F.hasContextIds,
  F.sourceStateful,
  F.sourceMode,
  F.multicast,
  F.destinationStateful,
  F.destinationMode,
];
/** By TF. */
const CLASS_AND_FLOW_BYTES: readonly number[] = [4, 3, 1, 0];

export type InterfaceIds = [source: Uint8Array | undefined, destination: Uint8Array | undefined];

/** What elided interface ids follow from: the link, or for an inner header the outer one. */
interface IdSources {
  source?: IdSource;
  destination?: IdSource;
}

export function interfaceIdsOf({ source, destination }: Link): InterfaceIds {
  const idOf = (address: Link['source']): Uint8Array | undefined =>
    address === undefined ? undefined : interfaceIdOf(address);
  return [idOf(source), idOf(destination)];
}

/** Leaves the reader at what was sent as it is. */
export function expandIphc(reader: ByteReader, out: Expansion, link: Link, contexts: Contexts): void {
  const { writer } = out;
  // Where the protocol number of the next header goes, once that header has said what it is.
  let nextAt = expandHeader(reader, out, link, contexts);
  while (nextAt !== undefined) {
    const nhc = reader.uint8(F.nhc);
    const isUdp = (nhc & 0xf8) === NHC_UDP;
    const protocol = isUdp
      ? PROTOCOL.udp
      : (nhc & 0xf0) === NHC_EXTENSION
        ? EXTENSIONS[reader.bits(F.extensionId)]
        : undefined;
    if (protocol === undefined) {
      throw reader.error('UnknownNhc', `${hexNumber(nhc, 2)} is no compressed header`);
    }
    writer.buffer[nextAt] = protocol;
    if (isUdp) return expandUdp(reader, out);
    const nextCompressed = reader.flag(F.extensionNextCompressed);
    if (protocol === PROTOCOL.ipv6) {
      const outer = endpointsOf(writer.finish(), { destinationAt: out.ipv6Headers.at(-1)! + DESTINATION_AT });
      nextAt = expandHeader(reader, out, outer, contexts);
    } else {
      nextAt = nextCompressed ? writer.length : undefined;
      writer.uint(1, nextCompressed ? 0 : reader.uint8(F.extensionNext));
      expandExtension(reader, out, protocol);
    }
  }
}

/** Returns where its next header goes, if that is compressed. */
function expandHeader(
  reader: ByteReader,
  out: Expansion,
  ids: IdSources,
  contexts: Contexts,
): number | undefined {
  const { writer } = out;
  const start = writer.length;
  if (out.beginIpv6() > MAX_NESTING) {
    throw reader.error('TooDeep', `More than ${MAX_NESTING} IPv6 headers are nested`);
  }
  const word = reader.uint16BE('The IPHC header');
  if (word >> 13 !== PATTERN.iphc) throw reader.error('BadDispatch', 'An inner IPv6 header is not IPHC');
  reader.note(F.pattern, PATTERN.iphc);
  reader.partsIn(PARTS);
  const nextCompressed = isSet(F.nextCompressed, word);
  const hopLimitMode = unpack(F.hopLimitMode, word);
  const hasContextIds = isSet(F.hasContextIds, word);
  const from = addressMode(false, isSet(F.sourceStateful, word), unpack(F.sourceMode, word))!;
  const to = addressMode(
    isSet(F.multicast, word),
    isSet(F.destinationStateful, word),
    unpack(F.destinationMode, word),
  );
  if (!to || isUnspecified(to)) {
    throw reader.error('ReservedMode', 'This mode of the destination address is reserved');
  }
  const contextIds = hasContextIds ? reader.uint8('The context ids') : 0;
  if (hasContextIds) reader.parts(F.sourceContext, F.destinationContext);

  writer.claim(SOURCE_AT);
  const { buffer } = writer;
  putInt32(readClassAndFlow(reader, unpack(F.trafficMode, word)), buffer, start, false);
  const nextHeader = nextCompressed ? 0 : reader.uint8(F.nextHeader);
  const hopLimit = hopLimitMode === 0 ? reader.uint8(F.hopLimit) : HOP_LIMITS[hopLimitMode]!;
  putInt32((nextHeader << 8) | hopLimit, buffer, start + 4, false);

  readAddress(reader, out, F.source, from, ids.source, contexts, contextIds >> 4);
  readAddress(reader, out, F.destination, to, ids.destination, contexts, contextIds & 15);
  return nextCompressed ? start + NEXT_HEADER_AT : undefined;
}

function readAddress(
  reader: ByteReader,
  out: Expansion,
  field: Field,
  how: AddressMode,
  interfaceId: IdSource | undefined,
  contexts: Contexts,
  contextId: number,
): void {
  const { writer } = out;
  const at = writer.length;
  const inlineStart = reader.skip(how.inlineLength, field);
  if (!how.multicast && how.mode === 3 && interfaceId === undefined) {
    throw reader.error(
      'NoLinkAddress',
      `${field.label} follows from a MAC address that the frame does not have`,
    );
  }
  const context = how.stateful ? contexts.get(contextId) : undefined;
  expandAddress(writer, how, reader.bytes, inlineStart, interfaceId, context);
  const lacksContext = how.stateful && !context && !isUnspecified(how);
  if (lacksContext) (out.unknownContexts ??= new Map()).set(at, reader.note(F.unknownContext, contextId));
  if (!reader.wants(field)) return;
  const address = writer.buffer.slice(at, writer.length);
  if (lacksContext) reader.trace!.imply(field, address);
  else reader.note(field, address);
}

/** The first word of an IPv6 header. ECN comes before DSCP here, and after it there. */
function readClassAndFlow(reader: ByteReader, mode: number): number {
  const size = CLASS_AND_FLOW_BYTES[mode]!;
  if (size === 0) return 6 << 28;
  const sent = reader.uintBE(size, 'The traffic class and flow label');
  const first = sent >>> (8 * size - 8);
  const trafficClass = (mode === 1 ? 0 : (first & 0x3f) << 2) | (first >> 6);
  return (6 << 28) | (trafficClass << 20) | (mode < 2 ? sent & 0xfffff : 0);
}

function expandExtension(reader: ByteReader, { writer }: Expansion, protocol: number): void {
  if (protocol === PROTOCOL.fragment) {
    // Senders disagree on whether this byte is a length or the header's reserved byte.
    reader.skip(1, 'The fragment header');
    writer.uint(1, 0).bytes(reader.take(6, 'The fragment header'));
    return;
  }
  const length = reader.uint8(F.extensionLength);
  const padding = -(length + 2) & 7;
  writer.uint(1, (length + 2 + padding) / 8 - 1).bytes(reader.take(length, 'The extension header'));
  const hasOptions = protocol === PROTOCOL.hopByHop || protocol === PROTOCOL.destination;
  if (hasOptions && padding > 1) writer.bytes([1, padding - 2]);
  writer.align(8);
}

function expandUdp(reader: ByteReader, out: Expansion): void {
  const checksumElided = reader.flag(F.checksumElided);
  const mode = reader.bits(F.portsMode);
  const port = (short: boolean): number => (short ? PORTS_8 : 0) | reader.uintBE(short ? 1 : 2, 'A UDP port');
  const both = mode === 3 ? reader.uint8('The UDP ports') : 0;
  const [source, destination] =
    mode === 3 ? [PORTS_4 | (both >> 4), PORTS_4 | (both & 15)] : [port(mode === 2), port(mode === 1)];
  out.udp = { offset: out.writer.length, lengthElided: true, checksumElided };
  out.writer.uintBE(2, source).uintBE(2, destination).uintBE(2, 0);
  out.writer.uintBE(2, checksumElided ? 0 : reader.uint16BE('The UDP checksum'));
}
