import { CodecError } from './error.js';
import { type Field, type FieldValue, type Trace, unpack, wants } from './field.js';
import { count } from './text.js';
import { uint64At } from './uint64.js';

/** What is being read: a field, which is traced, or just words for an error message. */
export type Subject = Field | string;

/** Where a decoder's input lies in its bytes, and who is told of its fields. By default: all of them, and nobody. */
export interface Span {
  start?: number;
  end?: number;
  trace?: Trace;
}

export function readerOf(protocol: string, bytes: Uint8Array, { start, end, trace }: Span): ByteReader {
  return new ByteReader(protocol, bytes, start, end, trace);
}

/** For a decoder of exactly one frame, which ended at `offset`. */
export function checkEnd(protocol: string, offset: number, end: number): void {
  if (offset === end) return;
  throw new CodecError(
    protocol,
    'TrailingBytes',
    `The frame is followed by ${count(end - offset, 'byte')}`,
    offset,
  );
}

/** The span of `bytes` that a view of them covers, for the decoder of the next layer. */
export function spanOf(
  bytes: Uint8Array,
  view: Uint8Array,
  trace?: Trace,
): Span & { start: number; end: number } {
  const start = view.byteOffset - bytes.byteOffset;
  return { start, end: start + view.length, trace };
}

/** Reads `bytes` from `offset` up to `end`. Offsets stay absolute, so nested layers share one buffer. */
export class ByteReader {
  #word = 0;
  #lastStart: number;

  constructor(
    readonly protocol: string,
    readonly bytes: Uint8Array,
    public offset: number = 0,
    public end: number = bytes.length,
    readonly trace?: Trace,
  ) {
    this.#lastStart = offset;
  }

  get remaining(): number {
    return this.end - this.offset;
  }

  /** What is left, for a decoder that takes bytes and a span. */
  get span(): Span {
    return { start: this.offset, end: this.end, trace: this.trace };
  }

  /** A view of what is left. The reader stays where it is. */
  peek(): Uint8Array {
    return this.bytes.subarray(this.offset, this.end);
  }

  /** An error that points at what was read last. */
  error(code: string, message: string): CodecError {
    return new CodecError(this.protocol, code, message, this.#lastStart);
  }

  need(size: number, subject: Subject): void {
    if (!(size <= this.end - this.offset)) throw this.lack(size, subject);
  }

  protected lack(size: number, subject: Subject): CodecError {
    const what = typeof subject === 'string' ? subject : subject.label;
    const message = `${what} needs ${count(size, 'byte')}, found ${this.remaining}`;
    return new CodecError(this.protocol, 'Truncated', message, this.offset);
  }

  /** The sizes that nearly all fields have are written out, so that V8 can inline them and keep to integers. */
  uint8(subject: Subject): number {
    return this.#integer(subject, this.bytes[this.skip(1, subject)]!);
  }

  uint16(subject: Subject): number {
    const at = this.skip(2, subject);
    return this.#integer(subject, this.bytes[at]! | (this.bytes[at + 1]! << 8));
  }

  uint16BE(subject: Subject): number {
    const at = this.skip(2, subject);
    return this.#integer(subject, (this.bytes[at]! << 8) | this.bytes[at + 1]!);
  }

  /** An unsigned little-endian integer of up to 6 bytes. */
  uint(size: number, subject: Subject): number {
    const start = this.skip(size, subject);
    let value = 0;
    for (let at = start + size - 1; at >= start; at--) value = value * 256 + this.bytes[at]!;
    this.#word = value | 0;
    return this.note(subject, value);
  }

  /** An unsigned big-endian integer of up to 6 bytes. */
  uintBE(size: number, subject: Subject): number {
    const start = this.skip(size, subject);
    let value = 0;
    for (let at = start; at < start + size; at++) value = value * 256 + this.bytes[at]!;
    this.#word = value | 0;
    return this.note(subject, value);
  }

  int8(subject: Subject): number {
    return this.note(subject, (this.bytes[this.skip(1, subject)]! << 24) >> 24);
  }

  uint64(subject: Subject, littleEndian = true): bigint {
    return this.note(subject, uint64At(this.bytes, this.skip(8, subject), littleEndian));
  }

  float32(subject: Subject): number {
    scratchBytes.set(this.#view(4, subject));
    return this.note(subject, scratch.getFloat32(0, true));
  }

  /** A view, not a copy. */
  take(size: number, subject: Subject): Uint8Array {
    const view = this.#view(size, subject);
    return size === 0 ? view : this.note(subject, view);
  }

  rest(subject: Subject): Uint8Array {
    return this.take(this.remaining, subject);
  }

  /** Whether there is a trace, and it has use for this field. */
  wants(field: Field): boolean {
    return this.trace !== undefined && wants(this.trace, field);
  }

  /** As `take`, for bytes that only a trace has use for. */
  show(size: number, field: Field): void {
    if (size > 0 && this.wants(field)) this.take(size, field);
    else this.skip(size, field);
  }

  showRest(field: Field): void {
    this.show(this.remaining, field);
  }

  /** Passes over `size` bytes and returns where they start. */
  skip(size: number, subject: Subject): number {
    const start = this.offset;
    if (!(size <= this.end - start)) throw this.lack(size, subject);
    this.offset = start + size;
    return (this.#lastStart = start);
  }

  /** A reader for the next `size` bytes, which this one passes over. */
  nested(size: number, subject: Subject): ByteReader {
    const start = this.skip(size, subject);
    return new ByteReader(this.protocol, this.bytes, start, start + size, this.trace);
  }

  /** A part of the integer that was read last. */
  bits(field: Field): number {
    return this.note(field, unpack(field, this.#word));
  }

  flag(field: Field): boolean {
    return this.bits(field) === 1;
  }

  /** Traces these parts of the integer that was read last. */
  parts(...fields: readonly Field[]): void {
    if (this.trace) this.partsIn(fields);
  }

  /** The same for a list that is made once, in what every frame runs. */
  partsIn(fields: readonly Field[]): void {
    const { trace } = this;
    if (trace) for (const part of fields) if (wants(trace, part)) this.bits(part);
  }

  /** Traces a value that stands for the bytes read last. */
  note<T extends FieldValue>(subject: Subject, value: T): T {
    if (this.trace !== undefined && typeof subject !== 'string') {
      this.trace.field(subject, value, this.#lastStart, this.offset - this.#lastStart);
    }
    return value;
  }

  /** A reader of another protocol for all that this one has left. */
  within(protocol: string): ByteReader {
    return new ByteReader(protocol, this.bytes, this.offset, this.end, this.trace);
  }

  /** Traces all that `read` reads as the children of `field`. With `argument`, `read` need not be a new closure. */
  group<T, A = undefined>(field: Field, read: (reader: ByteReader, argument: A) => T, argument?: A): T {
    const { trace } = this;
    if (!trace) return read(this, argument as A);
    trace.open(field, this.offset);
    try {
      return read(this, argument as A);
    } finally {
      trace.close(this.offset);
    }
  }

  #integer(subject: Subject, value: number): number {
    this.#word = value;
    if (this.trace !== undefined) this.note(subject, value);
    return value;
  }

  #view(size: number, subject: Subject): Uint8Array {
    const start = this.skip(size, subject);
    return this.bytes.subarray(start, start + size);
  }
}

const scratchBytes: Uint8Array = new Uint8Array(4);
const scratch: DataView = new DataView(scratchBytes.buffer);
