export interface Traffic {
  /** Where the first step begins, in seconds since the first frame. Negative if the times are out of order. */
  startS: number;
  stepS: number;
  steps: { frames: number; retries: number; unsound: number }[];
}

type Step = Traffic['steps'][number];

const MAX_STEPS = 160;
const FINEST_STEP_S = 0.125;

/** Frames over time in a fixed amount of memory: when the steps run out, each two become one. */
export class TrafficCounter {
  #stepS = FINEST_STEP_S;
  #steps = new Map<number, Step>();
  #earliestS = 0;
  #latestS = 0;

  /** The counts that a frame at this time adds to. */
  at(seconds: number): Step {
    this.#earliestS = Math.min(this.#earliestS, seconds);
    this.#latestS = Math.max(this.#latestS, seconds);
    while (this.#length > MAX_STEPS) this.#widen();
    return this.#step(this.#placeOf(seconds));
  }

  get traffic(): Traffic {
    const first = this.#placeOf(this.#earliestS);
    const steps = Array.from({ length: this.#length }, (_, i) => ({ ...this.#step(first + i) }));
    return { startS: first * this.#stepS, stepS: this.#stepS, steps };
  }

  get #length(): number {
    return this.#placeOf(this.#latestS) - this.#placeOf(this.#earliestS) + 1;
  }

  #placeOf(seconds: number): number {
    return Math.floor(seconds / this.#stepS);
  }

  #step(place: number): Step {
    if (!this.#steps.has(place)) this.#steps.set(place, { frames: 0, retries: 0, unsound: 0 });
    return this.#steps.get(place)!;
  }

  #widen(): void {
    const narrow = this.#steps;
    this.#steps = new Map();
    this.#stepS *= 2;
    for (const [place, { frames, retries, unsound }] of narrow) {
      const step = this.#step(Math.floor(place / 2));
      step.frames += frames;
      step.retries += retries;
      step.unsound += unsound;
    }
  }
}
