/** Resolves after `ms`, or as soon as `signal` is aborted. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal?.addEventListener('abort', wake);
  });
}

/** Rejects with `late()` unless `work` settles within `ms`. */
export function withDeadline<T>(work: Promise<T>, ms: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), ms);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Runs tasks one after another. One that fails does not hold up the next. */
export class TaskQueue {
  #tail: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#tail.then(task);
    this.#tail = result.catch(() => {});
    return result;
  }
}

/** Two readings of the clocks below differ by less than this, unless one clock was set or stood still. */
const CLOCK_SLACK_MS = 1000;

/**
 * Makes a clock for deadlines. It never goes back, as `Date.now()` does when the computer's clock is set back, and it runs on
 * while a laptop sleeps, which `performance.now()` does not. A clock that is set forward looks like a sleep.
 */
export function steadyClock(): () => number {
  let [wallMs, awakeMs] = [Date.now(), performance.now()];
  let steadyMs = wallMs;
  return (): number => {
    const [byWallMs, byAwakeMs] = [Date.now() - wallMs, performance.now() - awakeMs];
    wallMs += byWallMs;
    awakeMs += byAwakeMs;
    const setBack = byWallMs < 0 || byWallMs < byAwakeMs - CLOCK_SLACK_MS;
    return (steadyMs += setBack ? byAwakeMs : byWallMs);
  };
}

/** Lets other tasks run. `sleep(0)` does so too, but a browser makes a series of those take 4 ms each. */
export function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(undefined);
  return new Promise<unknown>((resolve) => (port1.onmessage = resolve)).then(() => port1.close());
}
