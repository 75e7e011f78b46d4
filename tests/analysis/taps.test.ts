/** `-e` prints from the first pass where it can, which must not change what it prints. */
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { lookUpField } from '../../src/cli/formats.js';
import { hintsFrom } from '../../src/cli/hints.js';
import { RecordStore } from '../../src/lib/analysis/store/store.js';
import {
  LAB_KEY,
  THREAD_CAPTURE,
  THREAD_DATASET,
  THREAD_KEY,
  ZIGBEE_LINK_KEY,
  capturesIn,
  fieldCapture,
  publicCapture,
  readCapture,
  threadCapture,
} from '../rig/captures.js';
import { describeWith } from '../rig/needs.js';
import { EARLY_FIELDS, LATE_FIELDS, tapFirstPass } from '../rig/taps.js';

/** With few fields, most layers are not traced, and a shallow pass does not read them. */
const FEW_FIELDS = ['wpan.src64', 'ipv6.src', 'zbee_nwk.src'].map(lookUpField);
/** The long captures repeat themselves. */
const MOST_FRAMES = 1100;

/** Returns the number of passes that it took. */
async function compare(file: string, key: string[]) {
  const { store: whole, layout } = await readCapture(file, {}, { shallow: true });
  const store = new RecordStore();
  while (store.length < Math.min(whole.length, MOST_FRAMES)) store.append(whole.at(store.length));
  const hints = hintsFrom({ key });
  const outcomes = [
    tapFirstPass(store, { layout, hints }),
    tapFirstPass(store, { layout, hints, shallow: true }),
    tapFirstPass(store, { layout, hints, shallow: true }, FEW_FIELDS),
  ];
  for (const { difference, frames } of outcomes) {
    expect([difference, frames], basename(file)).toEqual([undefined, store.length]);
  }
  return outcomes[0].passes;
}

test('what a tap gets in the first pass is what a later dissection gives', async () => {
  for (const key of [[], [THREAD_KEY], [THREAD_DATASET]]) await compare(THREAD_CAPTURE, key);
});

test('a tap that is full gets no more frames', async () => {
  const { store: once } = await readCapture(THREAD_CAPTURE);
  const store = new RecordStore();
  while (store.length < 2100) store.append(once.at(store.length % once.length));
  const { frames, difference } = tapFirstPass(store, {}, EARLY_FIELDS, 1);
  expect([frames > 0, frames < store.length, difference]).toEqual([true, true, undefined]);
});

test('a tap gets no frames if it wants a field that a later frame can change', async () => {
  const { store } = await readCapture(THREAD_CAPTURE);
  const names = ['wpan.ack_in', '6lowpan.reassembled.in', 'frame.error', 'frame.protocols'];
  for (const field of [...names.map(lookUpField), ...LATE_FIELDS]) {
    expect(tapFirstPass(store, {}, [...FEW_FIELDS, field]).frames, field.name).toBe(0);
  }
});

describeWith(['../shared'], 'a tap gets what a later dissection gives', () => {
  test.each([
    ['public', publicCapture(''), [ZIGBEE_LINK_KEY]],
    ['staged Thread', threadCapture(''), [THREAD_KEY, 'a6de05d0154a4fad435e37368c6666d0']],
    ['field', fieldCapture(''), [ZIGBEE_LINK_KEY, LAB_KEY, 'dfd34f0f05cad978ec4e32b0413038ff']],
  ])(
    'in the %s captures, some of which are read again for what a later frame teaches',
    async (_, folder, keys) => {
      const passes = [];
      for (const file of capturesIn(folder)) passes.push(await compare(file, keys));
      expect(passes.length).toBeGreaterThan(5);
      expect(passes.filter((count) => count > 1)).not.toEqual([]);
    },
  );
});
