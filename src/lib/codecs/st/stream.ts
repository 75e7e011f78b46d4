import { BufferedDecoder } from '../core/stream.js';
import { count } from '../core/text.js';
import { END, MAX_FRAME_BYTES, scan } from './frame.js';

/** Splits a stream into frames as they were sent, for `decodeFrame`. Zeros between frames are skipped. */
export class FrameSplitter extends BufferedDecoder<Uint8Array> {
  #scanned = 1;
  /** Inside a frame that was reported as too large. */
  #skipping = false;

  constructor(private readonly maxBytes: number = MAX_FRAME_BYTES) {
    super('st');
  }

  next(): Uint8Array | undefined {
    for (;;) {
      if (!this.#skipping && this.held[0] === END) {
        const start = this.held.findIndex((byte) => byte !== END);
        this.consume(start < 0 ? this.pending : start);
      }
      const at = (this.#scanned = scan(this.held, this.#scanned));
      const whole = at < this.pending;
      const length = whole ? at + 1 : this.pending;
      if (!this.#skipping && length <= this.maxBytes) {
        if (whole || this.ended) this.#scanned = 1;
        return whole ? this.consume(length) : this.starve('an ST frame');
      }
      const reported = this.#skipping;
      this.#skipping = !whole;
      this.#scanned = whole ? 1 : at - length;
      if (!reported) {
        throw this.discard(
          length,
          'FrameTooLarge',
          `No ST frame ends within ${count(this.maxBytes, 'byte')}`,
        );
      }
      this.consume(length);
      if (!whole) return undefined;
    }
  }
}
