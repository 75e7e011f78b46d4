/** Makes the bytes that the Send page's forms leave open: our address, each round's numbers, and security. */
import type { Transmission } from '../../lib/analysis/store/records.js';
import { concatBytes } from '../../lib/codecs/core/bytes.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { CodecError, ipv6, lowpan, wpan } from '../../lib/codecs/index.js';
import type { MacSecuring } from '../../lib/compose/mac-draft.js';
import type { PacketPlan } from '../../lib/compose/packet-draft.js';
import { type Protection, keyingOf } from './packet-link.js';

/** With `security`, the frame is given in the clear. */
export interface FramesPlan extends Transmission {
  security?: MacSecuring;
}

export type Plan = FramesPlan | PacketPlan;

/** A frame that is secured already is left as it is: its MIC covers the sequence number. */
export function advanced(frame: Uint8Array, steps: number): Uint8Array {
  const decoded = attempt(() => wpan.decodeHeader(frame));
  if (decoded instanceof CodecError) return frame;
  const { header, length } = decoded;
  if (header.security || header.sequence === undefined) return frame;
  return concatBytes([
    wpan.encodeHeader({ ...header, sequence: (header.sequence + steps) & 0xff }),
    frame.subarray(length),
  ]);
}

export function secured(
  clear: Uint8Array,
  protection: Protection,
  { own, fromOwn, frameCounter }: { own: bigint; fromOwn: boolean; frameCounter: number },
): Uint8Array {
  const frame = wpan.decodeFrame(clear);
  const { level, keyIdMode, keyIndex, keySource } = protection;
  const src = fromOwn ? own : frame.header.src;
  const auxiliary = { level, keyIdMode, keyIndex, keySource, frameCounter };
  return wpan.secureFrame(
    { ...frame, header: { ...frame.header, src, security: true, auxiliary } },
    keyingOf(protection, src, own),
  );
}

/** Link-local, or for a destination that is not, an address in its /64, so that a router can send the reply back. */
export function sourceOf({ source, destination }: PacketPlan, mac: wpan.Address): Uint8Array {
  if (source) return source;
  return ipv6.isMulticast(destination)
    ? lowpan.linkLocalOf(mac)
    : concatBytes([destination.subarray(0, 8), lowpan.interfaceIdOf(mac)]);
}

export function pingData(size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, i) => i);
}

export function packetOf(plan: PacketPlan, mac: wpan.Address, identifier: number, round: number): Uint8Array {
  const { content, destination, hopLimit } = plan;
  const envelope = { source: sourceOf(plan, mac), destination, hopLimit };
  if (content.kind === 'udp') return ipv6.encodeUdpPacket(envelope, content);
  const echo = { reply: false, identifier, sequence: round & 0xffff, data: pingData(content.size) };
  return ipv6.encodeEchoPacket(envelope, echo);
}
