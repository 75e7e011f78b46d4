import { CodecError } from '../core/error.js';
import type { Frame } from './frame.js';
import { MAX_FRAMES, type Message, joinMessage } from './message.js';

export interface ReassemblerOptions {
  /** The longest silence between two frames of a message. Default: 2000. */
  timeoutMs?: number;
  /** Told of each message that is given up. The error is `Incomplete`, with what did arrive as `bytes`. */
  onIncomplete?: (error: CodecError, txId: number) => void;
}

interface OpenMessage {
  frames: [Frame, ...Frame[]];
  lastMs: number;
}

/** Joins frames into messages, one open message per sender. A repeated or swapped continuation cannot be seen. */
export class Reassembler {
  /** The one that has been silent longest comes first. */
  readonly #open = new Map<number, OpenMessage>();
  readonly #timeoutMs: number;
  readonly #onIncomplete: ReassemblerOptions['onIncomplete'];

  constructor({ timeoutMs = 2000, onIncomplete }: ReassemblerOptions = {}) {
    this.#timeoutMs = timeoutMs;
    this.#onIncomplete = onIncomplete;
  }

  /** The number of open messages. */
  get pending(): number {
    return this.#open.size;
  }

  /** Returns the message that this frame completes. Throws `OrphanContinuation` or `TooManyFrames`. */
  push(frame: Frame, nowMs: number): Message | undefined {
    this.expire(nowMs);
    const { txId, frameCount } = frame;
    const kept: Frame = { ...frame, data: new Uint8Array(frame.data) };
    let frames = this.#open.get(txId)?.frames;
    if (frameCount > 0) {
      if (frames) this.#giveUp(frames, 'before the next one began');
      if (frameCount > MAX_FRAMES) {
        throw new CodecError(
          'commune',
          'TooManyFrames',
          `A message has at most ${MAX_FRAMES} frames, not ${frameCount}`,
          4,
        );
      }
      frames = [kept];
    } else if (frames) {
      frames.push(kept);
      this.#open.delete(txId);
    } else {
      throw new CodecError(
        'commune',
        'OrphanContinuation',
        `Sender ${txId} goes on with a message whose start was not seen`,
        4,
      );
    }
    if (frames.length === frames[0].frameCount) return joinMessage(frames);
    this.#open.set(txId, { frames, lastMs: nowMs });
    return undefined;
  }

  /** Gives up the messages that have timed out. A clock that was set back by as much ends them too. */
  expire(nowMs: number): void {
    for (const { frames, lastMs } of this.#open.values()) {
      if (Math.abs(nowMs - lastMs) <= this.#timeoutMs) return;
      this.#giveUp(frames, `and then nothing for ${this.#timeoutMs / 1000} s`);
    }
  }

  /** Gives up all open messages. */
  end(): void {
    for (const { frames } of this.#open.values()) this.#giveUp(frames, 'before the input ended');
  }

  #giveUp(frames: OpenMessage['frames'], when: string): void {
    const [{ txId, frameCount }] = frames;
    this.#open.delete(txId);
    const message = `Only ${frames.length} of the ${frameCount} frames of sender ${txId}'s message came ${when}`;
    this.#onIncomplete?.(new CodecError('commune', 'Incomplete', message, 4, joinMessage(frames).body), txId);
  }
}
