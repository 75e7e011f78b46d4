import { BufferedDecoder } from '../core/stream.js';
import { count } from '../core/text.js';
import type { DecoderOptions } from './framing.js';

/** Why the bytes between two delimiters are no frame. A plain value, since rescuing a frame tries many. */
export interface Damage {
  code: string;
  message: string;
}

export interface Delimiting {
  protocol: string;
  delimiters: readonly number[];
  /** Whether bytes before the first delimiter are to be skipped. */
  opensWithDelimiter?: boolean;
  unwrap(wire: Uint8Array): Uint8Array | Damage;
}

/** A frame of 32 bytes with every one escaped. */
const RESCUE_WINDOW = 64;

/** The decoder of every framing that keeps one byte value out of its frames. Empty frames are skipped. */
export class DelimitedDecoder extends BufferedDecoder<Uint8Array> {
  readonly #rules: Delimiting;
  readonly #maxWireBytes: number;
  readonly #recognise: DecoderOptions['recognise'];
  /** How many held bytes are known to be no delimiter. */
  #scanned = 0;
  /** The held bytes are the tail of something that was skipped or already reported. */
  #skipping: boolean;

  constructor(rules: Delimiting, { maxWireBytes = 8192, recognise }: DecoderOptions = {}) {
    super(rules.protocol);
    this.#rules = rules;
    this.#maxWireBytes = maxWireBytes;
    this.#recognise = recognise;
    this.#skipping = rules.opensWithDelimiter ?? false;
  }

  next(): Uint8Array | undefined {
    for (;;) {
      const held = this.held;
      const { delimiters } = this.#rules;
      let length = this.#scanned;
      while (length < held.length && !delimiters.includes(held[length]!)) length++;
      this.#scanned = length;
      if (length > this.#maxWireBytes || this.#skipping) this.#shed();
      if (length === held.length) return this.#wait();
      const frame = this.#takeFrame();
      if (frame) return frame;
    }
  }

  /** Drops all of an overlong run but the end, where a frame may yet be found. */
  #shed(): void {
    const surplus = Math.max(0, this.#scanned - RESCUE_WINDOW);
    this.#scanned -= surplus;
    if (this.#skipping) return void this.consume(surplus);
    this.#skipping = true;
    throw this.discard(surplus, 'TooLong', `No frame ends within ${count(this.#maxWireBytes, 'byte')}`);
  }

  #wait(): undefined {
    if (!this.ended) return undefined;
    this.#scanned = 0;
    if (this.#skipping) this.consume(this.pending);
    return this.starve('a frame');
  }

  #takeFrame(): Uint8Array | undefined {
    const wire = this.held.subarray(0, this.#scanned);
    const skipping = this.#skipping;
    this.#scanned = 0;
    this.#skipping = false;
    const frame = skipping || wire.length === 0 ? undefined : this.#rules.unwrap(wire);
    const noise = this.#recognised(frame) ? undefined : this.#findRescue(wire);
    if (noise !== undefined) {
      if (!skipping) {
        throw this.discard(noise, 'Noise', `${count(noise, 'byte')} before a frame belong to none`);
      }
      this.consume(noise);
      return undefined;
    }
    if (frame && !(frame instanceof Uint8Array)) {
      const error = this.discard(wire.length, frame.code, frame.message);
      this.consume(1);
      throw error;
    }
    this.consume(wire.length + 1);
    return frame;
  }

  #recognised(frame: Uint8Array | Damage | undefined): boolean {
    return frame instanceof Uint8Array && (this.#recognise?.(frame) ?? true);
  }

  /** Where a good frame starts that ends with `wire`. */
  #findRescue(wire: Uint8Array): number | undefined {
    if (!this.#recognise) return undefined;
    for (let start = Math.max(0, wire.length - RESCUE_WINDOW); start < wire.length; start++) {
      if (this.#recognised(this.#rules.unwrap(wire.subarray(start)))) return start;
    }
    return undefined;
  }
}
