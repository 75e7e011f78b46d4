import { CodecError, capture } from '../../codecs/index.js';
import { formatCount } from '../../codecs/core/text.js';
import { Column } from './column.js';

export interface StoreLimits {
  frames: number;
  bytes: number;
}

const LIMITS: StoreLimits = { frames: 20_000_000, bytes: capture.MAX_FILE_BYTES };
const CHUNK_BITS = 20;
const CHUNK_BYTES = 1 << CHUNK_BITS;
const DIRECTIONS: readonly capture.CaptureRecord['direction'][] = [undefined, 'in', 'out'];

/** Records in the order they came: their bytes in large chunks, all else in columns, and no object per frame. */
export class RecordStore {
  length = 0;
  readonly sources: capture.Source[] = [];
  readonly #sourceNumbers = new Map<capture.Source, number>();
  readonly #chunks: ArrayBuffer[] = [];
  #lastChunk = new Uint8Array(0);
  /** Counted over all chunks. A record never straddles two. */
  #used = 0;
  readonly #position = new Column();
  readonly #size = new Column();
  readonly #missing = new Column();
  readonly #seconds = new Column();
  readonly #nanoseconds = new Column();
  readonly #source = new Column();
  readonly #direction = new Column();
  /** A bit for presence, then RSSI, LQI and channel, a byte each. */
  readonly #reception = new Column();
  readonly #comments = new Map<number, string>();

  constructor(private readonly limits: StoreLimits = LIMITS) {}

  /** Copies the record and returns its index. Throws `CaptureFull` or `TooLong`. */
  append(record: capture.CaptureRecord): number {
    const { bytes, source } = record;
    if (bytes.length > capture.MAX_RECORD_BYTES) {
      throw new CodecError(
        'capture',
        'TooLong',
        `A record has at most ${formatCount(capture.MAX_RECORD_BYTES)} bytes`,
      );
    }
    const fits = this.#used + bytes.length < this.#chunks.length * CHUNK_BYTES;
    const position = fits ? this.#used : this.#chunks.length * CHUNK_BYTES;
    if (this.length >= this.limits.frames || position + bytes.length > this.limits.bytes) {
      throw new CodecError(
        'capture',
        'CaptureFull',
        `The capture is full at ${formatCount(this.length)} frames`,
      );
    }
    if (!fits) this.#chunks.push((this.#lastChunk = new Uint8Array(CHUNK_BYTES)).buffer);
    this.#lastChunk.set(bytes, position & (CHUNK_BYTES - 1));
    this.#used = position + bytes.length;
    if (source !== this.sources[0] && !this.#sourceNumbers.has(source)) {
      this.#sourceNumbers.set(source, this.sources.push(source) - 1);
    }

    const index = this.length++;
    this.#position.set(index, position);
    this.#size.set(index, bytes.length);
    this.#seconds.set(index, record.seconds);
    this.#nanoseconds.set(index, record.nanoseconds);
    // What is usually zero is set only when it is not, so that its pages are never made.
    if (record.originalLength > bytes.length) this.#missing.set(index, record.originalLength - bytes.length);
    if (source !== this.sources[0]) this.#source.set(index, this.#sourceNumbers.get(source)!);
    if (record.direction) this.#direction.set(index, DIRECTIONS.indexOf(record.direction));
    if (record.reception) {
      const { rssiDbm, lqi, channel } = record.reception;
      this.#reception.set(index, (1 << 24) | ((rssiDbm & 0xff) << 16) | (lqi << 8) | channel);
    }
    if (record.comment) this.#comments.set(index, record.comment);
    return index;
  }

  sourceOf(index: number): capture.Source {
    return this.sources[this.#source.get(index)]!;
  }

  /** `bytes` is a view of the store. */
  at(index: number): capture.CaptureRecord {
    const position = this.#position.get(index);
    const size = this.#size.get(index);
    const packed = this.#reception.get(index);
    return {
      source: this.sourceOf(index),
      seconds: this.#seconds.get(index),
      nanoseconds: this.#nanoseconds.get(index),
      // A third quicker than `subarray`.
      bytes: new Uint8Array(this.#chunks[position >>> CHUNK_BITS]!, position & (CHUNK_BYTES - 1), size),
      originalLength: size + this.#missing.get(index),
      direction: DIRECTIONS[this.#direction.get(index)],
      comment: this.#comments.size > 0 ? this.#comments.get(index) : undefined,
      reception: packed
        ? { rssiDbm: (packed << 8) >> 24, lqi: (packed >> 8) & 0xff, channel: packed & 0xff }
        : undefined,
    };
  }
}
