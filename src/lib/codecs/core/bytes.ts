export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && startsWith(a, b);
}

export function startsWith(bytes: Uint8Array, prefix: ArrayLike<number>): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix[i]) return false;
  return true;
}

const SLAB_BYTES = 1 << 16;
const WHOLE_COPY_BYTES = 256;
let slab = new Uint8Array(0);
let slabBuffer: ArrayBuffer = slab.buffer;
let slabUsed = 0;

/**
 * Zeros, in a buffer that other short-lived results share. A buffer of its own costs about a microsecond, which is a
 * good part of decoding a frame. No byte is given out twice.
 */
export function sharedBytes(size: number): Uint8Array {
  const start = claim(size);
  return new Uint8Array(slabBuffer, start, size);
}

/**
 * Shared bytes: `room` for the caller to fill, and then those of `bytes` from `start` to `end`. Copying all of a frame
 * at once is quicker than copying a part, by a loop or through a view.
 */
export function sharedCopy(room: number, bytes: Uint8Array, start: number, end: number): Uint8Array {
  if (bytes.length > WHOLE_COPY_BYTES) return copyWhole(room, bytes.subarray(start, end), 0, end - start);
  return copyWhole(room, bytes, start, end);
}

function copyWhole(room: number, bytes: Uint8Array, start: number, end: number): Uint8Array {
  const lead = Math.max(0, room - start);
  const at = claim(lead + bytes.length) + lead;
  slab.set(bytes, at);
  return new Uint8Array(slabBuffer, at + start - room, room + end - start);
}

function claim(size: number): number {
  if (slabUsed + size > slab.length) {
    slabBuffer = new ArrayBuffer(Math.max(size, SLAB_BYTES));
    [slab, slabUsed] = [new Uint8Array(slabBuffer), 0];
  }
  return (slabUsed += size) - size;
}

/** For a few bytes, this is quicker than `set` with a `subarray`. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): void {
  while (start < end) to[at++] = from[start++]!;
}
