import { CodecError, checkRange } from './error.js';

/** By size in bytes. */
const LARGEST: readonly number[] = Array.from({ length: 7 }, (_, size) => 256 ** size - 1);

/** Writes into a buffer that grows, or into the one given, where `BufferFull` ends the write. */
export class ByteWriter {
  length = 0;
  #buffer: Uint8Array;
  readonly #fixed: boolean;

  constructor(
    readonly protocol: string,
    target?: Uint8Array,
  ) {
    this.#buffer = target ?? new Uint8Array(64);
    this.#fixed = target !== undefined;
  }

  /** All the room there is. A write may replace it. */
  get buffer(): Uint8Array {
    return this.#buffer;
  }

  /** An unsigned little-endian integer of up to 6 bytes. `what` names it if it is out of range. */
  uint(size: number, value: number, what = 'The value'): this {
    return this.#integer(size, value, what, true);
  }

  uintBE(size: number, value: number, what = 'The value'): this {
    return this.#integer(size, value, what, false);
  }

  int8(value: number, what = 'The value'): this {
    return this.uint(1, checkRange(this.protocol, what, value, -128, 127) & 0xff);
  }

  uint64(value: bigint, what = 'The value', littleEndian = true): this {
    if (BigInt.asUintN(64, value) !== value) {
      throw new CodecError(
        this.protocol,
        'OutOfRange',
        `${what} does not fit 64 bits: ${value}`,
        this.length,
      );
    }
    this.#view(8).setBigUint64(0, value, littleEndian);
    return this;
  }

  float32(value: number): this {
    this.#view(4).setFloat32(0, value, true);
    return this;
  }

  bytes(bytes: ArrayLike<number>): this {
    const at = this.claim(bytes.length);
    this.#buffer.set(bytes, at);
    return this;
  }

  zeros(size: number): this {
    for (let at = this.claim(size); at < this.length; at++) this.#buffer[at] = 0;
    return this;
  }

  /** Zeros up to the next multiple of `size`. */
  align(size: number): this {
    return this.zeros((size - (this.length % size)) % size);
  }

  /** A view of what has been written. */
  written(): Uint8Array {
    return this.#buffer.subarray(0, this.length);
  }

  /** A copy of what has been written, in a buffer of its own. */
  finish(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.written());
  }

  #integer(size: number, value: number, what: string, littleEndian: boolean): this {
    let left = checkRange(this.protocol, what, value, 0, LARGEST[size]!);
    const at = this.claim(size);
    for (let i = 0; i < size; i++, left = size > 4 ? Math.floor(left / 256) : left >>> 8) {
      this.#buffer[littleEndian ? at + i : at + size - 1 - i] = left;
    }
    return this;
  }

  #view(size: number): DataView {
    const at = this.claim(size);
    return new DataView(this.#buffer.buffer, this.#buffer.byteOffset + at, size);
  }

  /** Makes room for bytes that the caller writes into `buffer`, all of them. Returns where they start. */
  claim(size: number): number {
    const at = this.length;
    if (at + size > this.#buffer.length) {
      if (this.#fixed) {
        const message = `The output does not fit a buffer of ${this.#buffer.length} bytes`;
        throw new CodecError(this.protocol, 'BufferFull', message, at);
      }
      const grown = new Uint8Array(Math.max(at + size, this.#buffer.length * 2));
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    this.length += size;
    return at;
  }
}
