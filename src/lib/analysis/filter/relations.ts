/** How two values of one kind compare. */
import { type FieldValue, ipv6 } from '../../codecs/index.js';
import type { Literal } from './literals.js';

export type Relation = (value: FieldValue, other: Literal) => boolean;

const equal: Relation = (value, other) => order(value, other) === 0;
const unequal: Relation = (value, other) => order(value, other) !== 0;

/** For a field that occurs several times, `all` says whether each value must pass, or one is enough. */
export const RELATION: Readonly<Record<string, { holds: Relation; all?: true }>> = {
  '==': { holds: equal },
  '===': { holds: equal, all: true },
  '!=': { holds: unequal, all: true },
  '!==': { holds: unequal },
  '<': { holds: (value, other) => order(value, other) < 0 },
  '<=': { holds: (value, other) => order(value, other) <= 0 },
  '>': { holds: (value, other) => order(value, other) > 0 },
  '>=': { holds: (value, other) => order(value, other) >= 0 },
  contains: { holds: contains },
};

/** An address equals any prefix that it has. NaN where there is no order. */
export function order(value: FieldValue, other: Literal): number {
  if (typeof value !== 'object' && typeof other !== 'object') {
    return value < other ? -1 : value > other ? 1 : value >= other ? 0 : NaN;
  }
  if (typeof value !== 'object' || typeof other !== 'object') return NaN;
  if (other instanceof Uint8Array) return orderBytes(value, other);
  return ipv6.hasPrefix(value, other) ? 0 : orderBytes(value, other.address);
}

/** As in Wireshark, the shorter comes first. */
function orderBytes(a: Uint8Array, b: Uint8Array): number {
  if (a.length !== b.length) return a.length - b.length;
  const at = a.findIndex((byte, i) => byte !== b[i]);
  return at < 0 ? 0 : a[at]! - b[at]!;
}

/** As in Wireshark, nothing contains what is empty. */
function contains(value: FieldValue, part: Literal): boolean {
  if (typeof value === 'string') return typeof part === 'string' && part !== '' && value.includes(part);
  if (!(value instanceof Uint8Array && part instanceof Uint8Array) || part.length === 0) return false;
  for (let at = 0; at + part.length <= value.length; at++) {
    let same = 0;
    while (same < part.length && value[at + same] === part[same]) same++;
    if (same === part.length) return true;
  }
  return false;
}
