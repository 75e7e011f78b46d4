const MAX_AHEAD_MS = 250;
const MAX_BEHIND_MS = 1000;
/** More than two crystals differ by. */
const MAX_DRIFT = 200e-6;
/** Below this, the host's clock and USB are too coarse to tell. */
const TOLERANCE_MS = 2;
/** Longer than the gaps within an exchange of frames, which a correction would falsify. */
const QUIET_MS = 50;
/** A frame that is later than this, beyond any drift, was held up and tells nothing of the clock. */
const USUAL_DELAY_MS = 20;

/**
 * Puts a device's timestamps on the host's clock. The gaps between frames keep the device's precision, which
 * USB would blur. Drift is taken out in quiet moments, so that two radios go on agreeing; when the two clocks part
 * altogether, as at a reset, the device's is anchored again.
 */
export class DeviceClock {
  #offsetMs: number | undefined;
  #latestMs = -Infinity;
  /** `errorMs` is how much of that frame's lag may be the clock's. */
  #last = { arrivedMs: 0, placedMs: 0, errorMs: 0 };

  /** `periodUs` is for a counter that wraps. The host's clock tells how often it has, however long the silence. */
  constructor(private readonly periodUs?: number) {}

  /** The time of a frame that arrives now. Unless the host's clock is set back, it never goes back. */
  timeOf(nowMs: number, deviceUs?: number): number {
    // A counter that wraps passes through 0. From any other device, 0 means that it has no clock.
    const stamped = deviceUs !== undefined && (deviceUs !== 0 || this.periodUs !== undefined);
    const timeMs = stamped ? this.#place(nowMs, deviceUs / 1000) : nowMs;
    if (timeMs > this.#latestMs || this.#latestMs > nowMs + MAX_AHEAD_MS) this.#latestMs = timeMs;
    return this.#latestMs;
  }

  /** For a counter that is known to have been set back, perhaps by too little to show. */
  restart(): void {
    this.#offsetMs = undefined;
  }

  #place(nowMs: number, deviceMs: number): number {
    if (this.#offsetMs === undefined) return this.#anchor(nowMs, deviceMs);
    let lagMs = nowMs - deviceMs - this.#offsetMs;
    if (this.periodUs) {
      const periodMs = this.periodUs / 1000;
      lagMs -= Math.round(lagMs / periodMs) * periodMs;
    }
    if (lagMs < -MAX_AHEAD_MS || lagMs > MAX_BEHIND_MS) return this.#anchor(nowMs, deviceMs);

    const last = this.#last;
    const quietMs = Math.max(0, Math.min(nowMs - last.arrivedMs, nowMs - lagMs - last.placedMs));
    // No frame arrives before it is heard. One that arrives late shows drift only as fast as clocks can drift.
    const errorMs = Math.min(lagMs, Math.max(0, last.errorMs) + MAX_DRIFT * quietMs);
    // It takes two frames in a row, since one timestamp may have been damaged on the line.
    const heldUp = last.arrivedMs - last.placedMs - last.errorMs > USUAL_DELAY_MS;
    const shownMs = heldUp ? 0 : last.errorMs;
    const agreedMs =
      errorMs * shownMs > 0 ? Math.sign(errorMs) * Math.min(Math.abs(errorMs), Math.abs(shownMs)) : 0;
    const due = quietMs >= QUIET_MS && Math.abs(agreedMs) > TOLERANCE_MS;
    const stepMs = due ? Math.max(agreedMs, -quietMs / 2) : 0;
    this.#offsetMs += stepMs;
    this.#last = { arrivedMs: nowMs, placedMs: nowMs - lagMs + stepMs, errorMs: errorMs - stepMs };
    return this.#last.placedMs;
  }

  #anchor(nowMs: number, deviceMs: number): number {
    this.#offsetMs = nowMs - deviceMs;
    this.#last = { arrivedMs: nowMs, placedMs: nowMs, errorMs: 0 };
    return nowMs;
  }
}
