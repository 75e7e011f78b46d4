import { CodecError, FatalStreamError, attempt } from './error.js';
import { count } from './text.js';

/** Turns a byte stream into items, wherever its chunks happen to be cut. */
export interface StreamDecoder<T> {
  feed(bytes: Uint8Array): void;
  /** The next whole item, if any. Throws a CodecError for a damaged one, and goes on after it when called again, unless it is a FatalStreamError. */
  next(): T | undefined;
  /** The number of bytes fed that belong to no item yet. */
  readonly pending: number;
  /** Says that the input has stopped: `next` now throws `Truncated` for leftover bytes. Feeding starts afresh. */
  end(): void;
}

/** Takes all that the decoder has ready, up to a fatal error. */
export function drain<T>(
  decoder: StreamDecoder<T>,
  onItem: (item: T) => void,
  onDamage: (error: CodecError) => void,
): void {
  for (;;) {
    const item = attempt(() => decoder.next());
    if (item === undefined) return;
    if (item instanceof CodecError) onDamage(item);
    else onItem(item);
    if (item instanceof FatalStreamError) return;
  }
}

const SMALLEST_BUFFER = 4096;

/** The one buffer under every stream decoder. */
export abstract class BufferedDecoder<T> implements StreamDecoder<T> {
  protected ended = false;
  /** Where `held` starts in the whole stream. */
  protected position = 0;
  #buffer = new Uint8Array(0);
  #arrayBuffer: ArrayBuffer = this.#buffer.buffer;
  #start = 0;
  #end = 0;

  constructor(protected readonly protocol: string) {}

  abstract next(): T | undefined;

  get pending(): number {
    return this.#end - this.#start;
  }

  feed(bytes: Uint8Array): void {
    this.ended = false;
    if (this.#end + bytes.length > this.#buffer.length) {
      // A new buffer rather than a move within the old one: items that were handed out are views of it.
      const held = this.held;
      this.#buffer = new Uint8Array(Math.max(SMALLEST_BUFFER, held.length * 2 + bytes.length));
      this.#arrayBuffer = this.#buffer.buffer;
      this.#buffer.set(held);
      this.#start = 0;
      this.#end = held.length;
    }
    this.#buffer.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  end(): void {
    this.ended = true;
  }

  /** Says that no item or error that was handed out is still in use. The room of their bytes then serves again. */
  recycle(): void {
    if (this.#start < this.pending) return;
    this.#buffer.copyWithin(0, this.#start, this.#end);
    this.#end -= this.#start;
    this.#start = 0;
  }

  protected get held(): Uint8Array {
    return this.#view(this.#start, this.#end);
  }

  /** Returns those bytes, less the first `skipped`. */
  protected consume(size: number, skipped = 0): Uint8Array {
    const start = this.#start + skipped;
    this.#start += size;
    this.position += size;
    return this.#view(start, this.#start);
  }

  /** Drops `size` bytes, and returns the error that reports them. */
  protected discard(size: number, code: string, message: string): CodecError {
    const offset = this.position;
    return new CodecError(this.protocol, code, message, offset, this.consume(size));
  }

  /** What `next` does when it lacks bytes: wait, unless no more will come. */
  protected starve(item: string): undefined {
    if (!this.ended || this.pending === 0) return undefined;
    throw this.discard(
      this.pending,
      'Truncated',
      `The input stops ${count(this.pending, 'byte')} into ${item}`,
    );
  }

  /** A third quicker than `subarray`, and a file takes two for each record. */
  #view(start: number, end: number): Uint8Array {
    return new Uint8Array(this.#arrayBuffer, start, end - start);
  }
}
