/** Longer than USB and a serial line delay a frame, and short enough to look live. */
export const HOLD_MS = 300;
const RELEASE_INTERVAL_MS = 50;
/** No device's clock is this far ahead, so the host's must have been set back. */
const FAR_AHEAD_MS = 2000;
/** However far behind this thread or a line is, a frame is held no longer. */
const LONGEST_HOLD_MS = 2000;

/**
 * Merges the frames of several radios by their timestamps. Each line has its own delay, so frames are held until any
 * earlier one should have come. One that is later still keeps its true time, and is out of order.
 */
export class TimeOrder<Item extends { timeMs: number }> {
  #held: Item[] = [];
  #merging = false;
  /** Frames up to this time may go. After a hold-up, it catches up at twice the clock's pace. */
  #limitMs = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly nowMs: () => number,
    private readonly release: (item: Item) => void,
  ) {}

  /** While this is off, nothing is held. */
  set merging(merging: boolean) {
    this.#merging = merging;
    if (!merging) this.flush();
  }

  add(item: Item): void {
    if (!this.#merging) return this.release(item);
    this.#held.push(item);
    // When one line is behind, others may be too.
    this.#limitMs = Math.min(this.#timer === undefined ? Infinity : this.#limitMs, item.timeMs - HOLD_MS);
    this.#timer ??= setTimeout(() => this.#tick(), RELEASE_INTERVAL_MS);
  }

  flush(): void {
    this.#releaseUpTo(Infinity);
  }

  #tick(): void {
    const nowMs = this.nowMs();
    const clockWentBack = this.#held.some(({ timeMs }) => timeMs > nowMs + FAR_AHEAD_MS);
    // A late tick means that the thread was held up, and earlier frames may still wait in the ports' buffers.
    const caughtUpMs = Math.max(this.#limitMs + 2 * RELEASE_INTERVAL_MS, nowMs - LONGEST_HOLD_MS);
    this.#limitMs = Math.min(nowMs - HOLD_MS, caughtUpMs);
    this.#releaseUpTo(clockWentBack ? Infinity : this.#limitMs);
    this.#timer = this.#held.length > 0 ? setTimeout(() => this.#tick(), RELEASE_INTERVAL_MS) : undefined;
  }

  #releaseUpTo(limitMs: number): void {
    const held = this.#held.sort((a, b) => a.timeMs - b.timeMs);
    const due = held.findLastIndex(({ timeMs }) => timeMs <= limitMs) + 1;
    for (const item of held.splice(0, due)) this.release(item);
  }
}
