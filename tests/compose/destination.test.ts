import { describe, expect, test } from 'vitest';
import { composeCommune, newCommuneDraft } from '../../src/lib/compose/commune-draft.js';
import { composeMac, newMacDraft } from '../../src/lib/compose/mac-draft.js';
import { planChanges, textOf } from '../../src/lib/compose/setting-draft.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { bytes, hex, text } from '../rig/data.js';

const NODES = [
  { nodeId: 'f4ce36001b7a0042', alias: 3, name: 'North', communeId: 0x1234 },
  { nodeId: 'f4ce36001b7a0043', name: '', title: 'soil  probe 0043', communeId: 0x43 },
  ...[4, 5].map((n) => ({ nodeId: `${n}000000000000044`, name: '', title: 'fan 0044', communeId: n })),
  ...[1, 2].map((communeId) => ({ nodeId: `000000000000000${communeId}`, name: 'twin', communeId })),
];
const toCommune = (rxId: string) => composeCommune({ ...newCommuneDraft(), rxId }, NODES);

test.each([
  ['#3', '1234'],
  [' north ', '1234'],
  ['F4:CE:36:00:1B:7A:00:42', '1234'],
  ['Soil probe 0043', '0043'],
  ['commune:66', '0042'],
  ['3', '0003'],
  ['local', '0000'],
  ['Broadcast', 'ffff'],
  ['*', 'ffff'],
])('a commune message to "%s" goes to %s', (typed, rxId) => {
  expect(hex(toCommune(typed).frames![0]!.subarray(2, 4))).toBe(rxId);
});

test.each([
  ['#4', /No known node is "#4"/],
  ['#128', /1 to 127/],
  ['twin', /2 nodes have this name/],
  ['fan 0044', /2 nodes have this name/],
  ['south', /whole number/],
])('the destination "%s" is refused with the cause', (typed, cause) => {
  expect(toCommune(typed).errors.rxId).toMatch(cause);
});

test('a MAC frame to a known node goes to its id', () => {
  expect(hex(composeMac({ ...newMacDraft(), dst: '#3' }, NODES).frames![0]!.subarray(5, 13))).toBe(
    '42007a1b0036cef4',
  );
});

describe('the settings form', () => {
  const { settings } = designNode('f4ce36001b7a0042', '', (length) => new Uint8Array(length));
  const values = settings.map(({ key, initial }) => (key === 'radio.key' ? bytes('01') : initial));
  const plan = (edits: object) => planChanges({ settings, values }, new Map(Object.entries(edits)));

  test('gives only what differs, in each type, and never spells a secret', () => {
    const { changes, errors } = plan({
      name: 'Süd',
      led: '0',
      interval: '27 s',
      role: '2',
      'commune.id': '0x42',
      'radio.key': '00:'.repeat(16),
    });
    expect([errors, ...changes.map(({ value, words }) => [hex(value), words])]).toEqual([
      {},
      ['53c3bc64', '"" → "Süd"'],
      ['00', 'on → off'],
      ['1b000000', '60 s → 27 s'],
      ['02', 'sensor → valve'],
      ['00'.repeat(16), 'set → a new secret'],
    ]);
  });

  test('shows a node’s control characters as escapes, and writes them back only with an edit, as they were', () => {
    const name = text('a\nb\u202e\\u0041');
    const written = (typed: string) =>
      planChanges({ settings, values: values.with(0, name) }, new Map([['name', typed]])).changes.map(
        ({ value }) => hex(value),
      );
    const shown = textOf(settings[0], name);
    expect(shown).toBe(String.raw`a\u000ab\u202e\u0041`);
    expect(written(shown)).toEqual([]);
    expect(written(`${shown}!`)).toEqual(['610a62e280ae5c753030343121']);
    expect(written(String.raw`\u0007`)).toEqual(['5c7530303037']);
  });

  test('checks ranges, and lengths in bytes', () => {
    expect(plan({ name: 'ü'.repeat(17), interval: '4', 'radio.key': '00', serial: 'x' }).errors).toEqual({
      0: 'This takes 0 to 32 bytes, not 34',
      2: '"4" is not a whole number from 5 to 3600',
      6: 'This takes 16 bytes, not 1',
      7: 'This cannot be changed',
    });
  });
});
