/** The lines of `-e`. They are written straight into bytes, since joining strings would take as long as dissecting. */
import type { DissectionPass, Tap } from '../lib/analysis/dissection/pass.js';
import { HEX_DIGITS, formatValue } from '../lib/analysis/views/format.js';
import { ChosenValues } from '../lib/analysis/views/values.js';
import { digitCode, writeEui64 } from '../lib/codecs/core/hex.js';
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
    for (let column = 0; column < fields.length; column++) {
      const values = columns[column]!;
      this.#reserve(SHORT_VALUE_BYTES);
      for (let i = 0; i < values.length; i++) {
        if (i > 0) this.#buffer[this.#at++] = COMMA;
        this.#write(fields[column]!, values[i]!);
        this.#reserve(SHORT_VALUE_BYTES);
      }
      this.#buffer[this.#at++] = column + 1 < fields.length ? TAB : NEWLINE;
    }
    this.trace.clear();
    this.length++;
  }

  /** All that has been written since the last time. */
  take(): Uint8Array[] {
    this.#renew(CHUNK_BYTES);
    this.#heldBytes = 0;
    return this.#chunks.splice(0);
  }

  /** Just as `formatValue` has it. */
  #write(field: Field, value: FieldValue): void {
    const { type } = field;
    const buffer = this.#buffer;
    const isSmall = typeof value === 'number' && value === (value & 0x7fffffff);
    if (isSmall && type === 'dec') this.#at = writeDecimal(value, buffer, this.#at);
    else if (isSmall && type === 'hex16' && value <= 0xffff) {
      this.#at = writeHex(value, HEX_DIGITS.hex16!, buffer, this.#at);
    } else if (typeof value === 'bigint' && type === 'eui64') this.#at = writeEui64(value, buffer, this.#at);
    else if (typeof value === 'object' && type === 'ipv6') this.#at = writeAddress(value, buffer, this.#at);
    else {
      const text = formatValue(field, value);
      this.#reserve(3 * text.length);
      this.#at += this.#buffer.write(text, this.#at);
    }
  }

  #reserve(size: number): void {
    if (this.#at + size > this.#buffer.length) this.#renew(Math.max(size, CHUNK_BYTES));
  }

  #renew(size: number): void {
    this.#chunks.push(this.#buffer.subarray(0, this.#at));
    this.#heldBytes += this.#at;
    [this.#buffer, this.#at] = [Buffer.allocUnsafeSlow(size), 0];
  }
}

function writeDecimal(value: number, target: Uint8Array, start: number): number {
  let end = start + 1;
  for (let left = value; left >= 10; left = (left / 10) | 0) end++;
  for (let at = end, left = value; at > start; left = (left / 10) | 0) target[--at] = ZERO + (left % 10);
  return end;
}

function writeHex(value: number, digits: number, target: Uint8Array, at: number): number {
  target[at++] = ZERO;
  target[at++] = X;
  while (digits-- > 0) target[at++] = digitCode(value >> (4 * digits));
  return at;
}
