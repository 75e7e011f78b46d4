import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Column, Links } from '../../src/lib/analysis/store/column.js';

/** Few enough that some are set twice, on both sides of a page's edge. */
const index = fc.oneof(fc.integer({ min: 16_380, max: 16_388 }), fc.constantFrom(0, 19_999_999));

function holdsWhatAMapDoes(create, value) {
  fc.assert(
    fc.property(fc.array(fc.tuple(index, value), { maxLength: 30 }), (writes) => {
      const column = create();
      for (const [at, number] of writes) column.set(at, number);
      const expected = new Map([[16_379, 0], [40_000, 0], ...writes]);
      expect([...expected.keys()].map((at) => column.get(at))).toEqual([...expected.values()]);
    }),
    { seed: 15154 },
  );
}

test('a column keeps the numbers in a page when a larger one, a negative one or a fraction joins them', () => {
  const edges = [0, 1, 255, 256, 65_535, 65_536, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 53, -1, 0.5];
  holdsWhatAMapDoes(() => new Column(), fc.constantFrom(...edges));
});

test('a link leads to the frame itself, to one near or far on either side, or to none', () => {
  holdsWhatAMapDoes(
    () => new Links(),
    fc.oneof(
      fc.constant(0),
      index.map((at) => at + 1),
    ),
  );
});
