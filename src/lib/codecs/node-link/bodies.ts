/** What is inside sealed requests and replies. Each decoder refuses bytes that are missing or left over. */
import { PayloadReader, PayloadWriter } from '../st/index.js';
import { KEY_BYTES, MAX_BODY_BYTES } from './messages.js';
import { type Change, type Setting, hasFlag } from './settings.js';

export const MAX_OPERATORS = 8;
export const MAX_OPERATOR_NAME_BYTES = 24;

/** The codes of a sealed ERROR. */
export const REFUSAL = {
  malformed: 1,
  forbidden: 6,
  unsupported: 7,
  badValue: 8,
  staleRevision: 9,
  trial: 10,
  storageFailed: 11,
  operators: 12,
} as const;

export interface Operator {
  publicKey: Uint8Array;
  level: number;
  name: string;
}

export interface Page<T> {
  total: number;
  items: T[];
}

export interface ValuesPage extends Page<Uint8Array> {
  revision: number;
  /** The id of the running trial, or 0. */
  trialId: number;
}

export interface Write {
  /** The revision that the changes were made against. */
  revision: number;
  /** Both 0 for a write that is stored at once. */
  trialId: number;
  trialSeconds: number;
  changes: Change[];
}

function readAll<T>(reader: PayloadReader, read: (reader: PayloadReader) => T): T[] {
  const items: T[] = [];
  while (reader.remaining > 0) items.push(read(reader));
  return items;
}

/** Appends as many items as fit a reply, which has OK before its body. */
function fill<T>(
  writer: PayloadWriter,
  items: readonly T[],
  write: (writer: PayloadWriter, item: T) => unknown,
): Uint8Array {
  for (const item of items) {
    const { length } = writer;
    write(writer, item);
    if (writer.length >= MAX_BODY_BYTES) return writer.finish().subarray(0, length);
  }
  return writer.finish();
}

export function encodeU32(value: number): Uint8Array {
  return new PayloadWriter().u32(value).finish();
}

/** A revision or a trial id. */
export function decodeU32(body: Uint8Array): number {
  const reader = new PayloadReader(body);
  return reader.finished(reader.u32());
}

export function encodeSettingsPage({ total, items }: Page<Setting>): Uint8Array {
  return fill(
    new PayloadWriter().u8(total),
    items,
    (writer, { key, label, type, writeLevel, flags, min, max, extra }) =>
      writer.string(key).string(label).u8(type).u8(writeLevel).u8(flags).i32(min).i32(max).string(extra),
  );
}

export function decodeSettingsPage(body: Uint8Array): Page<Setting> {
  const reader = new PayloadReader(body);
  const total = reader.u8();
  const items = readAll(reader, (): Setting => ({
    key: reader.prefixedString(),
    label: reader.prefixedString(),
    type: reader.u8(),
    writeLevel: reader.u8(),
    flags: reader.u8(),
    min: reader.i32(),
    max: reader.i32(),
    extra: reader.prefixedString(),
  }));
  return { total, items };
}

export function encodeValuesPage({ revision, trialId, total, items }: ValuesPage): Uint8Array {
  return fill(new PayloadWriter().u32(revision).u32(trialId).u8(total), items, (writer, value) =>
    writer.byteString(value),
  );
}

export function decodeValuesPage(body: Uint8Array): ValuesPage {
  const reader = new PayloadReader(body);
  return {
    revision: reader.u32(),
    trialId: reader.u32(),
    total: reader.u8(),
    items: readAll(reader, () => reader.byteString().slice()),
  };
}

export function encodeWrite({ revision, trialId, trialSeconds, changes }: Write): Uint8Array {
  const writer = new PayloadWriter().u32(revision).u32(trialId).u16(trialSeconds);
  for (const { key, value } of changes) writer.string(key).byteString(value);
  return writer.finish();
}

export function decodeWrite(body: Uint8Array): Write {
  const reader = new PayloadReader(body);
  const write = { revision: reader.u32(), trialId: reader.u32(), trialSeconds: reader.u16() };
  const changes = readAll(reader, () => ({
    key: reader.prefixedString(),
    value: reader.byteString().slice(),
  }));
  if (changes.length > 0 && (write.trialId === 0) === (write.trialSeconds === 0)) {
    return { ...write, changes };
  }
  throw reader.error(
    'PayloadError',
    'A write has at least one change, and a trial has both an id and a length',
  );
}

/** The writes that carry these changes: one if they fit, or else several, with those that may cut the link apart and last. */
export function splitChanges(settings: readonly Setting[], changes: readonly Change[]): Change[][] {
  const fits = (part: readonly Change[]): boolean =>
    encodeWrite({ revision: 0, trialId: 0, trialSeconds: 0, changes: [...part] }).length <= MAX_BODY_BYTES;
  if (fits(changes)) return changes.length > 0 ? [[...changes]] : [];
  const risky = new Set(settings.filter((setting) => hasFlag(setting, 'mayCutLink')).map(({ key }) => key));
  return [false, true].flatMap((last) => {
    const parts: Change[][] = [];
    for (const change of changes.filter(({ key }) => risky.has(key) === last)) {
      if (parts.length > 0 && fits([...parts.at(-1)!, change])) parts.at(-1)!.push(change);
      else parts.push([change]);
    }
    return parts;
  });
}

function writeOperator(writer: PayloadWriter, { publicKey, level, name }: Operator): PayloadWriter {
  return writer.bytes(publicKey).u8(level).string(name);
}

function readOperator(reader: PayloadReader): Operator {
  return {
    publicKey: reader.take(KEY_BYTES, 'A public key').slice(),
    level: reader.u8(),
    name: reader.prefixedString(),
  };
}

export function encodeOperator(operator: Operator): Uint8Array {
  return writeOperator(new PayloadWriter(), operator).finish();
}

export function decodeOperator(body: Uint8Array): Operator {
  const reader = new PayloadReader(body);
  return reader.finished(readOperator(reader));
}

export function encodeOperators(operators: readonly Operator[]): Uint8Array {
  return operators.reduce(writeOperator, new PayloadWriter().u8(operators.length)).finish();
}

export function decodeOperators(body: Uint8Array): Operator[] {
  const reader = new PayloadReader(body);
  return reader.finished(Array.from({ length: reader.u8() }, () => readOperator(reader)));
}

export function encodeRefusal(code: number, text: string): Uint8Array {
  return new PayloadWriter().u8(code).string(text).finish();
}

export function decodeRefusal(body: Uint8Array): { code: number; text: string } {
  const reader = new PayloadReader(body);
  return reader.finished({ code: reader.u8(), text: reader.prefixedString() });
}
