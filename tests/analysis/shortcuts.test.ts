/** What makes a large capture quick must not change what is found. */
import { expect, test } from 'vitest';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { valuesOf } from '../../src/lib/analysis/views/json.js';
import { layerOf } from '../../src/lib/analysis/dissection/layers-old.js';
import { ChosenValues } from '../../src/lib/analysis/views/values.js';
import { THREAD_CAPTURE, THREAD_KEY, publicCapture, readCapture } from '../rig/captures.js';
import { describeWith } from '../rig/needs.js';

async function compare(file: string, key?: string) {
  const capture = await readCapture(file, key ? { key: [key] } : {});
  const whole = Array.from({ length: Math.min(capture.length, 1000) }, (_, index) =>
    valuesOf(capture, index),
  );
  const present = [...FIELD_TABLE.values()].filter((field) =>
    whole.some((values) => values.all(field).length),
  );
  expect(present.filter(layerOf).length).toBeGreaterThan(10);
  for (const field of present) {
    const [filter, chosen] = [new Filter(field.name), new ChosenValues([field])];
    const holder = whole.findLastIndex((values) => values.all(field).length > 0);
    capture.dissect(holder, chosen);
    expect(chosen.columns[0], field.name).toEqual(whole[holder].all(field));
    if (!layerOf(field)) continue;
    expect(
      whole.map((_, index) => filter.matches(capture, index)),
      field.name,
    ).toEqual(whole.map((values) => values.all(field).length > 0));
  }
}

test('a field that is asked for alone is found as in the whole tree, in Thread', () =>
  compare(THREAD_CAPTURE, THREAD_KEY));

describeWith(['../shared'], 'public captures', () => {
  test('and so it is in RPL', () => compare(publicCapture('contiki-rpl-collect.pcap')));
});
