/** What a reader has not yet seen. */
export interface Excerpt<Item> {
  items: Item[];
  /** Where to go on reading. */
  next: number;
  /** The number of the oldest item that is still kept. */
  first: number;
}

/** The newest items, up to a total weight. They are numbered from 0, and a number is never used again. */
export class Backlog<Item> {
  /** How many items were dropped to make room since it was last cleared. */
  dropped = 0;
  readonly #items = new Map<number, Item>();
  #first = 0;
  #next = 0;
  #weight = 0;

  constructor(
    private readonly mostWeight: number,
    private readonly weigh: (item: Item) => number,
  ) {}

  get first(): number {
    return this.#first;
  }

  get next(): number {
    return this.#next;
  }

  add(item: Item): void {
    this.#items.set(this.#next++, item);
    for (this.#weight += this.weigh(item); this.#weight > this.mostWeight; this.dropped++) {
      this.#weight -= this.weigh(this.#items.get(this.#first)!);
      this.#items.delete(this.#first++);
    }
  }

  since(from: number, most = Infinity): Excerpt<Item> {
    const start = Math.min(Math.max(from, this.#first), this.#next);
    const length = Math.min(this.#next - start, most);
    const items = Array.from({ length }, (_, i) => this.#items.get(start + i)!);
    return { items, next: start + length, first: this.#first };
  }

  clear(): void {
    this.#items.clear();
    [this.#first, this.#weight, this.dropped] = [this.#next, 0, 0];
  }
}
