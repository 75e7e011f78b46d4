/** Lets one feature hear of something in another, which need not know of it. Features end together, so nothing unsubscribes. */
export class Emitter<Args extends unknown[] = []> {
  readonly #listeners: ((...args: Args) => void)[] = [];

  subscribe(listener: (...args: Args) => void): void {
    this.#listeners.push(listener);
  }

  emit(...args: Args): void {
    for (const listener of this.#listeners) listener(...args);
  }
}
