import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { Column } from '../../lib/analysis/store/column.js';
import type { Filter } from '../../lib/analysis/filter/filter.js';
import { sleep } from '../../serial/timing.js';

/** The longest that devices and the page wait for the worker. */
const SLICE_MS = 16;
const FRAMES_PER_LOOK_AT_CLOCK = 64;

const [MATCHES, DAMAGED] = [1, 2];

/** One filter on one dissection of a capture. It works in slices, and keeps up as frames come or turn out damaged. */
export class FilterRun {
  /** The number of matches so far. */
  length = 0;
  /** The number of frames that have been tested. */
  checked = 0;
  /** Counts the times that matches changed other than at the end. */
  corrections = 0;
  readonly #matches = new Column();
  /** Per frame, what held when it was last tested. */
  readonly #verdicts = new Column();
  #damaged = 0;
  /** Frames that may read otherwise than when they were tested. */
  readonly #stale = new Set<number>();
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** The first slice is done at once, so that a small capture is never seen half filtered. */
  constructor(
    readonly filter: Filter,
    public capture: DissectionPass,
    private readonly onChange: () => void,
  ) {
    this.#slice();
  }

  /** The index of the frame at this place among the matches. */
  at(position: number): number {
    return this.#matches.get(position);
  }

  /** The number of matches before this frame. */
  positionOf(index: number): number {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.at(middle) < index) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Goes on, if there is anything to do. */
  wake(): void {
    if (this.#timer !== undefined || !this.#behind) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#slice();
      this.wake();
      this.onChange();
    });
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** All matches among the frames that are there now, even if the run is stopped meanwhile. */
  async finish(): Promise<Uint32Array> {
    const frames = this.capture.length;
    for (this.#slice(); this.checked < frames || this.#stale.size > 0; this.#slice()) await sleep(0);
    return new Uint32Array(this.positionOf(frames)).map((_, position) => this.at(position));
  }

  get #behind(): boolean {
    return this.checked < this.capture.length || this.#damaged < this.capture.errors || this.#stale.size > 0;
  }

  #slice(): void {
    const deadline = performance.now() + SLICE_MS;
    let tests = 0;
    const inTime = (): boolean => ++tests % FRAMES_PER_LOOK_AT_CLOCK !== 0 || performance.now() < deadline;
    this.#correct(inTime);
    while (this.checked < this.capture.length && inTime()) {
      const index = this.checked++;
      if (this.#test(index)) this.#matches.set(this.length++, index);
      for (const link of this.filter.links) if (link < index) this.#stale.add(link);
    }
    if (this.checked === this.capture.length && this.#stale.size === 0) this.#findLateDamage();
    this.#correct(inTime);
  }

  #test(index: number): boolean {
    const matches = this.filter.matches(this.capture, index);
    const damaged = this.capture.isDamaged(index);
    if (damaged && !(this.#verdicts.get(index) & DAMAGED)) this.#damaged++;
    this.#verdicts.set(index, (matches ? MATCHES : 0) | (damaged ? DAMAGED : 0));
    return matches;
  }

  /** From the end, since that is where a message times out. */
  #findLateDamage(): void {
    for (
      let index = this.checked - 1;
      index >= 0 && this.#damaged + this.#stale.size < this.capture.errors;
      index--
    ) {
      if (this.capture.isDamaged(index) && !(this.#verdicts.get(index) & DAMAGED)) this.#stale.add(index);
    }
  }

  #correct(inTime: () => boolean): void {
    let firstChange = Infinity;
    for (const index of this.#stale) {
      this.#stale.delete(index);
      const matched = (this.#verdicts.get(index) & MATCHES) !== 0;
      if (this.#test(index) !== matched) firstChange = Math.min(firstChange, index);
      if (!inTime()) break;
    }
    if (firstChange === Infinity) return;
    this.corrections++;
    this.length = this.positionOf(firstChange);
    for (let index = firstChange; index < this.checked; index++) {
      if (this.#verdicts.get(index) & MATCHES) this.#matches.set(this.length++, index);
    }
  }
}
