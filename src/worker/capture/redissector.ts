import { FlowStats } from '../../lib/analysis/analyses/map/flow-stats.js';
import { type DissectOptions, DissectionPass } from '../../lib/analysis/dissection/pass.js';
import type { Hints } from '../../lib/analysis/keys/hints.js';

/** The longest that devices and the page wait for the worker. */
const SLICE_MS = 16;
const FRAMES_PER_LOOK_AT_CLOCK = 4;
/** A live capture may learn something with every frame. Dissecting it again takes at most a fifth of the time. */
const REST_PER_WORK = 4;
const LEAST_REST_MS = 250;

/** A pass that finds all damage, and feeds the analyses of the pages. */
const THOROUGH: DissectOptions = { shallow: false, analyses: [FlowStats] };

/** A shallow one serves the list, the tree and the filter sooner. A thorough one follows when the frames have ended. */
export function newPass(hints: Hints, shallow = false): DissectionPass {
  return new DissectionPass(shallow ? { hints, shallow } : { hints, ...THOROUGH });
}

/** Frames, and the best dissection of them so far. The next is made in slices beside it, and takes over when it is whole. */
export class Redissector {
  /** No more frames will come, so what is incomplete stays so. */
  ended = false;
  /** The number of frames that have been dropped from before those of `capture`. */
  first = 0;
  #wantedFirst = 0;
  #nextFirst = 0;
  #next: DissectionPass | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #restMs = 0;

  constructor(
    public capture: DissectionPass,
    private readonly nowMs: () => number,
    private readonly onChange: () => void,
  ) {}

  /** From 0 to 1 while the frames are being read under other options. */
  get progress(): number | undefined {
    const next = this.#next;
    return next && !next.hasOptionsOf(this.capture) ? next.length / (next.store.length || 1) : undefined;
  }

  /** The pass that counts errors and feeds the analyses. After a shallow one, it may not have begun, or be behind. */
  get counting(): DissectionPass | undefined {
    return this.capture.options.shallow ? this.#next : this.capture;
  }

  /** Those that the frames are, or are being, read with. */
  get hints(): Hints {
    return (this.#next ?? this.capture).knowledge.hints;
  }

  change(options: DissectOptions): void {
    this.#begin((this.#next ?? this.capture).again({ ...options, ...THOROUGH }));
  }

  /** Dissects again with these hints. If it has them already, only what `review` finds is done. */
  follow(hints: Hints): void {
    if (this.hints === hints) this.review();
    else this.change({ hints });
  }

  /** Lets go of the frames before this one. The rest move to a new store, in a pass like any other. */
  startAt(first: number): void {
    this.#wantedFirst = first;
    this.review();
  }

  /** Reads again if earlier frames lacked what later ones have taught, some are to go, or the pass was shallow. */
  review(): void {
    if (this.#timer !== undefined) return;
    if (this.#wantedFirst > this.first) {
      this.#nextFirst = this.#wantedFirst;
      this.#begin(newPass(this.hints));
    } else if (this.capture.knowledge.stale || (this.ended && this.capture.options.shallow)) {
      this.#timer = setTimeout(
        () => this.#begin(this.capture.again(THOROUGH)),
        this.ended ? 0 : Math.max(LEAST_REST_MS, this.#restMs),
      );
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#next = undefined;
  }

  #begin(next: DissectionPass): void {
    this.stop();
    this.#next = next;
    this.#restMs = 0;
    this.#slice(next);
  }

  /** Returns whether `next` has all the frames. */
  #advance(next: DissectionPass): boolean {
    const { store } = this.capture;
    const caughtUp = next.catchUp(FRAMES_PER_LOOK_AT_CLOCK);
    if (next.store === store || !caughtUp) return caughtUp;
    const start = this.#nextFirst - this.first + next.length;
    const end = Math.min(store.length, start + FRAMES_PER_LOOK_AT_CLOCK);
    for (let index = start; index < end; index++) next.append(store.at(index));
    return end === store.length;
  }

  #slice(next: DissectionPass): void {
    const deadline = performance.now() + SLICE_MS;
    let whole: boolean;
    do whole = this.#advance(next);
    while (!whole && performance.now() < deadline);
    this.#restMs += REST_PER_WORK * SLICE_MS;
    if (whole) {
      this.stop();
      next.expire(this.ended ? undefined : this.nowMs());
      if (next.store !== this.capture.store) this.first = this.#nextFirst;
      this.capture = next;
      this.review();
    } else {
      this.#timer = setTimeout(() => this.#slice(next));
    }
    this.onChange();
  }
}
