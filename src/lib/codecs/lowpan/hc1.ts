/**
 * Expands HC1 and HC_UDP (RFC 4944, 10), which IPHC has replaced. What follows the flags is packed bit by bit.
 *
 *   | source: prefix, id elided | destination: the same | no class or flow | next header (2) | HC_UDP follows |
 *   | source port in 4 bits | destination port in 4 bits | length elided | reserved (5) |
 */
import type { ByteReader } from '../core/reader.js';
import { PROTOCOL } from '../ipv6/fields.js';
import type { Expansion } from './expansion.js';
import { FIELDS as F } from './fields.js';
import { type InterfaceIds, PORTS_4 } from './iphc.js';
import { LINK_LOCAL } from './link.js';

const NEXT_HEADERS = [undefined, PROTOCOL.udp, PROTOCOL.icmp, PROTOCOL.tcp] as const;

export function expandHc1(reader: ByteReader, out: Expansion, ids: InterfaceIds): void {
  const flags = reader.uint8(F.hc1);
  const implied = NEXT_HEADERS[(flags >> 1) & 3];
  if (flags & 1 && implied !== PROTOCOL.udp) {
    throw reader.error('BadHc1', 'HC1 compresses no next header but UDP');
  }
  const udpFlags = flags & 1 ? reader.uint8(F.hcUdp) : undefined;
  const hopLimit = reader.uint8(F.hopLimit);

  const halves = [LINK_LOCAL, ids[0], LINK_LOCAL, ids[1]].map((elided, i) => {
    const half = flags & (0x80 >> i) ? elided : reader.take(8, 'An address');
    if (!half) {
      throw reader.error(
        'NoLinkAddress',
        'An address follows from a MAC address that the frame does not have',
      );
    }
    return half;
  });

  // Every field has a whole number of nibbles.
  let spare: number | undefined;
  const nibbles = (count: number): number => {
    let value = 0;
    while (count-- > 0) {
      const byte = spare ?? reader.uint8('The HC1 header');
      value = value * 16 + (spare === undefined ? byte >> 4 : byte & 15);
      spare = spare === undefined ? byte : undefined;
    }
    return value;
  };
  const { writer } = out;
  out.beginIpv6();
  writer.uintBE(4, (6 << 28) | (flags & 0x08 ? 0 : nibbles(7))).uintBE(2, 0);
  writer.uint(1, implied ?? nibbles(2)).uint(1, hopLimit);
  for (const half of halves) writer.bytes(half);
  if (udpFlags === undefined) return;

  const lengthElided = (udpFlags & 0x20) !== 0;
  out.udp = { offset: writer.length, lengthElided, checksumElided: false };
  for (const isShort of [udpFlags & 0x80, udpFlags & 0x40]) {
    writer.uintBE(2, isShort ? PORTS_4 | nibbles(1) : nibbles(4));
  }
  writer.uintBE(2, lengthElided ? 0 : nibbles(4)).uintBE(2, nibbles(4));
}
