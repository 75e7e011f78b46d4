import { concatBytes } from '../../codecs/core/bytes.js';
import { FilterError } from './error.js';
import type { Token } from './lexer.js';

/** Gives nothing if the bytes are too few. */
type Slicer = (bytes: Uint8Array) => Uint8Array | undefined;

/** `[i]`, `[start:length]`, `[first-last]`, `[:length]`, `[start:]`, or several with commas. Below zero counts from the end. */
export function readSlice(token: Token): Slicer {
  const slicers = token.text
    .slice(1, -1)
    .split(',')
    .map((range) => readRange(range.trim(), token));
  if (slicers.length === 1) return slicers[0]!;
  return (bytes) => {
    const parts = slicers.map((slicer) => slicer(bytes));
    return parts.every((part) => part !== undefined) ? concatBytes(parts) : undefined;
  };
}

function readRange(range: string, token: Token): Slicer {
  const [, from, mark, to] = /^(-?(?:0x[\da-f]+|\d+))?(?:([:-])(-?(?:0x[\da-f]+|\d+))?)?$/i.exec(range) ?? [];
  const [first = 0, second] = [from, to].map((text) => (text === undefined ? undefined : offsetOf(text)));
  const sound =
    mark === '-'
      ? from !== undefined && second !== undefined && (first <= second || (second < 0 && first >= 0))
      : second === undefined
        ? from !== undefined
        : second > 0;
  if (!sound) {
    throw new FilterError(
      'BadSyntax',
      'A slice is [offset], [offset:length], [offset:] or [first-last]',
      token,
    );
  }
  return (bytes) => {
    const place = (offset: number): number => (offset < 0 ? bytes.length + offset : offset);
    const start = place(first);
    const end =
      mark === '-' ? place(second!) + 1 : mark && second === undefined ? bytes.length : start + (second ?? 1);
    return start >= 0 && start < end && end <= bytes.length ? bytes.subarray(start, end) : undefined;
  };
}

function offsetOf(text: string): number {
  return parseInt(text, /^-?0\d/.test(text) ? 8 : undefined);
}
