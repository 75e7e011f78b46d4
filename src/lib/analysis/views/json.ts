import { type Field, wpan } from '../../codecs/index.js';
import type { DissectionPass } from '../dissection/pass.js';
import { toJson } from './format.js';
import { FieldValues } from './values.js';

export type LineFormat = (capture: DissectionPass, index: number) => string;

export function valuesOf(capture: DissectionPass, index: number): FieldValues {
  const values = new FieldValues();
  capture.dissect(index, values);
  return values;
}

/** Of frames given as hex, these describe only the record that was made up to hold them. */
const MADE_UP = /^(?:frame\.(?:time|len|cap_len|error_offset)|exported_pdu)/;

/** The fields asked for, or else all that have a value. One that occurs several times is an array. */
export function jsonFormat(fields: readonly Field[] | undefined, { bare = false } = {}): LineFormat {
  const names = fields && new Set(fields.map(({ name }) => name));
  const wanted = ({ name, type }: Field): boolean =>
    names?.has(name) ?? (type !== 'group' && !(bare && MADE_UP.test(name)));
  return (capture, index) => {
    const members: string[] = [];
    for (const { field, values } of valuesOf(capture, index).byName.values()) {
      if (!wanted(field) || (bare && field === wpan.FIELDS.fcsOk && capture.layout.footer === 'none')) {
        continue;
      }
      const texts = values.map((value) => toJson(field, value));
      members.push(`"${field.name}":${texts.length === 1 ? texts[0] : `[${texts.join(',')}]`}`);
    }
    return `{${members.join(',')}}`;
  };
}
