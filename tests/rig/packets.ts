/** Seeded IPv6 packets of every shape that IPHC has a form for, and the ways to send them. */
import fc from 'fast-check';
import { ipv6, lowpan } from '../../src/lib/codecs/index.js';
import { bytes, joined } from './data.js';

export const CONTEXT_TEXTS = ['0=2001:db8::/64', '1=2001:db8:1::/48', '9=2001:db8:0:0:aaaa::/80'];
export const CONTEXTS = new Map(
  CONTEXT_TEXTS.map((text) => [Number(text[0]), ipv6.parsePrefix(text.slice(2))]),
);

const exactly = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const macAddress = fc.oneof(fc.integer({ min: 0, max: 0xfffd }), fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }));

function unicast(mac: number | bigint) {
  const prefix = fc.constantFrom(
    'fe80000000000000',
    '20010db800000000',
    '20010db800010000',
    'fd12345678000001',
  );
  const id = fc.oneof(
    fc.constant(lowpan.interfaceIdOf(mac)),
    exactly(8),
    exactly(2).map((tail) => joined([bytes('000000fffe00'), tail])),
    exactly(6).map((tail) => joined([bytes('aaaa'), tail])),
  );
  return fc.tuple(prefix.map(bytes), id).map(joined);
}

const multicast = fc
  .constantFrom('ff02::1a', 'ff05::1:3', 'ff05::1:203:405', 'ff3e:40:2001:db8::1234', 'ff0e:1::9')
  .map(ipv6.parseAddress);
const port = fc.oneof(
  fc.integer({ min: 0xf0b2, max: 0xf0be }),
  fc.integer({ min: 0xf000, max: 0xf0af }),
  fc.integer({ min: 0xe000, max: 0xefff }),
);

/** An options header of 8 to 200 bytes, or an IPv6 header, around what is there. */
function wrapped(packet: Uint8Array, how: number | 'tunnel', outer: ipv6.Envelope) {
  if (how === 'tunnel') return ipv6.encodePacket({ ...outer, nextHeader: 41, payload: packet });
  const inner = ipv6.decodePacket(packet);
  const options = Uint8Array.of(inner.nextHeader, how, 0x1e, 8 * how + 4, ...Array(8 * how + 4).fill(0x5a));
  return ipv6.encodePacket({ ...inner, nextHeader: 60, payload: joined([options, inner.payload]) });
}

export const anyTransmission = fc.tuple(macAddress, macAddress).chain(([source, destination]) => {
  const envelope = fc.record({
    source: fc.oneof({ arbitrary: unicast(source), weight: 9 }, fc.constant(new Uint8Array(16))),
    destination: fc.oneof(unicast(destination), unicast(destination), multicast),
    trafficClass: fc.constantFrom(0, 0, 0x01, 0xb9),
    flowLabel: fc.constantFrom(0, 0, 0xabcde),
    hopLimit: fc.constantFrom(1, 64, 255, 17),
  });
  const wrappers = fc.array(fc.constantFrom<number | 'tunnel'>(0, 1, 24, 'tunnel'), { maxLength: 2 });
  return fc
    .tuple(
      envelope,
      envelope,
      wrappers,
      port,
      port,
      fc.boolean(),
      fc.oneof(fc.nat(120), fc.nat(1400)).chain(exactly),
    )
    .map(([inner, outer, hows, sourcePort, destinationPort, isUdp, data]) => {
      const build = (payload: Uint8Array) =>
        hows.reduce(
          (packet, how) => wrapped(packet, how, outer),
          isUdp
            ? ipv6.encodeUdpPacket(inner, { sourcePort, destinationPort, payload })
            : ipv6.encodeEchoPacket(inner, {
                reply: false,
                identifier: sourcePort,
                sequence: 1,
                data: payload,
              }),
        );
      const packet = build(data.subarray(0, lowpan.MTU - build(bytes('')).length));
      return { packet, source, destination, pan: 0xabcd };
    });
});

let frameCounter = 0;

export function framesOf(
  transmission: lowpan.Transmission,
  transmitter = new lowpan.Transmitter({ contexts: CONTEXTS }),
) {
  return Array.from({ length: transmitter.begin(transmission) }, () => {
    const { frame } = transmitter.next({ frameCounter: frameCounter++ });
    transmitter.confirm('acked');
    return frame;
  });
}
