/** The ways in which `framedeck decode` prints a frame. */
import { FIELD_TABLE } from '../lib/analysis/views/fields.js';
import { suggestionFor } from '../lib/analysis/filter/names.js';
import { formatValue } from '../lib/analysis/views/format.js';
import type { LineFormat } from '../lib/analysis/views/json.js';
import { ChosenValues } from '../lib/analysis/views/values.js';
import { rowOf } from '../lib/analysis/views/views.js';
import type { Field } from '../lib/codecs/index.js';
import { CommandError } from './errors.js';

export function lookUpField(name: string): Field {
  const field = FIELD_TABLE.get(name);
  if (field) return field;
  const hint = suggestionFor(name) ?? '"framedeck fields" lists them all';
  throw new CommandError('UnknownField', `There is no field "${name}". ${hint}`);
}

export const summaryFormat: LineFormat = (capture, index) => {
  const { time, source, destination, protocol, length, info, problem } = rowOf(capture, index);
  const route = `${source.padStart(23)} ${source || destination ? '→' : ' '} ${destination.padEnd(23)}`;
  const text = [info, problem && `[${problem}]`].filter(Boolean).join(' ');
  return `${String(index + 1).padStart(6)} ${time.padStart(11)} ${route} ${protocol.padEnd(8)} ${String(length).padStart(4)} ${text}`;
};

export function fieldsFormat(fields: readonly Field[]): LineFormat {
  const chosen = new ChosenValues(fields);
  return (capture, index) => {
    capture.dissect(index, chosen.clear());
    return lineOf(chosen);
  };
}

export function lineOf({ fields, columns }: ChosenValues): string {
  let line = '';
  for (let column = 0; column < fields.length; column++) {
    const values = columns[column]!;
    if (column > 0) line += '\t';
    for (let i = 0; i < values.length; i++)
      line += (i > 0 ? ',' : '') + formatValue(fields[column]!, values[i]!);
  }
  return line;
}
