import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { lowpan } from '../../lib/codecs/index.js';

const CHECK_MS = 500;
/** Just past the longest time-out, which is that of a 6LoWPAN packet. */
const WATCH_MS = lowpan.REASSEMBLY_TIMEOUT_MS + CHECK_MS;

/** Marks live messages that stay incomplete when no later frame comes to show it. It runs until the last would have timed out. */
export class Expiry {
  #timer: ReturnType<typeof setTimeout> | undefined;
  #latestMs = 0;

  constructor(
    private readonly live: () => DissectionPass,
    private readonly nowMs: () => number,
    private readonly onExpired: () => void,
  ) {}

  heard(timeMs: number): void {
    this.#latestMs = timeMs;
    if (!this.#timer) this.#timer = setTimeout(() => this.#check(), CHECK_MS);
  }

  #check(): void {
    const capture = this.live();
    const { errors } = capture;
    const nowMs = this.nowMs();
    capture.expire(nowMs);
    this.#timer =
      Math.abs(nowMs - this.#latestMs) < WATCH_MS ? setTimeout(() => this.#check(), CHECK_MS) : undefined;
    if (capture.errors !== errors) this.onExpired();
  }
}
