import { CodecError, FatalStreamError, attempt } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import { BufferedDecoder } from '../core/stream.js';
import { count } from '../core/text.js';
import {
  type Frame,
  type Limits,
  MAX_PAYLOAD_BYTES,
  decodeFrame,
  readHeader,
  readLength,
  readType,
} from './frame.js';

export interface StreamLimits extends Limits {
  /** For a legacy data frame as a whole, which by default has no limit. */
  maxDataFrameBytes?: number;
}

/** The stream has no way to find its next frame, so every error but a cut at its end is fatal and consumes nothing. */
abstract class FrameStream<T> extends BufferedDecoder<T> {
  protected readonly maxPayloadBytes: number;
  readonly #maxDataFrameBytes: number;
  /** The length of the first frame as far as it is known, and how many keys and values follow that. */
  #length = 0;
  #stringsLeft = 0;
  /** Kept, so that asking again does not inflate a bomb again. */
  #fault: CodecError | undefined;

  constructor({ maxPayloadBytes = MAX_PAYLOAD_BYTES, maxDataFrameBytes = Infinity }: StreamLimits = {}) {
    super('lumberjack');
    this.maxPayloadBytes = maxPayloadBytes;
    this.#maxDataFrameBytes = maxDataFrameBytes;
  }

  next(): T | undefined {
    const item =
      this.#fault ??
      attempt(() => (this.#measure() ? this.open(this.held.subarray(0, this.#length)) : undefined));
    if (item instanceof CodecError) {
      const { code, message, offset } = (this.#fault = item);
      throw new FatalStreamError(this.protocol, code, message, this.position + offset, this.held);
    }
    if (item !== undefined) this.consume(this.#length);
    if (item !== undefined || this.ended) this.#length = this.#stringsLeft = 0;
    return item ?? this.starve('a Lumberjack frame');
  }

  protected abstract open(frame: Uint8Array): T;

  /** Whether the first frame is whole. It goes on from where it last stopped. */
  #measure(): boolean {
    if (this.pending < Math.max(2, this.#length)) return false;
    const reader = new ByteReader(this.protocol, this.held);
    if (this.#length === 0) {
      const type = readType(reader);
      if (this.pending < (type === 'json' || type === 'data' ? 10 : 6)) return false;
      reader.offset = 0;
      const { size } = readHeader(reader, this.maxPayloadBytes);
      this.#length = reader.offset + (type === 'json' || type === 'compressed' ? size : 0);
      this.#stringsLeft = type === 'data' ? size * 2 : 0;
      if (type === 'data') this.#checkDataFrame(reader);
    }
    while (this.#stringsLeft > 0 && this.#length + 4 <= this.pending) {
      reader.offset = this.#length;
      this.#length += 4 + readLength(reader, this.maxPayloadBytes);
      this.#stringsLeft--;
      this.#checkDataFrame(reader);
    }
    return this.#stringsLeft === 0 && this.#length <= this.pending;
  }

  #checkDataFrame(reader: ByteReader): void {
    if (this.#length + this.#stringsLeft * 4 <= this.#maxDataFrameBytes) return;
    const limit = count(this.#maxDataFrameBytes, 'byte');
    throw reader.error('PayloadTooLarge', `A data frame declares more than the limit of ${limit}`);
  }
}

/** Gives frames that own their bytes. */
export class FrameDecoder extends FrameStream<Frame> {
  protected open(frame: Uint8Array): Frame {
    return decodeFrame(frame, { maxPayloadBytes: this.maxPayloadBytes });
  }
}

/** Gives each frame as it was sent, for `decodeFrame`. It inflates nothing. */
export class FrameSplitter extends FrameStream<Uint8Array> {
  protected open(frame: Uint8Array): Uint8Array {
    return frame.slice();
  }
}

/** From a damaged frame on, the rest is one piece. */
export function cutFrames(bytes: Uint8Array): Uint8Array[] {
  const decoder = new FrameDecoder();
  decoder.feed(bytes);
  const frames: Uint8Array[] = [];
  let at = 0;
  do {
    const frame = attempt(() => decoder.next());
    const end = bytes.length - (frame === undefined || frame instanceof CodecError ? 0 : decoder.pending);
    frames.push(bytes.subarray(at, end));
    at = end;
  } while (at < bytes.length);
  return frames;
}
