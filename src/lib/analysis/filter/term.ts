import { printable } from '../../codecs/core/text.js';
import { type Field, type FieldValue, toHex } from '../../codecs/index.js';
import { formatValue } from '../views/format.js';
import { kindOf } from './literals.js';

/** Of a longer value, a term tests the start. */
const MAX_LENGTH = 256;

export function quote(text: string): string {
  return `"${printable(text.replace(/["\\]/g, '\\$&'))}"`;
}

/** The filter that selects the frames in which this field has this value. */
export function termFor(field: Field, value: FieldValue): string {
  const { name } = field;
  const kind = kindOf(field);
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    return Number.isFinite(value) ? `${name} == ${value.toExponential().replace('e+0', '')}` : name;
  }
  if (typeof value === 'string' && kind === 'text') {
    if (value.length <= MAX_LENGTH) return `${name} == ${quote(value)}`;
    return `${name} contains ${quote(value.slice(0, MAX_LENGTH).replace(/[\ud800-\udbff]$/, ''))}`;
  }
  if (value instanceof Uint8Array && kind === 'bytes') {
    const slice = value.length > MAX_LENGTH ? `[:${MAX_LENGTH}]` : '';
    return `${name}${slice} == ${toHex(value.subarray(0, MAX_LENGTH), ':') || '""'}`;
  }
  return `${name} == ${formatValue(field, value)}`;
}
