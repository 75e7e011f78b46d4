/** A node's settings: how it describes them, and what their values mean. */
import { hexNumber, toHex } from '../core/hex.js';
import { count, strictText } from '../core/text.js';
import { PayloadReader, PayloadWriter } from '../st/index.js';

export const TYPE = { bool: 1, integer: 2, text: 3, bytes: 4, choice: 5 } as const;
export const FLAG = { secret: 1, readOnly: 2, mayCutLink: 4 } as const;
export const MAX_VALUE_BYTES = 255;

export interface Setting {
  key: string;
  label: string;
  type: number;
  writeLevel: number;
  flags: number;
  /** The range of an integer, or the length in bytes of text and bytes. */
  min: number;
  max: number;
  /** An integer's unit, or the choices with `|` between them. */
  extra: string;
}

export interface Change {
  key: string;
  value: Uint8Array;
}

export function hasFlag({ flags }: Setting, flag: keyof typeof FLAG): boolean {
  return (flags & FLAG[flag]) !== 0;
}

/** A type from a later version of the link can be shown, but not changed. */
export function isWritable(setting: Setting): boolean {
  return !hasFlag(setting, 'readOnly') && setting.type >= TYPE.bool && setting.type <= TYPE.choice;
}

export function choicesOf({ extra }: Setting): string[] {
  return extra.split('|');
}

export function encodeInteger(value: number): Uint8Array {
  return new PayloadWriter().i32(value).finish();
}

export function decodeInteger(value: Uint8Array | undefined): number | undefined {
  return value?.length === 4 ? new PayloadReader(value).i32() : undefined;
}

/** Why the setting cannot take this value; nothing if it can. It never quotes the value, which may be a secret. */
export function faultOf(setting: Setting, value: Uint8Array): string | undefined {
  const { type, min, max } = setting;
  if (!isWritable(setting)) return 'This cannot be changed';
  if (type === TYPE.bool || type === TYPE.choice) {
    return value.length === 1 && value[0]! < (type === TYPE.bool ? 2 : choicesOf(setting).length)
      ? undefined
      : 'This is not one of the choices';
  }
  if (type === TYPE.integer) {
    const number = decodeInteger(value) ?? NaN;
    return number >= min && number <= max ? undefined : `This takes a whole number from ${min} to ${max}`;
  }
  if (type === TYPE.text && strictText(value) === undefined) return 'This takes UTF-8 text';
  const most = Math.min(max, MAX_VALUE_BYTES);
  if (value.length >= min && value.length <= most) return undefined;
  return `This takes ${min === most ? '' : `${min} to `}${count(most, 'byte')}, not ${value.length}`;
}

/** A PAN is in hex, as it is everywhere else. */
export function formatInteger({ key }: Setting, value: number): string {
  return key === 'radio.pan' && value >= 0 ? hexNumber(value, 4) : String(value);
}

/** A value as it is typed. One that does not fit its type is shown as hex. Not for secrets. */
export function formatValue(setting: Setting, value: Uint8Array): string {
  const byte = value.length === 1 ? value[0]! : -1;
  const spelt: Record<number, () => string | undefined> = {
    [TYPE.bool]: () => ['off', 'on'][byte],
    [TYPE.integer]: () => (value.length === 4 ? formatInteger(setting, decodeInteger(value)!) : undefined),
    [TYPE.text]: () => strictText(value),
    [TYPE.choice]: () => choicesOf(setting)[byte],
  };
  return spelt[setting.type]?.() ?? toHex(value);
}

/** For a person, with the unit. A secret is never spelt. `value` is as RECALL gives it. */
export function describeValue(setting: Setting, value: Uint8Array): string {
  if (hasFlag(setting, 'secret')) return value[0] ? 'set' : 'not set';
  const text = formatValue(setting, value);
  if (setting.type === TYPE.text) return JSON.stringify(text);
  return setting.type === TYPE.integer && setting.extra ? `${text} ${setting.extra}` : text || 'empty';
}

/** "15 → 20", or for a secret, only that it changes. */
export function describeChange(setting: Setting, from: Uint8Array, to: Uint8Array): string {
  return `${describeValue(setting, from)} → ${hasFlag(setting, 'secret') ? 'a new secret' : describeValue(setting, to)}`;
}
