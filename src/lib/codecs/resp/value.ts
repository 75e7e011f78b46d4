/** The null bulk string, the null array, the empty bulk string and the empty array are four values. */
export type Value =
  | { type: 'simple' | 'error'; value: string }
  | { type: 'integer'; value: bigint }
  | { type: 'bulk'; bytes: Uint8Array }
  | { type: 'null' | 'nullArray' }
  | { type: 'array'; items: Value[] };

/** A value, and where it stands in its frame. */
export interface Place {
  value: Value;
  /** The number of arrays around it. */
  depth: number;
  index: number;
  /** The length of the array that holds it. */
  among: number;
}

/** Every value of a frame in the order of the wire, without recursion. */
export function* walk(frame: Value): Generator<Place> {
  const open = [{ items: [frame], next: 0 }];
  for (let array = open.at(-1); array; array = open.at(-1)) {
    const index = array.next++;
    if (index === array.items.length) {
      open.pop();
      continue;
    }
    const value = array.items[index]!;
    yield { value, depth: open.length - 1, index, among: array.items.length };
    if (value.type === 'array') open.push({ items: value.items, next: 0 });
  }
}

/** The strings of a request, or nothing if the value is not an array of bulk strings. */
export function wordsOf(value: Value): Uint8Array[] | undefined {
  if (value.type !== 'array' || value.items.length === 0) return undefined;
  return value.items.every((item) => item.type === 'bulk')
    ? value.items.map(({ bytes }) => bytes)
    : undefined;
}
