/** Standard input that may never end, such as that of a live sniffer. */
import { setImmediate, setTimeout } from 'node:timers/promises';
import { DissectionPass, type Tap } from '../lib/analysis/dissection/pass.js';
import { SAMPLE_FRAMES } from '../lib/analysis/store/layout.js';

/** Frames that come together are dissected together, so that a piped file reads as it would from the disk. */
const PAUSE_MS = 50;
const LONGEST_WAIT_MS = 500;

/** Passes the chunks on. Whenever they pause, or have gone on for a while, it awaits `onPause` before the next. */
export async function* pausing(
  chunks: AsyncIterable<Uint8Array>,
  onPause: () => Promise<void>,
): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let deadlineMs: number | undefined;
  try {
    for (let next = iterator.next(); !(await next).done;) {
      yield (await next).value as Uint8Array;
      deadlineMs ??= performance.now() + LONGEST_WAIT_MS;
      next = iterator.next();
      if ((await comesSoon(next)) && performance.now() < deadlineMs) continue;
      await onPause();
      deadlineMs = undefined;
    }
  } finally {
    await iterator.return?.();
  }
}

function comesSoon(next: Promise<unknown>): Promise<boolean> {
  // On a busy machine the timer may be due before the pipe has been looked at, which an immediate waits for.
  const pause = setTimeout(PAUSE_MS, undefined, { ref: false }).then(() => setImmediate(false));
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
