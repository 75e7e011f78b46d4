/**
 * Values in a payload. Integers are little-endian. A string or byte string has its length before it:
 * 0x80 + n up to 126, or else ff and a u16.
 */
import { CodecError } from '../core/error.js';
import type { Field, Trace } from '../core/field.js';
import { ByteReader } from '../core/reader.js';
import { count, encodeText, strictText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { stError } from './errors.js';
import { encodeFrame } from './frame.js';

const SHORT = 0x80;
const LONG = 0xff;

/** Each read that fails is a `PayloadError`. `subject` names the value in it. */
export class PayloadReader extends ByteReader {
  constructor(payload: Uint8Array, trace?: Trace) {
    super('st', payload, 0, payload.length, trace);
  }

  protected override lack(size: number, subject: Field | string): CodecError {
    return stError('PayloadError', super.lack(size, subject).message, this.offset);
  }

  u8(subject: Field | string = 'A u8'): number {
    return this.uint(1, subject);
  }

  u16(subject: Field | string = 'A u16'): number {
    return this.uint(2, subject);
  }

  u32(subject: Field | string = 'A u32'): number {
    return this.uint(4, subject);
  }

  i32(subject = 'An i32'): number {
    return this.uint(4, subject) | 0;
  }

  byteString(subject: Field | string = 'A byte string'): Uint8Array {
    const prefix = this.u8('A length');
    if (prefix < SHORT) throw this.error('PayloadError', 'A byte string has no length before it');
    return this.take(prefix === LONG ? this.u16('A length') : prefix - SHORT, subject);
  }

  /** With a length before it, and valid UTF-8. */
  prefixedString(subject: Field | string = 'A string'): string {
    const text = strictText(this.byteString(typeof subject === 'string' ? subject : subject.label));
    if (text === undefined) throw this.error('PayloadError', 'A string is not valid UTF-8');
    return this.note(subject, text);
  }

  /** With a length before it, or else the run of printable ASCII that starts here. */
  string(subject = 'A string'): string {
    this.need(1, subject);
    if (this.bytes[this.offset]! >= SHORT) return this.prefixedString(subject);
    const length = this.bytes.subarray(this.offset, this.end).findIndex((byte) => byte < 0x20 || byte > 0x7e);
    return strictText(this.take(length < 0 ? this.remaining : length, subject))!;
  }

  /** Returns `value` if nothing is left over. */
  finished<T>(value: T): T {
    if (this.remaining === 0) return value;
    throw stError('PayloadError', `The payload has ${count(this.remaining, 'byte')} left over`, this.offset);
  }
}

/** Builds a payload, or with `frame`, a whole frame. `bytes` and `text` write no length. */
export class PayloadWriter extends ByteWriter {
  constructor() {
    super('st');
  }

  u8(value: number): this {
    return this.uint(1, value);
  }

  u16(value: number): this {
    return this.uint(2, value);
  }

  u32(value: number): this {
    return this.uint(4, value);
  }

  i32(value: number): this {
    if ((value | 0) !== value) throw new CodecError('st', 'OutOfRange', `${value} is not a 32-bit integer`);
    return this.uint(4, value >>> 0);
  }

  text(text: string): this {
    return this.bytes(encodeText(text));
  }

  byteString(bytes: Uint8Array): this {
    if (bytes.length > 0xffff) {
      throw stError('PayloadError', `A string has at most 65,535 bytes, not ${bytes.length}`);
    }
    return (
      bytes.length < LONG - SHORT ? this.u8(SHORT + bytes.length) : this.u8(LONG).u16(bytes.length)
    ).bytes(bytes);
  }

  string(text: string): this {
    return this.byteString(encodeText(text));
  }

  frame(verb: number): Uint8Array {
    return encodeFrame({ verb, payload: this.written() });
  }
}
