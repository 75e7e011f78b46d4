import { NO_BYTES, concatBytes } from '../../lib/codecs/core/bytes.js';

/** Finds where a mask has changed a stream, which it passes on byte for byte, perhaps late. */
export class MaskedRuns {
  /** What the mask has been given, and not yet passed on. */
  #held: Uint8Array = NO_BYTES;
  #passed = 0;
  #taken = 0;
  /** Where each run that is not yet taken starts in the stream. */
  #starts: number[] = [];

  /** Whether the mask has changed any of `passed`. */
  compare(given: Uint8Array, passed: Uint8Array): boolean {
    if (passed === given) return false;
    const original = concatBytes([this.#held, given]);
    const before = this.#starts.length;
    let inRun = false;
    passed.forEach((byte, i) => {
      const differs = byte !== original[i];
      if (differs && !inRun) this.#starts.push(this.#passed + i);
      inRun = differs;
    });
    this.#held = original.slice(passed.length);
    this.#passed += passed.length;
    return this.#starts.length > before;
  }

  /** Whether the next `length` bytes of the stream have a run. */
  take(length: number): boolean {
    this.#taken += length;
    const before = this.#starts.length;
    this.#starts = this.#starts.filter((start) => start >= this.#taken);
    return this.#starts.length < before;
  }
}
