import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EarlyLines } from '../../src/cli/early-lines.js';
import { fieldsFormat, lookUpField } from '../../src/cli/formats.js';
import { hintsFrom } from '../../src/cli/hints.js';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { FIELD_TABLE, isKnownOnArrival } from '../../src/lib/analysis/views/fields.js';
import { THREAD_CAPTURE, THREAD_DATASET, THREAD_KEY, publicCapture, readCapture } from '../rig/captures.js';
import { describeWith } from '../rig/needs.js';

const FIELDS = [...FIELD_TABLE.values()].filter(isKnownOnArrival);
const ZIGBEE_KEY = '5a6967426565416c6c69616e63653039';

/** Holds the lines against a second reading, and returns which frames had one. */
async function compare(file: string, key: string[], maxChunks?: number) {
  const { store, layout } = await readCapture(file);
  const early = new EarlyLines(FIELDS, maxChunks);
  const capture = new DissectionPass({ layout, hints: hintsFrom({ key }) }, store).settled((pass) =>
    early.gather(pass),
  );
  const { start = 0, end = 0, chunks = [] } = early.after(capture) ?? {};
  const format = fieldsFormat(FIELDS);
  const lines = Buffer.concat(chunks).toString().split('\n').slice(0, -1);
  expect(lines, file).toHaveLength(end - start);
  const wrong = lines.findIndex((line, i) => line !== format(capture, start + i));
  expect(wrong, file).toBe(-1);
  return { start, end, frames: capture.length };
}

test('lines that are made while learning are those of a second reading', async () => {
  for (const key of [[], [THREAD_KEY], [THREAD_DATASET]]) {
    const { start, end, frames } = await compare(THREAD_CAPTURE, key);
    expect([start < end, end]).toEqual([true, frames]);
  }
});

test('only so many are held', async () => {
  const { end, frames } = await compare(THREAD_CAPTURE, [], 2);
  expect([end > 0, end < frames]).toEqual([true, true]);
});

test.each(['wpan.ack_in', '6lowpan.reassembled.in', 'frame.error', 'commune.tx'])(
  '%s waits for later frames',
  (name) => expect(isKnownOnArrival(lookUpField(name))).toBe(false),
);

describeWith(['../shared'], 'public captures', () => {
  test('and so they are in each of these, though some lines are given up for what a later frame teaches', async () => {
    const names = readdirSync(publicCapture('')).filter((name) => /\.(pcap|dcf|psd)/.test(name));
    const spans = [];
    for (const name of names) spans.push(await compare(publicCapture(name), [ZIGBEE_KEY], 300));
    expect(spans.filter(({ start, end }) => start === 0 && end > 0).length).toBeGreaterThan(10);
    expect(spans.filter(({ start }) => start > 0).length).toBeGreaterThan(1);
  });
});
