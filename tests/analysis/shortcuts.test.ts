/** What makes a large capture quick must not change what is found. */
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { valuesOf } from '../../src/lib/analysis/views/json.js';
import { RELATED_FIELDS } from '../../src/lib/analysis/layers/wpan-fields.js';
import { ChosenValues } from '../../src/lib/analysis/views/values.js';
import { commune, ipv6, lowpan, nodeLink, wpan } from '../../src/lib/codecs/index.js';
import { COMMUNE_STREAMS, HEARTBEATS, ST_FRAMES } from '../fuzz/seeds.js';
import {
  THREAD_CAPTURE,
  THREAD_KEY,
  ZIGBEE_LINK_KEY,
  fieldCapture,
  publicCapture,
  readCapture,
  threadCapture,
  rowsOf,
} from '../rig/captures.js';
import { describeWith } from '../rig/needs.js';
import { framesOf } from '../rig/packets.js';

const MOST_FRAMES = 1000;

/** `layers` are the prefixes of fields that the capture must have, lest the comparison be empty. */
function compare(capture: DissectionPass, ...layers: string[]) {
  const { layout, knowledge, store } = capture;
  const shallow = new DissectionPass({ layout, hints: knowledge.hints, shallow: true }, store).settled();
  const whole = Array.from({ length: Math.min(capture.length, MOST_FRAMES) }, (_, index) =>
    valuesOf(capture, index),
  );
  const present = [...FIELD_TABLE.values()].filter((field) => whole.some((values) => values.has(field)));
  expect(layers.filter((layer) => !present.some(({ name }) => name.startsWith(layer)))).toEqual([]);

  const faults = present.flatMap((field) => {
    const [filter, chosen] = [new Filter(field.name), new ChosenValues([field])];
    const holders = whole.flatMap((values, index) => (values.has(field) ? index : []));
    return Object.entries({ thorough: capture, shallow }).flatMap(([kind, pass]) => {
      const differing = [holders[0], holders.at(-1)!].find((index) => {
        pass.dissect(index, chosen.clear());
        return !isDeepStrictEqual(chosen.valuesIn(0), whole[index].all(field));
      });
      const missed = whole.findIndex((values, index) => filter.matches(pass, index) !== values.has(field));
      return [
        ...(differing === undefined ? [] : [`${field.name} alone, ${kind}, frame ${differing + 1}`]),
        ...(missed < 0 ? [] : [`${field.name} as a filter, ${kind}, frame ${missed + 1}`]),
      ];
    });
  });
  expect(faults).toEqual([]);
}

test('a pass that is told of its only field gives that as any pass does', async () => {
  const capture = await readCapture(THREAD_CAPTURE, { key: [THREAD_KEY] });
  const { layout, knowledge, store } = capture;
  for (const field of [...Object.values(RELATED_FIELDS), wpan.FIELDS.src64, ipv6.FIELDS.source]) {
    const options = { layout, hints: knowledge.hints, shallow: true, only: [field] };
    const pass = new DissectionPass(options, store).settled();
    expect(rowsOf(pass, [field]), field.name).toEqual(rowsOf(capture, [field]));
  }
});

test('a field that is asked for alone is found as in the whole tree, in Thread', async () =>
  compare(await readCapture(THREAD_CAPTURE, { key: [THREAD_KEY] }), 'mle', 'coap', 'icmpv6'));

const MESSAGES = [...ST_FRAMES, ...HEARTBEATS];

test('and so it is in ST', () => compare(captureOf({ protocol: 'st', frames: MESSAGES }), 'st.', 'varta'));

test('and so it is in commune, with the node link in it', () => {
  const frames = [
    ...COMMUNE_STREAMS.flatMap(commune.cutFrames),
    ...MESSAGES.flatMap((message) => nodeLink.toCommuneFrames(0x4243, 0x0708, message)),
  ];
  compare(captureOf({ protocol: 'commune', frames }), 'commune', 'st.', 'varta');
});

test('and so it is in the node link over UDP', () => {
  const ends = { source: lowpan.linkLocalOf(0x42n), destination: lowpan.linkLocalOf(2) };
  const ports = { sourcePort: nodeLink.UDP_PORT, destinationPort: nodeLink.UDP_PORT };
  const frames = MESSAGES.filter(({ length }) => length < 1000).flatMap((payload) =>
    framesOf({
      packet: ipv6.encodeUdpPacket(ends, { ...ports, payload }),
      source: 0x42n,
      destination: 2,
      pan: 0xfd01,
    }),
  );
  compare(captureOf({ protocol: 'wpan', frames }), 'udp', 'st.', 'varta');
});

describeWith(['../shared'], 'shared captures', () => {
  test('and so it is in RPL', async () =>
    compare(await readCapture(publicCapture('contiki-rpl-collect.pcap')), 'icmpv6.rpl'));

  test('and so it is in fragments under a mesh header', async () =>
    compare(
      await readCapture(threadCapture('services.pcapng'), { key: [THREAD_KEY] }),
      '6lowpan.mesh',
      '6lowpan.reassembled',
    ));

  test('and so it is in Zigbee', async () =>
    compare(
      await readCapture(fieldCapture('silabs-rejoin.pcapng'), { key: [ZIGBEE_LINK_KEY] }),
      'zbee_beacon',
      'zbee_nwk.cmd',
      'zbee_aps.cmd.key',
    ));
});
