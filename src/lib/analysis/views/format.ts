import { formatEui64, hexNumber } from '../../codecs/core/hex.js';
import { printable, shorten } from '../../codecs/core/text.js';
import { type Field, type FieldValue, ipv6, toHex } from '../../codecs/index.js';

export const HEX_DIGITS: Partial<Record<Field['type'], number>> = {
  hex8: 2,
  hex16: 4,
  hex24: 6,
  hex32: 8,
  hex64: 16,
};

/** As `tshark -T fields` spells it. */
export function formatValue(field: Field, value: FieldValue): string {
  if (typeof value === 'object') return field.type === 'ipv6' ? ipv6.formatAddress(value) : toHex(value);
  if (typeof value === 'string') return printable(value);
  if (field.type === 'eui64') return formatEui64(typeof value === 'bigint' ? value : BigInt(value));
  const digits = field.type === 'dec' ? undefined : HEX_DIGITS[field.type];
  if (digits) return hexNumber(value, digits);
  if (typeof value === 'bigint') return String(value);
  return Number.isInteger(value) ? decimal(value) : String(Number(value.toPrecision(6)));
}

const THREE_DIGITS: readonly string[] = Array.from({ length: 1000 }, (_, n) => String(n).padStart(3, '0'));

/** V8 caches the text of every number, so a million frame numbers would each be kept through a garbage collection. */
function decimal(value: number): string {
  return value < 1000 || value >= 2 ** 31
    ? `${value}`
    : `${Math.floor(value / 1000)}${THREE_DIGITS[value % 1000]}`;
}

/** For a person: with the value's name and unit. */
export function describe(field: Field, value: FieldValue): string {
  if (field.type === 'bool') return value ? 'yes' : 'no';
  if (value instanceof Uint8Array && field.type !== 'ipv6') {
    return shorten(toHex(value.subarray(0, 65), ' '), 192);
  }
  const name = typeof value === 'number' ? field.names?.[value] : undefined;
  if (name) {
    return `${name} (${field.mask && Number(value) < 10 ? String(value) : formatValue(field, value)})`;
  }
  return field.unit ? `${formatValue(field, value)} ${field.unit}` : formatValue(field, value);
}

/** JSON text. Numbers that a double might not hold are strings. */
export function toJson(field: Field, value: FieldValue): string {
  if (field.type === 'json') return String(value);
  if (field.type === 'bool') return String(value === 1);
  if (typeof value === 'number') return JSON.stringify(value);
  return printable(JSON.stringify(typeof value === 'string' ? value : formatValue(field, value)));
}
