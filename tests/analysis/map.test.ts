import { existsSync, readdirSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { FlowStats } from '../../src/lib/analysis/analyses/map/flow-stats.js';
import { graphOf } from '../../src/lib/analysis/analyses/map/graph.js';
import { filterFor } from '../../src/lib/analysis/analyses/map/selection.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import { THREAD_CAPTURE, THREAD_KEY, pcapOf, publicCapture, readCapture } from '../rig/captures.js';
import { bytes } from '../rig/data.js';
import { ackFrame, grant, macFrame } from '../rig/mesh.js';
import { describeWith } from '../rig/needs.js';
import { MAC_ALONE, tshark, tsharkEach, tsharkSelections } from '../rig/tshark.js';

const [HUB, ANN, BOB] = [0x0200000000000a01n, 0x0200000000000a02n, 0x0200000000000a03n];
const [hub, ann, bob] = ['01', '02', '03'].map((end) => `02:00:00:00:00:00:0a:${end}`) as [
  string,
  string,
  string,
];

const MAPPED = { analyses: [FlowStats] };

function mapOf(capture: DissectionPass) {
  const stats = capture.analysis(FlowStats);
  const { devices, links } = graphOf(stats);
  const numbers = (...ids: string[]) => {
    const filter = new Filter(filterFor(stats, ids)!);
    return Array.from({ length: capture.length }, (_, i) => i + 1).filter((n) =>
      filter.matches(capture, n - 1),
    );
  };
  const counts = [
    ...devices.map(({ id, frames }) => ({ ids: [id], frames })),
    ...links.map(({ a, b, forth, back }) => ({ ids: [a, b], frames: forth.frames + back.frames })),
  ];
  const device = (id: string) => devices.find((found) => found.id === id)!;
  return { stats, devices, links, numbers, counts, device };
}

const mapOfFrames = async (...frames: Parameters<typeof pcapOf>[0]) =>
  mapOf(await readCapture(pcapOf(frames), {}, MAPPED));

describe('the map', () => {
  test('gives a short address to its first owner from the start, and to the next from the handover', async () => {
    const { device, numbers, devices } = await mapOfFrames(
      macFrame(0x0102, 0),
      grant(HUB, ANN, 0x0102),
      macFrame(0, 0x0102),
      grant(HUB, BOB, 0x0102),
      macFrame(0x0102, 0),
      grant(HUB, ANN, 0x0304),
      macFrame(0x0304, 0x0102),
    );
    expect(devices.map(({ id }) => id).sort()).toEqual([hub, ann, bob, '0x1a2b/0x0000']);
    expect(device(ann)).toMatchObject({ frames: 5, shorts: ['0x1a2b/0x0102', '0x1a2b/0x0304'] });
    expect(device(bob)).toMatchObject({ frames: 3, aliases: [] });
    expect(numbers(ann)).toEqual([1, 2, 3, 6, 7]);
    expect(numbers(bob)).toEqual([4, 5, 7]);
    expect(numbers(ann, bob)).toEqual([7]);
    expect(numbers(ann, '0x1a2b/0x0000')).toEqual([1, 3]);
  });

  test('keeps the same short address apart in two PANs, and makes no device of the broadcast address', async () => {
    const { devices, numbers } = await mapOfFrames(
      macFrame(1, 0xffff, { pan: 0x0a0b }),
      macFrame(1, 0xffff, { pan: 0x0c0d }),
      macFrame(1, 2, { srcPan: 0x0a0b, pan: 0x0c0d }),
      macFrame(1, 0xffff, { srcPan: 0x0c0d, pan: 0xffff }),
      macFrame(1, 0xffff, { pan: 0xffff }),
      // An enhanced ack to 0x0001, which names no PAN.
      bytes('4228 07 0100'),
    );
    expect(Object.fromEntries(devices.map(({ id, frames }) => [id, [frames, numbers(id)]]))).toEqual({
      '0x0a0b/0x0001': [2, [1, 3]],
      '0x0c0d/0x0001': [2, [2, 4]],
      '0x0c0d/0x0002': [1, [3]],
      '0xffff/0x0001': [1, [5]],
    });
  });

  test('counts retries and missing acks for each direction, however the frames are sliced', async () => {
    const asking = (from: number, to: number, sequence: number) =>
      macFrame(from, to, { sequence, ack: true });
    const frames = [
      asking(1, 2, 7),
      asking(1, 2, 7),
      asking(1, 2, 7),
      ackFrame(7),
      asking(2, 1, 9),
      ackFrame(8),
    ];
    const { store } = await readCapture(pcapOf([...frames, asking(2, 0xffff, 10)]));
    const pass = new DissectionPass(MAPPED, store);
    const stats = pass.analysis(FlowStats);
    while (!pass.catchUp(1)) graphOf(stats);
    expect(graphOf(stats).links).toEqual([
      {
        a: '0x1a2b/0x0001',
        b: '0x1a2b/0x0002',
        forth: { frames: 3, retries: 2, asked: 3, unacked: 2 },
        back: { frames: 1, retries: 0, asked: 1, unacked: 1 },
      },
    ]);
  });

  test('leaves out a frame that cannot be read, as its filter does', async () => {
    const { devices, numbers, stats } = await mapOfFrames(
      macFrame(ANN, 2),
      macFrame(ANN, 3, { command: [2] }),
    );
    expect([devices.length, stats.unsound, numbers(ann)]).toEqual([2, 1, [1]]);
  });

  test('has commune nodes', () => {
    const frame = (ends: string) => bytes(`${ends} 0001 0000 01`.replaceAll(' ', '').padEnd(64, '0'));
    const frames = [
      frame('0102 0000'),
      frame('0000 0102'),
      frame('0003 0000'),
      bytes('0102 0000'),
      frame('0102 ffff'),
    ];
    const { counts, numbers } = mapOf(captureOf({ protocol: 'commune', frames }, 'none', MAPPED));
    expect(counts.map(({ ids, frames }) => [ids.join(), frames, numbers(...ids)])).toEqual([
      ['commune/0', 3, [1, 2, 3]],
      ['commune/258', 3, [1, 2, 5]],
      ['commune/3', 1, [3]],
      ['commune/0,commune/258', 2, [1, 2]],
      ['commune/0,commune/3', 1, [3]],
    ]);
  });

  test('stops at its limit, and its filters stop there too', async () => {
    const frames = Array.from({ length: 2100 }, (_, n) => macFrame(n + 1, 0));
    const { stats, devices, numbers } = await mapOfFrames(...frames);
    expect([stats.full, stats.counted, devices.length]).toEqual([true, 2047, 2048]);
    expect([devices[0]!.frames, numbers('0x1a2b/0x0000').length]).toEqual([2047, 2047]);
  });

  test('spreads traffic over a bounded number of steps, also if time goes backwards', async () => {
    const times = [1000, 1001, 400, 1600];
    const { stats } = await mapOfFrames(
      ...times.map((s): [number, Uint8Array] => [s, macFrame(1, 2, { sequence: s })]),
    );
    const { startS, stepS, steps } = stats.traffic.traffic;
    const busy = steps.flatMap(({ frames }, i) => (frames ? [[startS + i * stepS, frames]] : []));
    expect([stepS, ...busy]).toEqual([8, [-600, 1], [0, 2], [600, 1]]);
  });
});

describeWith(['tshark'], 'the map of a Thread network', () => {
  test('has one device for each node once the key tells their short addresses', async () => {
    const { devices, counts, stats } = mapOf(
      await readCapture(THREAD_CAPTURE, { key: [THREAD_KEY] }, MAPPED),
    );
    const nodes = new Set(tshark(THREAD_CAPTURE, ['wpan.src64'], MAC_ALONE).flat().filter(Boolean));
    expect(devices.map(({ id }) => id).sort()).toEqual([...nodes].sort());
    const selections = tsharkSelections(
      THREAD_CAPTURE,
      counts.map(({ ids }) => filterFor(stats, ids)!),
      MAC_ALONE,
    );
    expect(selections.map(({ size }) => size)).toEqual(counts.map(({ frames }) => frames));
  });
});

describeWith(['tshark', '../shared'], 'the map of a public capture', () => {
  const compared = ['tap-zigbee-hue.pcap', 'zigbee-over-ethertype.pcap', 'contiki-rpl-collect.pcap'];
  let readings: string[][][];
  beforeAll(() => {
    const fields = ['wpan.src_pan', 'wpan.dst_pan', 'wpan.src16', 'wpan.src64', 'wpan-tap.rss'];
    readings = tsharkEach(compared.map(publicCapture), fields, [...MAC_ALONE, '-Y', 'wpan.fcs_ok == 1']);
  });

  test.for(compared)(
    '%s has the senders, counts and signal that tshark finds in its sound frames',
    async (name) => {
      const { devices } = mapOf(await readCapture(publicCapture(name), {}, MAPPED));
      const heard = readings[compared.indexOf(name)]
        .map(([srcPan, dstPan, short, extended, rssi]) => ({
          id: short ? `${srcPan && srcPan !== '0xffff' ? srcPan : dstPan}/${short}` : extended,
          rssi,
        }))
        .filter(({ id }) => id);
      expect(devices.reduce((sum, { sent }) => sum + sent.frames, 0)).toBe(heard.length);
      for (const { id, shorts, sent, rssiDbm } of devices) {
        const own = heard.filter((frame) => [id, ...shorts].includes(frame.id!));
        const levels = own.flatMap(({ rssi }) => (rssi ? Number(rssi) : []));
        expect(sent.frames).toBe(own.length);
        if (levels.length === 0) expect(rssiDbm).toBeUndefined();
        else {
          const mean = expect.closeTo(levels.reduce((a, b) => a + b) / levels.length);
          expect(rssiDbm).toEqual({ mean, min: Math.min(...levels), max: Math.max(...levels) });
        }
      }
    },
  );

  const names = existsSync(publicCapture('')) ? readdirSync(publicCapture('')) : [];
  test('has filters that give as many frames as it counts', async () => {
    for (const name of names.filter((name) => !/README|contiki|psd/.test(name))) {
      const { counts, numbers } = mapOf(await readCapture(publicCapture(name), {}, MAPPED));
      for (const { ids, frames } of counts) {
        expect(numbers(...ids), `${name} ${ids.join()}`).toHaveLength(frames);
      }
    }
  });
});
