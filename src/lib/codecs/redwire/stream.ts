import { startsWith } from '../core/bytes.js';
import { CodecError, FatalStreamError, attempt } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import { BufferedDecoder } from '../core/stream.js';
import { type Frame, HEADER_BYTES, PREFACE, decodeFrame, decodeHeader, readLength } from './frame.js';

/** Frames have no marker, so every error in one is fatal. */
abstract class FrameStream<T> extends BufferedDecoder<T> {
  constructor() {
    super('redwire');
  }

  /** Given a whole frame. Nothing leaves it in the stream. */
  protected abstract read(bytes: Uint8Array): T | undefined;

  next(): T | undefined {
    if (this.pending < HEADER_BYTES) return this.starve('a RedWire frame');
    const length = this.#orFatal(this.held, (bytes) => readLength(new ByteReader('redwire', bytes)));
    if (this.pending < length) return this.starve('a RedWire frame');
    const item = this.#orFatal(this.held.subarray(0, length), (bytes) => this.read(bytes));
    if (item === undefined) return this.starve('frames that were not read');
    this.consume(length);
    return item;
  }

  #orFatal<Value>(bytes: Uint8Array, read: (bytes: Uint8Array) => Value): Value {
    const value = attempt(() => read(bytes));
    if (!(value instanceof CodecError)) return value;
    throw new FatalStreamError('redwire', value.code, value.message, this.position + value.offset, bytes);
  }
}

export class FrameDecoder extends FrameStream<Frame> {
  constructor(private readonly options: { maxInflatedBytes?: number } = {}) {
    super();
  }

  protected read(bytes: Uint8Array): Frame {
    return decodeFrame(bytes, this.options);
  }
}

/** Gives frames as they were sent, with their headers checked. One that `isReady` turns down waits for a later `next`. */
export class FrameSplitter extends FrameStream<Uint8Array> {
  constructor(private readonly isReady: (frame: Uint8Array) => boolean = () => true) {
    super();
  }

  protected read(bytes: Uint8Array): Uint8Array | undefined {
    decodeHeader(bytes);
    return this.isReady(bytes) ? bytes : undefined;
  }
}

/** Cuts bytes into frames, after a preface if there is one. Bytes that make no frame come last, for `decodeFrame` to refuse. */
export function cutFrames(bytes: Uint8Array): Uint8Array[] {
  // A length may start like the preface, but then this byte is a kind, and none is 0.
  let rest = startsWith(bytes, PREFACE) && bytes[4] === 0 ? bytes.subarray(PREFACE.length) : bytes;
  const frames: Uint8Array[] = [];
  do {
    const header = attempt(() => decodeHeader(rest));
    const length = header instanceof CodecError ? rest.length : header.length;
    frames.push(rest.subarray(0, length));
    rest = rest.subarray(length);
  } while (rest.length > 0);
  return frames;
}
