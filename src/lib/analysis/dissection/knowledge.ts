import { type Hints, NO_HINTS } from '../keys/hints.js';

/** One kind of thing that layers learn for each other, such as keys. It only grows, so the passes come to an end. */
export abstract class Facts {
  #wanted = false;
  #lacked = false;

  /** Something was learnt that an earlier frame of this pass lacked. */
  get stale(): boolean {
    return this.#lacked;
  }

  /** Notes that a frame could not be read in full, so that learning more of this kind makes the pass stale. */
  want(): void {
    this.#wanted = true;
  }

  protected learnt(): void {
    this.#lacked ||= this.#wanted;
  }
}

/** With `earlier`, it starts from all that an earlier pass learnt. */
export type KindOfFacts<T extends Facts> = new (knowledge: Knowledge, earlier?: T) => T;

/** The user's hints, and the facts that the traffic has added. It knows no protocol: a kind is made when it is first asked for. */
export class Knowledge {
  readonly #facts = new Map<KindOfFacts<never>, Facts>();
  #earlier: Knowledge | undefined;

  /** `earlier` must have had the same hints. */
  constructor(
    readonly hints: Hints = NO_HINTS,
    earlier?: Knowledge,
  ) {
    this.#earlier = earlier;
    if (earlier) for (const kind of earlier.#facts.keys()) this.of(kind);
    this.#earlier = undefined;
  }

  get stale(): boolean {
    return [...this.#facts.values()].some(({ stale }) => stale);
  }

  of<T extends Facts>(kind: KindOfFacts<T>): T {
    const key = kind as unknown as KindOfFacts<never>;
    if (!this.#facts.has(key)) {
      const earlier = this.#earlier && this.#earlier.#facts.get(key);
      this.#facts.set(key, new kind(this, earlier as T | undefined));
    }
    return this.#facts.get(key) as T;
  }
}
