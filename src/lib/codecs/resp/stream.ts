import { CodecError, FatalStreamError, attempt } from '../core/error.js';
import { BufferedDecoder, drain } from '../core/stream.js';
import { decodeFrame, stopsAfter } from './decode.js';
import type { Limits } from './limits.js';
import { Scanner } from './scanner.js';
import type { Value } from './value.js';

abstract class FrameFinder<T> extends BufferedDecoder<T> {
  #scanner: Scanner;

  constructor(protected readonly limits: Partial<Limits> = {}) {
    super('resp');
    this.#scanner = new Scanner(limits);
  }

  protected nextFrame(): Uint8Array | undefined {
    const scanner = this.#scanner;
    const whole = attempt(() => scanner.advance(this.held));
    if (whole instanceof CodecError) {
      const { code, message, offset } = whole;
      throw new FatalStreamError('resp', code, message, this.position + offset, this.held.subarray(offset));
    }
    if (!whole && !(this.ended && this.pending > 0)) return undefined;
    this.#scanner = new Scanner(this.limits);
    if (whole) return this.consume(scanner.at);
    throw this.discard(this.pending, 'ClosedMidFrame', stopsAfter(this.pending));
  }
}

/** Splits a stream into sound frames as they were sent. */
export class FrameSplitter extends FrameFinder<Uint8Array> {
  next(): Uint8Array | undefined {
    return this.nextFrame();
  }
}

/** Turns a stream into values. None is built before its frame is whole. */
export class FrameDecoder extends FrameFinder<Value> {
  next(): Value | undefined {
    const frame = this.nextFrame();
    return frame && decodeFrame(frame, this.limits);
  }
}

/** The sound frames of a whole stream, and then all that is left, if anything is. */
export function cutFrames(bytes: Uint8Array): Uint8Array[] {
  const splitter = new FrameSplitter();
  const frames: Uint8Array[] = [];
  splitter.feed(bytes);
  drain(
    splitter,
    (frame) => frames.push(frame),
    () => {},
  );
  return splitter.pending > 0 ? [...frames, bytes.subarray(-splitter.pending)] : frames;
}
