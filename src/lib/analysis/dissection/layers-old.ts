/** The first pass notes which of these each frame lacks, so that a question about one need not read the others again. */
import { type Field, capture } from '../../codecs/index.js';

export const LAYER = { ipv6: 1, udp: 2, icmp: 4 } as const;
export const ALL_LAYERS = LAYER.ipv6 | LAYER.udp | LAYER.icmp;

const BY_PREFIX: Readonly<Record<string, number>> = {
  ipv6: LAYER.ipv6,
  udp: LAYER.udp,
  coap: LAYER.udp,
  mle: LAYER.udp,
  icmpv6: LAYER.icmp,
};

/** The layer without which a frame cannot have this field, if there is one. */
export function layerOf({ name }: Field): number | undefined {
  return BY_PREFIX[name.split('.', 1)[0]!];
}

const { ethernet, rawIp, linuxCooked, ipv4, ipv6, linuxCooked2 } = capture.LINK_TYPE;
/** With ZEP, a record of these link types has IP and UDP of its own, whatever its MAC frame carries. */
export const LINKS_WITH_IP: ReadonlySet<number> = new Set([
  ethernet,
  rawIp,
  linuxCooked,
  ipv4,
  ipv6,
  linuxCooked2,
]);
