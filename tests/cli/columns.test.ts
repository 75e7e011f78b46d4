import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Columns } from '../../src/cli/columns.js';
import { lookUpField } from '../../src/cli/formats.js';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { formatValue } from '../../src/lib/analysis/views/format.js';
import { valuesOf } from '../../src/lib/analysis/views/json.js';
import type { Field, FieldValue } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE, THREAD_DATASET, readCapture, rowsOf, takeRows } from '../rig/captures.js';

const formatted = (field: Field, values: readonly FieldValue[]) =>
  values.map((value) => formatValue(field, value)).join();

const EDGES = [
  0,
  9,
  10,
  99,
  100,
  999,
  1000,
  1001,
  0xffff,
  0x10000,
  1e9,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32,
  -1,
  1.5,
];
const anyAddress = fc
  .array(fc.oneof(fc.constantFrom(0, 0, 0xffff), fc.nat(0xff), fc.nat(0xffff)), {
    minLength: 8,
    maxLength: 8,
  })
  .map((groups) => Uint8Array.from(groups.flatMap((group) => [group >> 8, group])));

test.each<[string, fc.Arbitrary<FieldValue>]>([
  ['frame.len', fc.oneof(fc.constantFrom(...EDGES), fc.integer(), fc.bigInt(0n, 2n ** 64n - 1n))],
  ['wpan.src16', fc.oneof(fc.constantFrom(0, 0xffff, 0x10000), fc.nat(0xffff))],
  ['wpan.src64', fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), fc.nat())],
  ['ipv6.src', anyAddress],
  ['data.data', fc.uint8Array({ maxLength: 80, size: 'max' })],
  ['frame.comment', fc.string({ unit: 'binary', maxLength: 60, size: 'max' })],
])('-e writes any values of %s as formatValue spells them', (name, anyValue) => {
  const field = lookUpField(name);
  const frames = fc.sample(fc.array(anyValue, { maxLength: 4 }), { seed: 1, numRuns: 500 });
  const written = new Columns([field]);
  for (const values of frames) {
    for (const value of values) written.trace.field(field, value);
    written.endFrame();
  }
  expect(takeRows(written)).toEqual(frames.map((values) => [formatted(field, values)]));
});

test('-e loses nothing of a line that is longer than its buffer', () => {
  const [number, comment] = ['frame.len', 'frame.comment'].map(lookUpField);
  const written = new Columns([number, comment, number]);
  const numbers = Array.from({ length: 40_000 }, (_, i) => 1e8 + i);
  for (const value of numbers) written.trace.field(number, value);
  written.trace.field(comment, '€'.repeat(100_000));
  written.endFrame();
  expect(takeRows(written)).toEqual([[numbers.join(), '€'.repeat(100_000), numbers.join()]]);
});

test('-e writes every field of a Thread network as formatValue spells it', async () => {
  const capture = await readCapture(THREAD_CAPTURE, { key: [THREAD_DATASET] });
  const fields = [...FIELD_TABLE.values()];
  for (const [index, row] of rowsOf(capture, fields).entries()) {
    const values = valuesOf(capture, index);
    expect(row.join('\t')).toBe(fields.map((field) => formatted(field, values.all(field))).join('\t'));
  }
});
