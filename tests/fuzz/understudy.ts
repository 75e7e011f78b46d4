/** Puts an input in the place of what a simulated device says, so that a driver hears it at each step of a real talk. */
import { vi } from 'vitest';
import type { Target } from './target.js';

/** Gives what is to be heard in place of the device's next words. */
export type Understudy = (words: Uint8Array) => Uint8Array;

/** The seed is what the device says when it is left alone. Once an input is used up, the device has its own words again. */
export function talkingTo(talk: (understudy: Understudy) => Promise<unknown>, quick: number): Target {
  const run = async (understudy: Understudy) => {
    vi.useFakeTimers({ now: 1_700_000_000_000 });
    try {
      await talk(understudy);
    } finally {
      vi.useRealTimers();
    }
  };
  return {
    quick,
    maxBytes: 10_000,
    async seeds() {
      const said: Uint8Array[] = [];
      await run((words) => (said.push(new Uint8Array(words)), words));
      return [said];
    },
    run: (input) => run((words) => input.shift() ?? words),
  };
}

/** As `await`, but the fake clock jumps to each timer that the work waits for. */
export async function hurried<T>(work: Promise<T>): Promise<T> {
  let settled = false;
  work.finally(() => (settled = true)).catch(() => {});
  while (!settled) await vi.advanceTimersToNextTimerAsync();
  return work;
}
