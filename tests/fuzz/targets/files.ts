/** Capture files, from their first byte to every view. A part is a chunk, as it comes from the disk. */
import { gzipSync } from 'node:zlib';
import { DissectionPass } from '../../../src/lib/analysis/dissection/pass.js';
import { FileLoader } from '../../../src/lib/analysis/dissection/load.js';
import { capture as files, ipv6, wpan } from '../../../src/lib/codecs/index.js';
import { unpacksBeyond } from '../../../src/worker/capture/packed-size.js';
import { pcapOf } from '../../rig/captures.js';
import { bytes, hex, joined, text } from '../../rig/data.js';
import { ANALYSES, inspect } from '../inspection.js';
import * as seeds from '../seeds.js';
import { type Input, type Target, alone, reachWords } from '../target.js';

async function open(chunks: Input) {
  const loader = new FileLoader(new DissectionPass({ hints: seeds.HINTS, analyses: ANALYSES }));
  await loader.load(
    0,
    (async function* () {
      yield* chunks;
    })(),
  );
  for (const { message } of loader.problems) reachWords(message);
  inspect(loader.capture.settled());
}

const format = (valid: Uint8Array[], run: Target['run'] = open): Target => ({
  seeds: () => alone(valid),
  run,
  quick: 50,
});

const BARE = seeds.MAC_FRAMES.slice(0, 3);
const FRAMES = BARE.map(wpan.appendFcs);
const [FRAME] = FRAMES;
const byte = (value: number) => value.toString(16).padStart(2, '0');

const ZEP = bytes(
  `4558 02 01 0f 0001 01 ff ${'00'.repeat(8)} 00000001 ${'00'.repeat(10)} ${byte(FRAME.length)} ${hex(FRAME)}`,
);
const IPV6 = ipv6.encodeUdpPacket(
  { source: ipv6.parseAddress('fd00::1'), destination: ipv6.parseAddress('fd00::2') },
  { sourcePort: 17754, destinationPort: 17754, payload: ZEP },
);
const IPV4 = joined([
  bytes(`4500 00${byte(IPV6.length - 20)} 0000 0000 40 11 0000 0a000001 0a000002`),
  IPV6.subarray(40),
]);
const BY_LINK_TYPE: [number, Uint8Array][] = [
  [1, joined([bytes(`${'02'.repeat(12)} 8100 0001 0800`), IPV4])],
  [101, IPV6],
  [113, joined([bytes(`${'00'.repeat(14)} 00f6`), FRAME])],
  [195, FRAME],
  [215, joined([bytes(`00000000 a7 ${byte(FRAME.length)}`), FRAME])],
  [230, BARE[0]],
  [252, files.encodeExportedPdu('resp', seeds.RESP_STREAMS[0])],
  [276, joined([bytes(`86dd ${'00'.repeat(18)}`), IPV6])],
  [283, files.encodeTap(FRAME, 'fcs16', { channel: 15, rssiDbm: -60.5, lqi: 200 })],
  [283, joined([bytes('0000 1800 0700 0800 0102030405000000 0b00 0400 0050164a'), BARE[0]])],
];

const PCAPS = [
  pcapOf(FRAMES, 195),
  pcapOf(
    FRAMES.map((frame) => Uint8Array.of(frame.length, ...frame)),
    195,
  ),
  bytes(
    'a1b2c3d4 0002 0004 0000000000000000 0000ffff 240000c3 00000001 00000002 00000005 00000007 0200097928',
  ),
];

const source = { linkType: 195, name: 'stick', fcsBytes: 2 };
const PCAPNGS = [
  joined([
    ...files.encodePcapng(
      FRAMES.map((bytes, i) => ({
        source,
        seconds: 1e9 + i,
        nanoseconds: 5,
        bytes,
        originalLength: bytes.length,
        direction: 'out',
        comment: 'a note',
      })),
    ),
  ]),
  // Big-endian, with a binary resolution and a time offset, a simple packet and an obsolete one.
  bytes(`0a0d0d0a 0000001c 1a2b3c4d 0001 0000 ffffffffffffffff 0000001c
    00000001 0000002c 00e6 0000 0000ffff 0009 0001 8a000000 000e 0008 0000000000000064 00000000 0000002c
    00000003 00000014 00000003 02000900 00000014
    00000002 00000024 0000 0000 00000001 00000002 00000003 00000003 02000900 00000024`),
];

const PSD = joined(
  BARE.map((frame, i) => {
    const record = new Uint8Array(151);
    record.set([
      3,
      i,
      0,
      0,
      0,
      0,
      0,
      i,
      0,
      0,
      0,
      0,
      0,
      frame.length + 3,
      0,
      frame.length + 2,
      ...frame,
      0xf0,
      0xeb,
    ]);
    return record;
  }),
);

const DCF = text(
  `#Format=4\r\n# A capture\r\n${BARE.map((frame, i) => `${i + 1} 1234.00${i}000 ${frame.length + 2} ${hex(frame)}ffff 255 1 -60 15 ${i} 0 1 32767\r\n`).join('')}`,
);

const packed = (file: Uint8Array) => new Uint8Array(gzipSync(file));

export const FILES: Record<string, Target> = {
  pcap: format(PCAPS),
  pcapng: format(PCAPNGS),
  psd: format([PSD]),
  dcf: { ...format([DCF]), text: true },
  /** A part is a link type and a record. */
  'link-layers': {
    ...format(
      BY_LINK_TYPE.map(([linkType, record]) => Uint8Array.of(linkType >> 8, linkType, ...record)),
      (input) => open(input.map((part) => pcapOf([part.subarray(2)], (part[0] << 8) | part[1]))),
    ),
    quick: 100,
  },
  gzip: format(
    [packed(PCAPS[0]), packed(packed(PCAPNGS[0])), joined([packed(PSD), packed(PSD)])],
    async (input) => {
      await unpacksBeyond(new Blob(input), 1000, () => true);
      await open(input);
    },
  ),
  gzipped: format([PCAPS[0], PCAPNGS[0], PSD, DCF], (input) => open(input.map(packed))),
};
