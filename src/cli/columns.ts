/** The lines of `-e`. They are written straight into bytes, since joining strings would take as long as dissecting. */
import type { DissectionPass, Tap } from '../lib/analysis/dissection/pass.js';
import { formatValue } from '../lib/analysis/views/format.js';
import { ChosenValues } from '../lib/analysis/views/values.js';
import { hexCodesOf, writeEui64 } from '../lib/codecs/core/hex.js';
import type { Field, FieldValue } from '../lib/codecs/index.js';
import { writeAddress } from '../lib/codecs/ipv6/address.js';

const [TAB, NEWLINE, COMMA, ZERO, X] = [...'\t\n,0x'].map((character) => character.charCodeAt(0)) as [
  number,
  number,
  number,
  number,
  number,
];
const CHUNK_BYTES = 1 << 18;
/** More than any number or address takes, with what stands before and after it. */
const SHORT_VALUE_BYTES = 64;
/** A pass cannot print as it goes, since it may have to start again. Frames past this are dissected a second time. */
const MAX_HELD_BYTES = 1 << 28;

export class Columns implements Tap {
  readonly trace: ChosenValues;
  /** The number of lines so far. */
  length = 0;
  readonly #chunks: Uint8Array[] = [];
  #heldBytes = 0;
  #buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  #view = new DataView(this.#buffer.buffer);
  #at = 0;

  constructor(
    fields: readonly Field[],
    private readonly maxHeldBytes: number = MAX_HELD_BYTES,
  ) {
    this.trace = new ChosenValues(fields);
  }

  get full(): boolean {
    return this.#heldBytes >= this.maxHeldBytes;
  }

  /** Whether there is enough to be worth a write. */
  get hasChunk(): boolean {
    return this.#chunks.length > 0;
  }

  add(pass: DissectionPass, index: number): void {
    pass.dissect(index, this.trace);
    this.endFrame();
  }

  endFrame(): void {
    const { fields, columns } = this.trace;
    let at = this.#at;
    for (let column = 0; column < fields.length; column++) {
      const { values, length } = columns[column]!;
      for (let i = 0; i < length; i++) {
        if (i > 0) this.#view.setUint8(at++, COMMA);
        at = this.#reserve(this.#write(fields[column]!, values[i]!, at), SHORT_VALUE_BYTES);
      }
      this.#view.setUint8(at++, column + 1 < fields.length ? TAB : NEWLINE);
      if (length === 0) at = this.#reserve(at, SHORT_VALUE_BYTES);
    }
    this.#at = at;
    this.trace.clear();
    this.length++;
  }

  /** All that has been written since the last time. */
  take(): Uint8Array[] {
    this.#at = this.#renew(this.#at, CHUNK_BYTES);
    this.#heldBytes = 0;
    return this.#chunks.splice(0);
  }

  /** Just as `formatValue` has it. */
  #write(field: Field, value: FieldValue, at: number): number {
    const { type } = field;
    const isSmall = typeof value === 'number' && value === (value & 0x7fffffff);
    if (isSmall && type === 'dec') return writeDecimal(value, this.#view, at);
    if (isSmall && type === 'hex16' && value <= 0xffff) return writeHex16(value, this.#view, at);
    if (typeof value === 'bigint' && type === 'eui64') return writeEui64(value, this.#view, at);
    if (typeof value === 'object' && type === 'ipv6') return writeAddress(value, this.#view, at);
    const text = formatValue(field, value);
    const start = this.#reserve(at, 3 * text.length);
    return start + this.#buffer.write(text, start);
  }

  /** Returns where to go on. */
  #reserve(at: number, size: number): number {
    return at + size <= this.#buffer.length ? at : this.#renew(at, Math.max(size, CHUNK_BYTES));
  }

  #renew(at: number, size: number): 0 {
    this.#chunks.push(this.#buffer.subarray(0, at));
    this.#heldBytes += at;
    this.#buffer = Buffer.allocUnsafeSlow(size);
    this.#view = new DataView(this.#buffer.buffer);
    return 0;
  }
}

function writeDecimal(value: number, target: DataView, start: number): number {
  let end = start + 1;
  for (let bound = 10; bound <= value; bound *= 10) end++;
  for (let at = end, left = value; at > start; left = (left / 10) | 0) {
    target.setUint8(--at, ZERO + (left % 10));
  }
  return end;
}

function writeHex16(value: number, target: DataView, at: number): number {
  target.setUint16(at, (ZERO << 8) | X);
  target.setInt32(at + 2, hexCodesOf(value), true);
  return at + 6;
}
