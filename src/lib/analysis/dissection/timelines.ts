export interface Learnt<T> {
  value: T;
  /** The index of the frame that told of it. */
  since: number;
}

const MAX_KEYS = 16_384;
const MAX_CHANGES = 16;

/** Values that may change in the course of a capture, such as the owner of a short address. Past its limits it learns no more. */
export class Timelines<T> {
  constructor(
    private readonly equal: (a: T, b: T) => boolean,
    private readonly byKey: Map<number, readonly Learnt<T>[]> = new Map(),
  ) {}

  /** In the order of the capture. */
  all(key: number): readonly Learnt<T>[] {
    return this.byKey.get(key) ?? [];
  }

  /** The latest up to this frame, or else the first after it. */
  at(key: number, index: number): Learnt<T> | undefined {
    const all = this.byKey.get(key);
    if (!all) return undefined;
    let place = all.length - 1;
    while (place > 0 && all[place]!.since > index) place--;
    return all[place];
  }

  /** Returns whether it was news. */
  learn(key: number, value: T, since: number): boolean {
    const known = this.at(key, since);
    if (known && (known.since === since || this.equal(known.value, value))) return false;
    const all = this.all(key);
    if (all.length === MAX_CHANGES || (!known && this.byKey.size === MAX_KEYS)) return false;
    this.byKey.set(
      key,
      [...all, { value, since }].sort((a, b) => a.since - b.since),
    );
    return true;
  }

  entries(): [key: number, latest: Learnt<T>][] {
    return [...this.byKey].map(([key, all]) => [key, all.at(-1)!]);
  }

  copy(): Timelines<T> {
    return new Timelines(this.equal, new Map(this.byKey));
  }
}
