import { beforeAll, expect, test } from 'vitest';
import type { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import { usualWifiOver } from '../../src/lib/analysis/analyses/survey/band.js';
import { NetworkScan } from '../../src/lib/analysis/analyses/survey/network-scan.js';
import { quietestOf } from '../../src/lib/analysis/analyses/survey/quietest.js';
import { Sightings } from '../../src/lib/analysis/analyses/survey/sightings.js';
import { wpan } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE, publicCapture, readCapture } from '../rig/captures.js';
import { bytes } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { tsharkEach } from '../rig/tshark.js';

const SURVEYED = { analyses: [Sightings] };

function scanOf(...captures: DissectionPass[]) {
  const scan = new NetworkScan();
  for (const capture of captures) scan.add(capture.analysis(Sightings));
  return scan;
}

const heard = (frames: string[], footer: 'none' | 'fcs16' = 'none') =>
  scanOf(captureOf({ protocol: 'wpan', frames: frames.map(bytes) }, footer, SURVEYED));

const FIELDS =
  'wpan.src_pan wpan.dst_pan wpan.src_addr_mode wpan.src16 wpan.src64 frame.protocols thread_bcn.network_name zbee_beacon.ext_panid thread_bcn.epid';
const SOUND = 'wpan && !(wpan.fcs_ok == 0) && !(wpan.dst_pan == 0xffff) && !(wpan.version == 3)';

/** The networks in tshark's reading of the sound frames that stay within a PAN. */
function networksByTshark(reading: string[][]) {
  const byPan = new Map<number, string[][]>();
  for (const [srcPan, dstPan, ...rest] of reading) {
    const pan = srcPan && srcPan !== '0xffff' ? srcPan : dstPan;
    if (pan) byPan.set(Number(pan), [...(byPan.get(Number(pan)) ?? []), rest]);
  }
  return [...byPan].map(([pan, rows]) => {
    const senders = (mode: number) =>
      new Set(rows.filter((row) => Number(row[0]) === mode).map((row) => row[mode - 1])).size;
    const has = (protocol: RegExp) => rows.some((row) => protocol.test(row[3]!));
    return {
      pan,
      kind: has(/mle|thread_bcn/) ? 'Thread' : has(/zbee_(nwk|beacon)\b/) ? 'Zigbee' : 'Other',
      frames: rows.length,
      devices: Math.max(senders(2), senders(3)),
      name: rows.findLast((row) => row[4])?.[4],
      extendedPan: rows.flatMap((row) => row.slice(5)).findLast(Boolean),
    };
  });
}

describeWith(['tshark', '../shared'], 'the networks in a capture', () => {
  const names = [
    'openthread-sim.pcap',
    'tap-zigbee-hue.pcap',
    'zigbee-join-nofcs.pcap',
    'zigbee-over-ethertype.pcap',
    'tap-wirelesshart.pcap',
    'zep-rawip-6lowpan.pcap',
    'handmade-mac-commands.pcap',
  ];
  const files = names.map((name) => (THREAD_CAPTURE.endsWith(name) ? THREAD_CAPTURE : publicCapture(name)));
  let readings: string[][][];
  beforeAll(() => void (readings = tsharkEach(files, FIELDS.split(' '), ['-Y', SOUND])));

  test.each(names)('are those that tshark reads in %s', async (name) => {
    const place = names.indexOf(name);
    const { networks } = scanOf(await readCapture(files[place], {}, SURVEYED));
    const expected = networksByTshark(readings[place]).sort((a, b) => b.frames - a.frames || a.pan - b.pan);
    expect(expected).not.toEqual([]);
    expect(
      networks.map(({ pan, kind, frames, devices, name, extendedPan }) => ({
        pan,
        kind,
        frames,
        devices,
        name,
        extendedPan,
      })),
    ).toEqual(expected);
  });
});

test('a frame with a wrong FCS is counted, and founds no network', () => {
  const frame = '01980034127856 3412bc9adef0';
  expect(heard([`${frame} 1234`], 'fcs16')).toMatchObject({ frames: 1, damaged: 1, networks: [] });
  expect(heard([`${frame} 30da`], 'fcs16')).toMatchObject({ damaged: 0, networks: [{ pan: 0x1234 }] });
});

test('a beacon that ends after its header, as OpenThread’s simulation sent it, founds one', () => {
  expect(heard(['00c0d401be3125adf60b9ca71a f1ed'], 'fcs16').networks).toMatchObject([
    { pan: 0xbe01, devices: 1, kind: 'Other', evidence: expect.stringContaining('may be Thread') },
  ]);
  expect(heard(['00c0d401be3125adf60b9ca71a f1ee'], 'fcs16').networks).toEqual([]);
});

test('acks, searches and frames to all PANs found no network', () => {
  const scan = heard(['020009', '0308 01 ffff ffff 07', '01c8 01 ffff ffff 3412 0807060504030201 aa']);
  expect(scan).toMatchObject({ frames: 3, networks: [] });
});

test('a name from the air is made printable', () => {
  const name = '610a62e280ae63'.padEnd(32, '0');
  const [network] = heard([`0080 01 3412 0004 ff0f0000 0320 ${name} 0102030405060708`]).networks;
  expect(network).toMatchObject({ name: 'a\\u000ab\\u202ec', extendedPan: '01:02:03:04:05:06:07:08' });
});

test('a flood of PANs or of senders fills it only to its limits', () => {
  const u16 = (n: number) => Buffer.of(n, n >> 8).toString('hex');
  const flood = (frame: (n: string) => string) =>
    heard(Array.from({ length: 1100 }, (_, n) => frame(u16(n))));
  const pans = flood((n) => `4188 01 ${n} ffff 0100`);
  expect([pans.networks.length, pans.overflowed, pans.frames]).toEqual([32, true, 1100]);
  expect(flood((n) => `4188 01 3412 ffff ${n}`).networks).toMatchObject([{ devices: 1000, frames: 1100 }]);
});

test('channels 15, 20, 25 and 26 lie clear of Wi-Fi 1, 6 and 11', () => {
  expect(wpan.CHANNELS_2_4_GHZ.map((channel) => usualWifiOver(channel) ?? '-').join(' ')).toBe(
    '1 1 1 1 - 6 6 6 6 - 11 11 11 11 - -',
  );
});

test.each([
  [
    'less energy beats a better place',
    [
      [12, -95, 0],
      [15, -70, 0],
    ],
    12,
    /−95 dBm, is the lowest.*Wi-Fi channel 1 covers/,
  ],
  [
    'a decibel does not',
    [
      [12, -96, 0],
      [15, -95, 0],
    ],
    15,
    /within 1 dB.*clear of Wi-Fi/,
  ],
  [
    'no frames beat a better place',
    [
      [12, -95, 0],
      [15, -95, 3],
    ],
    12,
    /No frame/,
  ],
  [
    'one frame beats loud noise',
    [
      [20, -50, 0],
      [26, -95, 1],
    ],
    26,
    /carried 1 frame.*lack channel 26/,
  ],
  [
    '25 beats 26',
    [
      [26, -96, 0],
      [25, -95, 0],
    ],
    25,
    /clear of Wi-Fi channels 1, 6 and 11\.$/,
  ],
])('for the quietest channel, %s', (_, rows, channel, reason) => {
  const measured = rows.map(([channel, dbm, frames]) => ({
    channel,
    frames,
    energy: { averageDbm: dbm, peakDbm: dbm },
  }));
  expect(quietestOf(measured)).toEqual({ channel, reason: expect.stringMatching(reason) });
});
