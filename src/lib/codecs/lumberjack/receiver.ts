import { CodecError, attempt } from '../core/error.js';
import { count } from '../core/text.js';
import type { Frame, JsonFrame, Limits } from './frame.js';
import { FrameDecoder } from './stream.js';

export const MAX_WINDOW_EVENTS = 100_000;
export const MAX_WINDOW_BYTES = 256 << 20;

export interface ReceiverLimits extends Limits {
  maxWindowEvents?: number;
  maxWindowBytes?: number;
}

export interface Window {
  events: JsonFrame[];
  /** Of their payloads. */
  bytes: number;
  /** What to acknowledge once the events are safe: the last one's number, or 0. */
  ack: number;
}

/** What one frame brought. */
export interface Progress {
  events: JsonFrame[];
  /** Legacy data frames, which use up a place and give no event. */
  skipped: number;
  /** Of a partial frame at the end of a compressed one. */
  droppedBytes: number;
  /** The window that it completed. */
  window?: Window;
}

const NOUNS = {
  window: 'A window',
  ack: 'An ack',
  compressed: 'A compressed frame',
  json: 'An event',
  data: 'A data frame',
} as const;

/** Joins frames into windows. After an error, the connection is to be closed. */
export class Receiver {
  #window: Window = { events: [], bytes: 0, ack: 0 };
  #left = 0;

  constructor(private readonly limits: ReceiverLimits = {}) {}

  /** How many places of the open window are yet to be filled. 0 between windows. */
  get left(): number {
    return this.#left;
  }

  push(frame: Frame): Progress {
    const progress: Progress = { events: [], skipped: 0, droppedBytes: 0 };
    if (frame.type === 'ack') throw misplaced('An ack came, and only a receiver sends those');
    if (frame.type === 'window') this.#open(frame.count);
    else if (this.#left === 0) throw misplaced(`${NOUNS[frame.type]} came with no window open`);
    else if (frame.type === 'compressed') this.#unpack(frame.inner, progress);
    else this.#place(frame, progress);
    if (this.#left === 0) {
      progress.window = this.#window;
      this.#window = { events: [], bytes: 0, ack: 0 };
    }
    return progress;
  }

  /** Says that the stream has ended, which is an error inside a window. */
  end(): void {
    const left = this.#left;
    [this.#window, this.#left] = [{ events: [], bytes: 0, ack: 0 }, 0];
    if (left === 0) return;
    throw new CodecError(
      'lumberjack',
      'Truncated',
      `The input stops ${count(left, 'event')} short of a window`,
    );
  }

  #open(size: number): void {
    const { maxWindowEvents = MAX_WINDOW_EVENTS } = this.limits;
    if (this.#left > 0) throw misplaced(`A window came while another lacks ${count(this.#left, 'event')}`);
    if (size > maxWindowEvents) {
      throw tooLarge(
        `A window declares ${count(size, 'event')}, over the limit of ${count(maxWindowEvents, 'event')}`,
      );
    }
    this.#left = size;
  }

  #unpack(inner: Uint8Array, progress: Progress): void {
    const decoder = new FrameDecoder(this.limits);
    decoder.feed(inner);
    for (;;) {
      // Before the decoder would inflate it.
      const at = inner.length - decoder.pending;
      if (inner[at] === 0x32 && inner[at + 1] === 0x43) throw nested('compressed');
      const frame = attempt(() => decoder.next());
      if (frame === undefined) break;
      if (frame instanceof CodecError) {
        const message = `${frame.message}, inside a compressed frame`;
        throw new CodecError('lumberjack', frame.code, message, frame.offset, frame.bytes);
      }
      if (frame.type !== 'json' && frame.type !== 'data') throw nested(frame.type);
      if (this.#left === 0) throw misplaced('A compressed frame has more events than its window has left');
      this.#place(frame, progress);
    }
    progress.droppedBytes = decoder.pending;
  }

  #place(frame: Frame & { type: 'json' | 'data' }, progress: Progress): void {
    const { maxWindowBytes = MAX_WINDOW_BYTES } = this.limits;
    if (frame.type === 'data') progress.skipped++;
    else {
      if ((this.#window.bytes += frame.payload.length) > maxWindowBytes) {
        throw tooLarge(`A window's events come to more than the limit of ${count(maxWindowBytes, 'byte')}`);
      }
      this.#window.events.push(frame);
      this.#window.ack = frame.seq;
      progress.events.push(frame);
    }
    this.#left--;
  }
}

/** The reference gives every frame that is out of place this name. */
function misplaced(message: string): CodecError {
  return new CodecError('lumberjack', 'UnknownFrameType', message);
}

function nested(type: Frame['type']): CodecError {
  return misplaced(
    `${NOUNS[type]} lies inside a compressed frame, which may hold only events, one layer deep`,
  );
}

function tooLarge(message: string): CodecError {
  return new CodecError('lumberjack', 'WindowTooLarge', message);
}
