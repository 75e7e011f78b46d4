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

const SLAB_BYTES = 1 << 14;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/**
 * Zeros, in a buffer that other short-lived results share. A buffer of its own costs about a microsecond, which is a
 * good part of decoding a frame. No byte is given out twice.
 */
export function sharedBytes(size: number): Uint8Array {
  if (slabUsed + size > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(Math.max(size, SLAB_BYTES)), 0];
  return new Uint8Array(slab, (slabUsed += size) - size, size);
}

/** For a few bytes, this is quicker than `set` with a `subarray`. */
export function copyBytes(
  from: ArrayLike<number>,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
): void {
  while (start < end) to[at++] = from[start++]!;
}
