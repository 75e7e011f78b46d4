import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { captureOf, liveRecord, liveSource } from '../../src/lib/analysis/store/records.js';
import { toPcapng } from '../../src/lib/analysis/views/save.js';
import { RecordStore } from '../../src/lib/analysis/store/store.js';
import { detailOf, rowOf } from '../../src/lib/analysis/views/views.js';
import { capture as files, commune } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, dataPath, joined } from '../rig/data.js';

const recordOf = (data: Uint8Array, linkType = 230) => ({
  source: { linkType },
  seconds: 0,
  nanoseconds: 0,
  bytes: data,
  originalLength: data.length,
});
const flat = (nodes) => nodes.flatMap((node) => [node, ...flat(node.children)]);

describe('the store', () => {
  test('gives back records of any size across its chunks', () => {
    const store = new RecordStore();
    const records = [0, 262_144, 262_144, 262_144, 262_144, 0, 1, 200_000].map((size, i) =>
      recordOf(new Uint8Array(size).fill(i)),
    );
    for (const record of records) store.append(record);
    expect(records.map((record, i) => Buffer.compare(store.at(i).bytes, record.bytes))).toEqual(
      Array(8).fill(0),
    );
  });

  test.each([
    { frames: 2, bytes: 1e9 },
    { frames: 9, bytes: 7 },
  ])('refuses what is past %j, and keeps the rest', (limits) => {
    const store = new RecordStore(limits);
    expect([1, 2, 3].map(() => codeOf(() => store.append(recordOf(bytes('020001')))))).toEqual([
      undefined,
      undefined,
      'CaptureFull',
    ]);
    expect(store.length).toBe(2);
  });
});

test('a cut frame shows the fields before the cut, where it is, and why', () => {
  const capture = captureOf({ protocol: 'wpan', frames: [bytes('4188 07 3412 7856 bc')] });
  const { tree, problem } = detailOf(capture, 0);
  expect(problem).toEqual({ code: 'Truncated', message: 'Source needs 2 bytes, found 1', offset: 7 });
  expect(flat(tree).at(-1)).toMatchObject({ name: 'wpan.dst16', text: '0x5678', start: 5, end: 7 });
  expect(rowOf(capture, 0)).toMatchObject({ destination: '0x5678', info: 'Data, seq 7, PAN 0x1234' });
});

test('a frame with a wrong FCS is decoded, and marked', () => {
  const capture = captureOf({ protocol: 'wpan', frames: [bytes('02006a 0000')] }, 'fcs16');
  expect(rowOf(capture, 0)).toMatchObject({
    info: 'Ack, seq 106',
    problem: 'The FCS is wrong: these bytes call for 0x79e4',
  });
});

describe('commune messages', () => {
  const message = (txId: number, value: string) =>
    commune.encodeMessage(txId, 0, value).map(commune.encodeFrame);
  const [one, two] = [message(1, 'a'.repeat(50)), message(2, 'b'.repeat(30))];

  test('show their value on the last frame, and any of their frames resends the whole', () => {
    const capture = captureOf({ protocol: 'commune', frames: [one[0], two[0], one[1], two[1], one[2]] });
    expect([0, 1, 2, 3, 4].map((i) => rowOf(capture, i).info)).toEqual([
      'Part 1 of 3',
      'Part 1 of 2',
      'Part 2 of 3',
      `"${'b'.repeat(30)}"`,
      `"${'a'.repeat(50)}"`,
    ]);
    expect([0, 2, 4, 1].map((i) => detailOf(capture, i).resend!.frames)).toEqual([one, one, one, two]);
  });

  test('that two gateways hear at once are both whole', () => {
    const capture = new DissectionPass();
    const gateways = [liveSource('commune', 'A'), liveSource('commune', 'B')];
    for (const frame of two) {
      for (const source of gateways) {
        capture.append(liveRecord(source, { bytes: frame, timeMs: 0, direction: 'in' }));
      }
    }
    capture.expire();
    expect(capture.errors).toBe(0);
  });

  test('that lose a frame blame the frame where that shows', () => {
    const capture = captureOf({ protocol: 'commune', frames: [one[1], one[0], one[1], ...one, two[0]] });
    const codes = Array.from({ length: 7 }, (_, i) => detailOf(capture, i).problem?.code);
    expect(codes).toEqual([
      'OrphanContinuation',
      undefined,
      'Incomplete',
      undefined,
      undefined,
      undefined,
      'Incomplete',
    ]);
    expect(capture.errors).toBe(3);
  });
});

test('any record can be listed, inspected and saved, and the count of errors agrees with the list', () => {
  const sound = files
    .decodeFile(readFileSync(dataPath('openthread-sim.pcap')))
    .records.slice(0, 30)
    .map((record) => record.bytes);
  const zep = bytes(
    `45000000 00000000 40110000 7f000001 7f000001 0000455a00000000 4558 01 0f 0001 00 c8 ${'00'.repeat(7)} 05 02006abcea`,
  );
  const { steps } = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));
  const seeds = fc.oneof(
    fc.constantFrom(...sound).map((frame) => recordOf(frame, 195)),
    fc
      .constantFrom(...sound)
      .map((frame) => recordOf(files.encodeTap(frame, 'fcs16', { channel: 11, lqi: 1, rssiDbm: -1 }), 283)),
    fc.constant(recordOf(zep, 101)),
    fc
      .constantFrom(...steps.slice(0, 12).flatMap(({ toNode, fromNode }) => [toNode, fromNode]))
      .map((wire) => recordOf(files.encodeExportedPdu('st', bytes(wire)), 252)),
    fc.constant(
      recordOf(files.encodeExportedPdu('commune', bytes('0001000000020000a1'.padEnd(64, '0'))), 252),
    ),
    fc
      .tuple(fc.uint8Array({ maxLength: 40 }), fc.constantFrom(1, 113, 191, 215, 230, 276))
      .map((pair) => recordOf(...pair)),
  );
  const changed = fc
    .tuple(seeds, fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 3 }), fc.nat(150), fc.boolean())
    .map(([seed, changes, length, told]) => {
      const data = Uint8Array.from(seed.bytes.subarray(0, length));
      for (const [at, byte] of changes) data[at] = byte;
      return { ...seed, bytes: data, originalLength: told ? seed.originalLength : data.length };
    });
  const property = fc.property(fc.array(changed, { maxLength: 12 }), (records) => {
    const capture = new DissectionPass();
    for (const record of records) capture.append(record);
    capture.expire();
    expect(records.filter((_, i) => rowOf(capture, i).problem)).toHaveLength(capture.errors);
    for (const i of records.keys()) {
      const { tree, sources } = detailOf(capture, i);
      expect(
        flat(tree).filter(({ source, start, end }) => start > end || end > sources[source].bytes.length),
      ).toEqual([]);
    }
    expect(files.decodeFile(joined([...toPcapng(capture)])).records).toHaveLength(records.length);
  });
  fc.assert(property, { numRuns: 600 });
});
