import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { valuesOf } from '../../src/lib/analysis/views/json.js';
import { captureOf, liveRecord, liveSource } from '../../src/lib/analysis/store/records.js';
import { detailOf, rowOf } from '../../src/lib/analysis/views/views.js';
import { lumberjack } from '../../src/lib/codecs/index.js';
import { bytes, joined, text } from '../rig/data.js';
import { A, C, D, J, W, batch, bomb, rawC } from '../rig/lumberjack.js';

const F = lumberjack.FIELDS;
const captured = (...frames: Uint8Array[]) => captureOf({ protocol: 'lumberjack', frames });

test('the list and the filter see the events inside a compressed frame', () => {
  const frames = [
    W(2),
    C(J(1, '{"a":1}'), J(2, '{"b":"two"}')),
    A(2),
    J(3, '[]'),
    D(4, 'k', 'v'),
    C(C(J(1))),
  ];
  const capture = captured(...frames);
  expect(frames.map((_, index) => rowOf(capture, index).info)).toEqual([
    'Window of 2 events',
    'Compressed, 2 events: {"a":1}',
    'Ack 2',
    'Event 3: []',
    'Data 4: k=v',
    'Compressed, 1 frame',
  ]);
  const filter = Filter.read('lumberjack.event contains "two" and lumberjack.seq == 2') as Filter;
  expect([frames.findIndex((_, index) => filter.matches(capture, index)), capture.errors]).toEqual([1, 0]);

  const { tree, sources } = detailOf(capture, 1);
  const { source, start, end } = tree.at(-1)!.children.at(-1)!;
  expect(sources[source].bytes.subarray(start, end)).toEqual(text('{"b":"two"}'));
});

test('bombs, huge lengths and bad content are damage, with their cause', () => {
  const capture = captured(bomb(), bytes('324a 00000001 ffffffff'), rawC(text('no')), C(J(1), text('2X')));
  expect([capture.errors, ...[0, 1, 2, 3].map((index) => detailOf(capture, index).problem?.code)]).toEqual([
    4,
    'DecompressedTooLarge',
    'PayloadTooLarge',
    'Decompression',
    'UnknownFrameType',
  ]);
  expect(rowOf(capture, 0).problem).toContain('limit of 67,108,864 bytes');
});

test('a sound frame that unfolds into too much is shown in part, and says so', () => {
  const capture = captured(batch(10_001).subarray(6), batch(5, `"${'x'.repeat(1e6)}"`).subarray(6));
  const shown = [0, 1].map((index) => valuesOf(capture, index));
  expect([
    capture.errors,
    ...shown.map((values) => [values.all(F.event).length, values.first(F.unshown)]),
  ]).toEqual([0, [10_000, 'All after 10,000 frames and pairs'], [4, 'All after 4 MiB']]);
});

test('a frame that is too long for a record shows what was kept of it', () => {
  const noise = () => `"${randomBytes(50_000).toString('hex')}"`;
  const capture = new DissectionPass();
  for (const frame of [
    C(J(1, '"first"'), joined([2, 3, 4, 5, 6, 7].map((seq) => J(seq, noise())))),
    J(8, 'y'.repeat(3e5)),
  ]) {
    capture.append(liveRecord(liveSource('lumberjack', ''), { bytes: frame, timeMs: 0, direction: 'in' }));
  }
  expect(rowOf(capture, 0).info).toMatch(/^Compressed, \d events: "first"/);
  expect(rowOf(capture, 1).info).toMatch(/^Event 8: .*yyy/);
});
