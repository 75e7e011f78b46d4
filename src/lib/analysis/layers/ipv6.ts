/** IPv6, with its extension headers and tunnels. */
import { fieldsUnder } from '../../codecs/core/field.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import { CodecError, ipv6, type lowpan } from '../../codecs/index.js';
import { isError } from '../../codecs/ipv6/icmp.js';
import { type Headers, readHeaders } from '../../codecs/ipv6/packet.js';
import { MAX_NESTING } from '../../codecs/lowpan/iphc.js';
import { EVIDENCE } from '../dissection/guesses.js';
import { type Layer, type PacketInfo, Table } from '../dissection/layer.js';
import { formatted, joinParts, named } from '../dissection/wording.js';
import { DATA_FIELDS, showData } from './data.js';

const F = ipv6.FIELDS;

/** How a packet has come. One that an ICMPv6 error quotes is `partial`, and is read no further than its transport header. */
export type Carrier = Partial<Omit<lowpan.Decompressed, 'packet'>> & Pick<ipv6.PacketOptions, 'partial'>;

export interface IpHeader {
  /** The innermost, with offsets in the bytes that the next layer reads. */
  headers: Headers;
  quoted: boolean;
}

/** By IP version. */
export const IP_PACKET = new Table<Carrier>('ip.version');
export const IP_PROTOCOL = new Table<IpHeader>('ip.proto');

export const ipv6Layer: Layer<Carrier> = {
  name: 'ipv6',
  fields: [fieldsUnder(F, 'ipv6'), DATA_FIELDS],
  on: [{ table: IP_PACKET, key: 6 }],
  carries: [IP_PROTOCOL],
  dissect(reader, carrier, packet) {
    const headers = readInnermost(reader, carrier, packet);
    const { protocol } = headers;
    if (packet.needsProof && isKnownProtocol(protocol)) packet.support(EVIDENCE.plausible);
    // A checksum that was not sent has been computed, and proves nothing.
    if (carrier.checksumElided) headers.verifiable = false;
    const header: IpHeader = { headers, quoted: carrier.partial === true };
    if (!packet.dispatch(IP_PROTOCOL, protocol, reader, header) && !header.quoted) showData(reader);
  },
  summarize(values, inner) {
    const { protocol, info } = inner ?? { protocol: 'IPv6', info: named(values, F.nextHeader) };
    // The innermost addresses of an ICMPv6 error are those of the packet that it quotes.
    if (isError(values.number(ipv6.ICMP_FIELDS.type) ?? 0)) return inner;
    const source = formatted(values, F.partialSource, F.source);
    return {
      protocol,
      info: joinParts(info, `${source} → ${formatted(values, F.partialDestination, F.destination)}`),
    };
  },
};

export function isKnownProtocol(protocol: number): boolean {
  return F.nextHeader.names![protocol] !== undefined;
}

/** For the layer that has verified one. */
export function reportChecksum(packet: PacketInfo, protocol: string, checksumOk: boolean | undefined): void {
  if (checksumOk) packet.support(EVIDENCE.sure);
  if (checksumOk === false) packet.warn(`The ${protocol} checksum is wrong`);
}

function readInnermost(reader: ByteReader, options: ipv6.PacketOptions, packet: PacketInfo): Headers {
  let headers = readHeaders(reader, options);
  for (let depth = 1; headers.protocol === ipv6.PROTOCOL.ipv6; depth++) {
    if (depth === MAX_NESTING) {
      packet.support(EVIDENCE.likely);
      throw new CodecError('ipv6', 'TooDeep', `More than ${MAX_NESTING} IPv6 headers are nested`);
    }
    reader.trace?.protocol?.('ipv6');
    headers = readHeaders(reader, options);
  }
  return headers;
}
