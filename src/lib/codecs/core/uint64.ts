/** 64-bit integers to bytes and back. V8 inlines these typed arrays, and not the same methods of a DataView. */
const whole = new BigUint64Array([1n]);
const halves = new Int32Array(whole.buffer);
const LOW = halves[0] === 1 ? 0 : 1;
const HIGH = 1 - LOW;

export function uint64At(bytes: Uint8Array, at: number, littleEndian: boolean): bigint {
  halves[littleEndian ? LOW : HIGH] = int32At(bytes, at, littleEndian);
  halves[littleEndian ? HIGH : LOW] = int32At(bytes, at + 4, littleEndian);
  return whole[0]!;
}

export function putUint64(value: bigint, target: Uint8Array, at: number, littleEndian: boolean): void {
  whole[0] = value;
  putInt32(halves[littleEndian ? LOW : HIGH]!, target, at, littleEndian);
  putInt32(halves[littleEndian ? HIGH : LOW]!, target, at + 4, littleEndian);
}

function int32At(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  return littleEndian
    ? bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)
    : (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
}

export function putInt32(value: number, target: Uint8Array, at: number, littleEndian: boolean): void {
  target[at + (littleEndian ? 0 : 3)] = value;
  target[at + (littleEndian ? 1 : 2)] = value >> 8;
  target[at + (littleEndian ? 2 : 1)] = value >> 16;
  target[at + (littleEndian ? 3 : 0)] = value >> 24;
}
