/** What keys have opened in a capture, and what it has taught: plain data that can cross to the page. */
import type { DissectionPass } from '../dissection/pass.js';
import { formatAddressPair, formatContext } from '../keys/hint-text.js';
import type { KeyUse, Opening } from '../network/opening.js';

export interface Decryption {
  /** The number of secured layers, by how they fared. */
  states: Partial<Record<Opening['state'], number>>;
  /** By the place of the key. */
  keys: (KeyUse | undefined)[];
  closed: number;
}

export type HintKind = 'context' | 'address' | 'sequence';

/** Each as the user would type it. */
export type Learnt = Record<HintKind, string[]>;

export function decryptionOf({ tally: { states, keys } }: DissectionPass): Decryption {
  const { opened = 0, unverified = 0 } = states;
  return {
    states,
    keys,
    closed: Object.values(states).reduce((sum, count) => sum + count, 0) - opened - unverified,
  };
}

export function learntIn({
  knowledge: { pairs, zigbeePairs, contexts, keySequences },
}: DissectionPass): Learnt {
  const listed = (texts: string[]): string[] => [...new Set(texts)].sort();
  return {
    address: listed(
      [...pairs.entries(), ...zigbeePairs.entries()].map(([key, { value }]) =>
        formatAddressPair({ pan: key >>> 16, short: key & 0xffff, extended: value }),
      ),
    ),
    context: listed(contexts.entries().map(([key, { value }]) => formatContext([key & 15, value]))),
    sequence: [...keySequences].sort((a, b) => a - b).map(String),
  };
}
