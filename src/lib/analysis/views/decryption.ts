/** What keys have opened in a capture, and what it has taught: plain data that can cross to the page. */
import type { DissectionPass } from '../dissection/pass.js';
import { AddressBook } from '../keys/addresses.js';
import { ContextTable } from '../keys/contexts.js';
import { formatAddressPair, formatContext } from '../keys/hint-text.js';
import { Keyring } from '../keys/keyring.js';
import type { DecryptStats } from '../keys/results.js';
import { Secrets } from '../keys/secrets.js';

export type HintKind = 'context' | 'address' | 'sequence';

/** Each as the user would type it. */
export type Learnt = Record<HintKind, string[]>;

export function decryptionOf({ knowledge }: DissectionPass): DecryptStats {
  return knowledge.of(Keyring).stats;
}

export function learntIn({ knowledge }: DissectionPass): Learnt {
  const { pairs, zigbeePairs } = knowledge.of(AddressBook);
  const { announced } = knowledge.of(ContextTable);
  const listed = (texts: string[]): string[] => [...new Set(texts)].sort();
  return {
    address: listed(
      [...pairs.entries(), ...zigbeePairs.entries()].map(([key, { value }]) =>
        formatAddressPair({ pan: key >>> 16, short: key & 0xffff, extended: value }),
      ),
    ),
    context: listed(announced.entries().map(([key, { value }]) => formatContext([key & 15, value]))),
    sequence: [...knowledge.of(Secrets).keySequences].sort((a, b) => a - b).map(String),
  };
}
