import { CodecError } from '../core/error.js';
import { formatCount } from '../core/text.js';

export interface Limits {
  /** Of a whole frame on the wire. */
  maxFrameBytes: number;
  /** In all the arrays of a frame together. */
  maxElements: number;
  /** Of arrays within arrays. A flat array has a depth of 1. */
  maxDepth: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  maxFrameBytes: 16 << 20,
  maxElements: 250_000,
  maxDepth: 64,
};

const BREACHES = {
  maxFrameBytes: ['TooLong', 'bytes'],
  maxElements: ['TooManyElements', 'elements'],
  maxDepth: ['TooDeep', 'levels of arrays'],
} as const;

export function checkLimit(
  limits: Partial<Limits>,
  name: keyof Limits,
  amount: number,
  offset: number,
): void {
  const most = limits[name] ?? DEFAULT_LIMITS[name];
  if (amount <= most) return;
  const [code, unit] = BREACHES[name];
  const figure = Number.isSafeInteger(amount) ? `at least ${formatCount(amount)}` : 'too many';
  throw new CodecError(
    'resp',
    code,
    `The frame has ${figure} ${unit}, and the limit is ${formatCount(most)}`,
    offset,
  );
}
