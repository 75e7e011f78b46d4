/** Traced values as the parts of a frame's line in the list. Each gives nothing for a field that the frame lacks. */
import { asciiOf, count } from '../../codecs/core/text.js';
import type { Field } from '../../codecs/index.js';
import { formatValue } from '../views/format.js';
import type { FieldValues } from '../views/values.js';

export type Part = string | number | false | undefined;

export function joinParts(...parts: Part[]): string {
  return parts.filter(Boolean).join(', ');
}

/** The innermost value of the first of these fields that has one. */
export function formatted(values: FieldValues, ...fields: Field[]): string {
  const field = fields.find((candidate) => values.has(candidate));
  return field ? formatValue(field, values.all(field).at(-1)!) : '';
}

export function named(values: FieldValues, field: Field, otherwise = field.label): string | undefined {
  const value = values.number(field);
  if (value === undefined) return undefined;
  return field.names?.[value] ?? `${otherwise} ${formatValue(field, value)}`;
}

export function labelled(values: FieldValues, label: string, field: Field): Part {
  return values.has(field) && `${label} ${formatted(values, field)}`;
}

/** Bytes as their text, or else as their number. */
export function content(values: FieldValues, field: Field): Part {
  const bytes = values.first(field);
  if (!(bytes instanceof Uint8Array)) return false;
  const text = bytes.length >= 3 && asciiOf(bytes);
  return text ? JSON.stringify(text) : count(bytes.length, 'byte');
}
