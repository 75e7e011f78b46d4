import { CodecError } from '../core/error.js';
import { checkEnd } from '../core/reader.js';
import { count } from '../core/text.js';
import { FIELDS as F } from './fields.js';
import { type ScanOptions, Scanner } from './scanner.js';
import type { Value } from './value.js';

export interface DecodeOptions extends ScanOptions {
  end?: number;
}

/** The first frame and its length. */
export function decodeFirst(
  bytes: Uint8Array,
  options: DecodeOptions = {},
): { value: Value; length: number } {
  const { start = 0, end = bytes.length, trace } = options;
  /** The elements of the array that is open at each depth. */
  const arrays: Value[][] = [[]];
  const scanner = new Scanner(options, (value, depth) => {
    arrays[depth]!.push(value);
    if (value.type === 'array') arrays[depth + 1] = value.items;
  });
  let whole = false;
  trace?.open(F.frame, start);
  try {
    whole = scanner.advance(bytes.subarray(0, end));
  } finally {
    scanner.abandon(end);
    trace?.close(whole ? scanner.at : end);
  }
  if (!whole) throw new CodecError('resp', 'ClosedMidFrame', stopsAfter(end - start), end);
  return { value: arrays[0]![0]!, length: scanner.at - start };
}

/** Exactly one frame. */
export function decodeFrame(bytes: Uint8Array, options: DecodeOptions = {}): Value {
  const { start = 0, end = bytes.length } = options;
  const { value, length } = decodeFirst(bytes, options);
  checkEnd('resp', start + length, end);
  return value;
}

export function stopsAfter(size: number): string {
  return `The input stops ${count(size, 'byte')} into a frame`;
}
