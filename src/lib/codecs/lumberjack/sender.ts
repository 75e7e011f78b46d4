import { concatBytes } from '../core/bytes.js';
import { CodecError, checkRange } from '../core/error.js';
import { count } from '../core/text.js';
import { DEFAULT_LEVEL, encodeFrame } from './frame.js';

export const ACK_TIMEOUT_MS = 30_000;

export interface BatchOptions {
  /** Starting every window at 1, the default, suits receivers that ack a number and those that ack a count. */
  firstSeq?: number;
  /** zlib's, 3 by default. With 0, the events go bare. */
  level?: number;
  /** Compresses even where that is no shorter. */
  alwaysCompress?: boolean;
}

/** The frames of one window. An empty batch has none. */
export function encodeBatch(
  payloads: readonly Uint8Array[],
  { firstSeq = 1, level = DEFAULT_LEVEL, alwaysCompress = false }: BatchOptions = {},
): Uint8Array[] {
  checkRange('lumberjack', 'The first sequence number', firstSeq, 0, 2 ** 32 - 1);
  if (payloads.length === 0) return [];
  const window = encodeFrame({ type: 'window', count: payloads.length });
  const events = payloads.map((payload, i) =>
    encodeFrame({ type: 'json', seq: (firstSeq + i) >>> 0, payload }),
  );
  if (level === 0) return [window, ...events];
  const inner = concatBytes(events);
  const compressed = encodeFrame({ type: 'compressed', inner }, level);
  return alwaysCompress || compressed.length < inner.length ? [window, compressed] : [window, ...events];
}

/** Whether an ack covers `seq`. Numbers wrap at 2^32. */
export function hasReached(ack: number, seq: number): boolean {
  return (ack - seq) >>> 0 < 2 ** 31;
}

/**
 * How many of a batch's `size` events an ack covers: 0 for a keep-alive, and the sender waits on until it is all.
 * With `strict`, the one ack must cover all, and less is the error `PartialAck`.
 */
export function countAcked(
  ack: number,
  size: number,
  { firstSeq = 1, strict = false }: { firstSeq?: number; strict?: boolean } = {},
): number {
  const covered = (ack - firstSeq + 1) >>> 0;
  if (covered > 0 && covered <= size) {
    if (covered === size || !strict) return covered;
    throw new CodecError(
      'lumberjack',
      'PartialAck',
      `Ack ${ack} covers ${covered} of ${count(size, 'event')}`,
    );
  }
  if (ack === 0 && !strict) return 0;
  const message = `Ack ${ack} is for none of the events ${firstSeq} to ${(firstSeq + size - 1) >>> 0}`;
  throw new CodecError('lumberjack', 'UnexpectedAck', message);
}
