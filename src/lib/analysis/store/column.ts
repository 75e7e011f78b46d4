type Page = Uint8Array | Uint16Array | Uint32Array | Float64Array;

const PAGE_BITS = 14;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/**
 * One number per frame, in pages of typed arrays: growing copies nothing, and what was never set reads as 0. Each page is
 * as narrow as its numbers allow.
 */
export class Column {
  readonly #pages: (Page | undefined)[] = [];

  get(index: number): number {
    const number = index >>> PAGE_BITS;
    // Reading past the end of an array takes V8 off its quick path.
    return number < this.#pages.length ? (this.#pages[number]?.[index & PAGE_MASK] ?? 0) : 0;
  }

  set(index: number, value: number): void {
    const at = index & PAGE_MASK;
    const page = (this.#pages[index >>> PAGE_BITS] ??= pageFor(value));
    page[at] = value;
    if (page[at] === value) return;
    const wider = (this.#pages[index >>> PAGE_BITS] = pageFor(value));
    wider.set(page);
    wider[at] = value;
  }
}

function pageFor(value: number): Page {
  if (value === (value & 0xff)) return new Uint8Array(PAGE_MASK + 1);
  if (value === (value & 0xffff)) return new Uint16Array(PAGE_MASK + 1);
  return value === value >>> 0 ? new Uint32Array(PAGE_MASK + 1) : new Float64Array(PAGE_MASK + 1);
}

/** For each frame the number of another, from 1, or 0. The other is mostly near, so the distance is kept: it fits a byte. */
export class Links {
  /** Odd for a frame that is not earlier, even for one that is. */
  readonly #distances = new Column();

  get(index: number): number {
    const code = this.#distances.get(index);
    return code && index + 1 + (code & 1 ? code >>> 1 : -(code >>> 1));
  }

  set(index: number, number: number): void {
    const distance = number - 1 - index;
    this.#distances.set(index, number && (distance < 0 ? -2 * distance : 2 * distance + 1));
  }
}
