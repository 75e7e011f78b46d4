/** What `framedeck decode` is told of a network, and what it says of its own guesses. */
import type { DissectionPass } from '../lib/analysis/dissection/pass.js';
import { describeLayout } from '../lib/analysis/store/layout.js';
import {
  parseAddressPair,
  parseContext,
  parseKey,
  parseKeySequence,
} from '../lib/analysis/keys/hint-text.js';
import { type Hints, MAX_KEYS } from '../lib/analysis/keys/hints.js';
import { decryptionOf } from '../lib/analysis/views/decryption.js';
import { count } from '../lib/codecs/core/text.js';
import { usageError } from './errors.js';

export function hintsFrom(
  options: Partial<Record<'key' | 'context' | 'address' | 'key-sequence', string[]>>,
): Hints {
  const { key = [], context = [], address = [], 'key-sequence': sequences = [] } = options;
  if (key.length > MAX_KEYS) throw usageError(`--key is given at most ${MAX_KEYS} times`);
  return {
    keys: key.map((text, i) => ({ ...parseKey(text), label: `key ${i + 1}` })),
    contexts: new Map(context.map(parseContext)),
    addresses: address.map(parseAddressPair),
    keySequences: sequences.map(parseKeySequence),
  };
}

export function notesOn(pass: DissectionPass): string[] {
  const { layout, layoutFrom } = pass;
  const { keys, cutShort } = decryptionOf(pass);
  const guess = `guessed that ${describeLayout(layout)}. --footer and --length-byte overrule that`;
  return [
    ...(layoutFrom === 'guess' ? [guess] : []),
    ...keys.flatMap((use, i) =>
      use?.reversed && !use.opened ? `key ${i + 1} fits with its bytes in reverse order` : [],
    ),
    ...(cutShort > 0
      ? [
          `the search for a key reached its limit on ${count(cutShort, 'payload')}. If they are your network's, leave out the keys that open nothing, or give --address`,
        ]
      : []),
  ];
}
