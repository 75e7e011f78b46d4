import { Columns } from '../../src/cli/columns.js';
import { OUTCOME_FIELDS } from '../../src/lib/analysis/dissection/frame-fields.js';
import { type DissectOptions, DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { LAYERS } from '../../src/lib/analysis/layers/index.js';
import type { RecordStore } from '../../src/lib/analysis/store/store.js';
import { FIELD_TABLE } from '../../src/lib/analysis/views/fields.js';
import { rowsOf, takeRows } from './captures.js';

export const LATE_FIELDS = [
  ...Object.values(OUTCOME_FIELDS),
  ...LAYERS.flatMap(({ lateFields = [] }) => lateFields),
];
export const EARLY_FIELDS = [...FIELD_TABLE.values()].filter(
  ({ name }) => !LATE_FIELDS.some((late) => late.name === name),
);

/** Settles a pass with a tap on it, and holds what the last tap got against a later dissection. */
export function tapFirstPass(
  store: RecordStore,
  options: DissectOptions,
  fields = EARLY_FIELDS,
  maxHeldBytes?: number,
) {
  const taps: Columns[] = [];
  const createTap = () => taps[taps.push(new Columns(fields, maxHeldBytes)) - 1];
  const pass = new DissectionPass(options, store).settled({ createTap });
  const tapped = takeRows(taps.at(-1)!);
  const later = rowsOf(pass, fields, 0, tapped.length);
  const index = tapped.findIndex((values, i) => values.some((value, column) => value !== later[i][column]));
  const column = tapped[index]?.findIndex((value, i) => value !== later[index][i]);
  const difference =
    index < 0
      ? undefined
      : {
          frame: index + 1,
          name: fields[column].name,
          tapped: tapped[index][column],
          later: later[index][column],
        };
  return { frames: tapped.length, passes: taps.length, difference };
}
