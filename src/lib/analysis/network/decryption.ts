/** What keys have opened in a capture, and what it has taught: plain data that can cross to the page. */
import type { Capture } from '../capture.js';
import { spellAddressPair, spellContext } from './hint-text.js';
import type { KeyUse, Opening } from './opening.js';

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

export function decryptionOf({ tally: { states, keys } }: Capture): Decryption {
  const { opened = 0, unverified = 0 } = states;
  return {
    states,
    keys,
    closed: Object.values(states).reduce((sum, count) => sum + count, 0) - opened - unverified,
  };
}

export function learntIn({ knowledge: { pairs, zigbeePairs, contexts, keySequences } }: Capture): Learnt {
  const listed = (texts: string[]): string[] => [...new Set(texts)].sort();
  return {
    address: listed(
      [...pairs.entries(), ...zigbeePairs.entries()].map(([key, { value }]) =>
        spellAddressPair({ pan: key >>> 16, short: key & 0xffff, extended: value }),
      ),
    ),
    context: listed(contexts.entries().map(([key, { value }]) => spellContext([key & 15, value]))),
    sequence: [...keySequences].sort((a, b) => a - b).map(String),
  };
}
