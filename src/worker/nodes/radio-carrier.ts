import { ipv6, lowpan, nodeLink, wpan } from '../../lib/codecs/index.js';
import { describeTuning } from '../../lib/codecs/node-link/radio.js';
import type { Carrier } from '../../lib/nodes/carrier.js';
import type { NodeKeys } from '../keys/node-keys.js';
import type { IncomingPacket, PacketLink, PacketListener, Station } from '../send/packet-link.js';

const { MAC_SECURITY, UDP_PORT } = nodeLink;

type MessageListener = (from: string, frame: Uint8Array, incoming: IncomingPacket) => void;

/** The node link in UDP over 6LoWPAN. */
export function radioCarrier(link: PacketLink, keys: NodeKeys): Carrier {
  const placeOf = (address: string): nodeLink.RadioPlace => nodeLink.radioPlaceOf(address)!;
  let station: Station | undefined;
  return {
    overAir: true,
    everyone: nodeLink.radioAddress({ ...nodeLink.NEW_NODE_TUNING, mac: wpan.BROADCAST }),
    reaches: (address) => nodeLink.radioPlaceOf(address) !== undefined,
    covers: (address, from) =>
      address === from || address === nodeLink.radioAddress({ ...placeOf(from), mac: wpan.BROADCAST }),
    addressOf: () => undefined,
    tuner: {
      tuningOf: (address) => describeTuning(placeOf(address)),
      hold: (address, task) =>
        link.borrow(placeOf(address), (borrowed) => {
          station = borrowed;
          return task().finally(() => (station = undefined));
        }),
    },
    async send(to, payload): Promise<void> {
      const { mac, keyId } = placeOf(to);
      const protection = keyId === undefined ? undefined : { ...MAC_SECURITY, key: keys.get(keyId) };
      const packet = ipv6.encodeUdpPacket(
        {
          source: lowpan.linkLocalOf(station!.address),
          destination: mac === wpan.BROADCAST ? ipv6.ALL_NODES : lowpan.linkLocalOf(mac),
        },
        { sourcePort: UDP_PORT, destinationPort: UDP_PORT, payload },
      );
      await station!.send({ packet, nextHop: mac, protection });
    },
    listen: (listener) =>
      link.listen({ keys: () => [...keys.atHand.values()], onPacket: messagesTo(listener) }),
  };
}

/** Hears what nodes send to all, wherever the radio is tuned and also as a sniffer. Returns the way to stop. */
export function overhearRadio(
  link: PacketLink,
  keys: PacketListener['keys'],
  listener: MessageListener,
): () => void {
  return link.listen({
    wants: ({ dst, security, auxiliary }) =>
      dst === wpan.BROADCAST && (!security || auxiliary?.level === MAC_SECURITY.level),
    keys,
    onPacket: messagesTo(listener),
  });
}

function messagesTo(listener: MessageListener): PacketListener['onPacket'] {
  return (incoming) => {
    const message = messageIn(incoming);
    if (!message) return;
    const { channel, pan, packet, security } = incoming;
    const keyId = security && nodeLink.keyIdOf(security.key);
    const mac = lowpan.macAddressOf(packet.source);
    if (mac !== wpan.BROADCAST) {
      listener(nodeLink.radioAddress({ channel, pan, mac, keyId }), message, incoming);
    }
  };
}

function messageIn({ packet, security }: IncomingPacket): Uint8Array | undefined {
  if (packet.protocol !== ipv6.PROTOCOL.udp || (security && security.level !== MAC_SECURITY.level)) return;
  const { sourcePort, destinationPort, checksumOk, payload } = ipv6.decodeUdp(packet.upper, packet);
  return checksumOk && sourcePort === UDP_PORT && destinationPort === UDP_PORT ? payload : undefined;
}
