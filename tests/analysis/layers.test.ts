/** What the tables of layers promise to a protocol. */
import { describe, expect, test } from 'vitest';
import type { Binding, Layer } from '../../src/lib/analysis/dissection/layer.js';
import { Registry } from '../../src/lib/analysis/dissection/registry.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { COAP_PATH } from '../../src/lib/analysis/layers/coap.js';
import { LAYERS } from '../../src/lib/analysis/layers/index.js';
import { UDP_PORT } from '../../src/lib/analysis/layers/udp.js';
import { APS_PROFILE } from '../../src/lib/analysis/layers/zigbee-aps.js';
import { detailOf, rowOf } from '../../src/lib/analysis/views/views.js';
import { field } from '../../src/lib/codecs/core/field.js';
import { ipv6, lowpan } from '../../src/lib/codecs/index.js';
import { THREAD_KEY, column, columns, pcapOf, readCapture } from '../rig/captures.js';
import { bytes, joined } from '../rig/data.js';
import { securedNwk } from '../rig/zigbee.js';

const ENDS = { source: lowpan.linkLocalOf(1), destination: lowpan.linkLocalOf(2) };
const inMac = (payload: Uint8Array) => joined([bytes('4188 01 cdab 0200 0100'), payload]);
const inLowpan = (packet: Uint8Array) => inMac(joined([bytes('41'), packet]));
const inUdp = (destinationPort: number, payload: string) =>
  inLowpan(ipv6.encodeUdpPacket(ENDS, { sourcePort: 49_152, destinationPort, payload: bytes(payload) }));
/** A POST to /p/q, up to its payload. */
const POST = '40 02 1234 b170 0171 ff';

describe('a wrong checksum', () => {
  const echo = ipv6.encodeEchoPacket(ENDS, {
    reply: false,
    identifier: 7,
    sequence: 0x1234,
    data: bytes('6869'),
  });

  test.each([
    ['UDP', inUdp(5683, `${POST} 6869`), 'coap.mid', 'udp:coap'],
    ['ICMPv6', inLowpan(echo), 'icmpv6.echo.sequence_number', 'icmpv6'],
  ])(
    'of %s is a warning, after which the dissection goes on, and no damage',
    async (name, sound, inner, layers) => {
      const capture = await readCapture(pcapOf([sound, sound.with(-1, 0x6a)]));
      const protocols = expect.stringContaining(`wpan:6lowpan:ipv6:${layers}`);
      expect(columns(capture, 'frame.warning', 'frame.error', inner, 'frame.protocols')).toEqual([
        ['', '', '4660', protocols],
        [`The ${name} checksum is wrong`, '', '4660', protocols],
      ]);
      expect([0, 1].map((index) => new Filter('frame.warning').matches(capture, index))).toEqual([
        false,
        true,
      ]);
      expect([capture.errors, rowOf(capture, 1).problem]).toEqual([0, undefined]);
      expect(JSON.stringify(detailOf(capture, 1).tree)).toContain('checksum is wrong');
    },
  );
});

const LEVEL = field('probe.level', 'Level', 'dec');

/** A made-up protocol of one byte. Its state is the levels that the first pass has shown it. */
const probeOn = (binding: Binding<unknown>, learns: boolean): Layer<unknown, number[]> => ({
  name: 'probe',
  fields: [{ LEVEL }],
  on: [binding],
  learns,
  createState: () => [],
  dissect(reader, _, packet, levels) {
    const level = reader.uint(1, LEVEL);
    if (packet.firstPass) levels.push(level);
  },
  summarize: (values) => ({ protocol: 'Probe', info: `Level ${values.number(LEVEL)}` }),
});

describe.each([
  [
    'a UDP port',
    { table: UDP_PORT, key: 4321 },
    (level: string) => inUdp(4321, level),
    'wpan:6lowpan:ipv6:udp:probe',
  ],
  [
    'a CoAP path of Thread’s management port',
    { table: COAP_PATH, key: '/p/q' },
    (level: string) => inUdp(61_631, POST + level),
    'wpan:6lowpan:ipv6:udp:coap:probe',
  ],
  [
    'an APS profile',
    { table: APS_PROFILE, key: 0xc1d2 },
    (level: string) => inMac(securedNwk(THREAD_KEY, bytes(`40 01 0600 d2c1 01 2a ${level}`))),
    'wpan:zbee_nwk:zbee_aps:probe',
  ],
])('a protocol that is added as one layer on %s', (_, binding, frameOf, protocols) => {
  const LEVELS = [42, 7, 200, 13, 99, 1];
  const file = pcapOf(LEVELS.map((level) => frameOf(level.toString(16).padStart(2, '0'))));
  const read = (probe: Layer<unknown, number[]>, shallow: boolean) =>
    readCapture(file, { key: [THREAD_KEY] }, { registry: new Registry([...LAYERS, probe]), shallow });

  test.each(['thorough', 'shallow'])(
    'is in frame.protocols, the row and the tree after a %s pass',
    async (kind) => {
      const capture = await read(probeOn(binding, false), kind === 'shallow');
      expect(column(capture, 'frame.protocols')).toEqual(LEVELS.map(() => protocols));
      expect(rowOf(capture, 0)).toMatchObject({
        protocol: 'Probe',
        info: expect.stringMatching(/^Level 42\b/),
      });
      const { tree, sources } = detailOf(capture, 0);
      const { text, source, start, end } = tree
        .flatMap((node) => [node, ...node.children])
        .find(({ name }) => name === 'probe.level')!;
      expect([text, sources[source].bytes.slice(start, end)]).toEqual(['42', bytes('2a')]);
    },
  );

  test('is shown each frame once in a shallow first pass if it learns, and is otherwise passed over', async () => {
    const [learner, other] = [probeOn(binding, true), probeOn(binding, false)];
    expect((await read(learner, true)).stateOf(learner)).toEqual(LEVELS);
    // The first frames are read in full, as evidence for the guess at the MAC payload.
    expect((await read(other, true)).stateOf(other)).not.toContain(LEVELS.at(-1));
  });
});
