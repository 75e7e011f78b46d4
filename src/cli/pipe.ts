/** Input that may never end, such as that of a live sniffer. */
import { setImmediate, setTimeout } from 'node:timers/promises';
import { DissectionPass, type Tap } from '../lib/analysis/dissection/pass.js';
import { SAMPLE_FRAMES } from '../lib/analysis/store/layout.js';

/** Frames that come together are dissected together, so that what one teaches serves them all. */
const PAUSE_MS = 50;
const LONGEST_WAIT_MS = 500;
/** Chunks of this size are mostly from a file, which should read as it does from the disk. They are waited for this long in all. */
const BULK = { bytes: 1 << 14, idleMs: 1000 } as const;

/** Passes the chunks on. Whenever they pause, or have gone on for a while, it awaits `onPause` before the next. */
export async function* pausing(
  chunks: AsyncIterable<Uint8Array>,
  onPause: () => Promise<void>,
): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let deadlineMs: number | undefined;
  let idleMs = 0;
  try {
    for (let next = iterator.next(); !(await next).done;) {
      const chunk = (await next).value as Uint8Array;
      const isBulk = chunk.length >= BULK.bytes;
      yield chunk;
      if (isBulk) deadlineMs = undefined;
      deadlineMs ??= performance.now() + LONGEST_WAIT_MS;
      next = iterator.next();
      const sinceMs = performance.now();
      const hasMore = await comesWithin(next, isBulk ? Math.max(1, BULK.idleMs - idleMs) : PAUSE_MS);
      idleMs += performance.now() - sinceMs;
      if (hasMore && (isBulk ? idleMs < BULK.idleMs : performance.now() < deadlineMs)) continue;
      await onPause();
      [deadlineMs, idleMs] = [undefined, 0];
    }
  } finally {
    await iterator.return?.();
  }
}

function comesWithin(next: Promise<unknown>, ms: number): Promise<boolean> {
  // On a busy machine the timer may be due before the pipe has been looked at, which an immediate waits for.
  const pause = setTimeout(ms, undefined, { ref: false }).then(() => setImmediate(false));
  return Promise.race([
    next.then(
      () => true,
      () => true,
    ),
    pause,
  ]);
}

/**
 * A pass that has read all the store's frames, of which `printed` are past correcting. It starts again only while those
 * are the fewer, so the time stays linear.
 */
export function catchUp(
  pass: DissectionPass,
  printed: number,
  ended: boolean,
  createTap?: () => Tap,
): DissectionPass {
  const { options, store } = pass;
  if (printed < SAMPLE_FRAMES && pass.layoutFrom !== 'user') {
    pass = new DissectionPass({ ...options, layout: undefined }, store);
    pass.guessLayout();
  }
  if (2 * printed <= store.length) return pass.settled({ ended, createTap });
  pass.catchUp();
  if (ended) pass.expire();
  return pass;
}
