import { CodecError, attempt } from '../core/error.js';
import { encodeFrame } from './encode.js';
import type { Limits } from './limits.js';
import { FrameDecoder } from './stream.js';
import type { Value } from './value.js';

/** A socket, a serial port or a pipe. */
export interface ByteStream {
  /** The next bytes, or nothing at the end of the stream. */
  read(): Promise<Uint8Array | undefined>;
  /** May keep the bytes. */
  write(bytes: Uint8Array): Promise<unknown> | void;
}

export const WRITE_BUFFER_BYTES = 8192;

/** Whole frames over a byte stream, by the contract of mini-redis. Calls that overlap take turns in each direction. */
export class Connection {
  readonly #decoder: FrameDecoder;
  #failure: CodecError | undefined;
  #ended = false;
  #reads: Promise<unknown> = Promise.resolve();
  #writes: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly stream: ByteStream,
    private readonly limits: Partial<Limits> = {},
  ) {
    this.#decoder = new FrameDecoder(limits);
  }

  /** Nothing after a clean close. Once it has thrown a CodecError, it always does. */
  readFrame(): Promise<Value | undefined> {
    const reading = this.#reads.then(() => this.#read());
    this.#reads = reading.catch(() => {});
    return reading;
  }

  /** Nothing is left waiting when it resolves. Nothing is written of a value that cannot be encoded. */
  async writeFrame(value: Value): Promise<void> {
    const bytes = encodeFrame(value, this.limits);
    // A write that fails may leave half a frame behind, so those after it fail too.
    await (this.#writes = this.#writes.then(async () => {
      for (let at = 0; at < bytes.length; at += WRITE_BUFFER_BYTES) {
        await this.stream.write(bytes.subarray(at, at + WRITE_BUFFER_BYTES));
      }
    }));
  }

  async #read(): Promise<Value | undefined> {
    for (;;) {
      const value = this.#failure ?? attempt(() => this.#decoder.next());
      if (value instanceof CodecError) throw (this.#failure = value);
      if (value || this.#ended) return value;
      const bytes = await this.stream.read();
      this.#ended = !bytes;
      if (bytes) this.#decoder.feed(bytes);
      else this.#decoder.end();
    }
  }
}
