/** How it went when keys were tried on a secured layer. */
import type { CcmKey } from '../../codecs/core/ccm.js';
import { field } from '../../codecs/core/field.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import type { Field, wpan } from '../../codecs/index.js';
import type { NetworkKey } from './hints.js';

export const DECRYPTION_FIELDS = {
  note: field('decryption.note', 'Decryption', 'text'),
  state: field('decryption.state', 'Outcome of decryption', 'text'),
} satisfies Record<string, Field>;

export const CLOSED = {
  'no-key': 'no key',
  'reversed-key': 'a key fits when reversed',
  'unknown-sender': 'the sender’s extended address is unknown',
  'unknown-asn': 'the slot number is unknown',
} as const;

/** `unverified` is for the levels that have no MIC. */
export type DecryptState = 'opened' | 'unverified' | keyof typeof CLOSED;

/** What a key becomes in one role. */
export interface DerivedKey {
  key: CcmKey;
  /** For people: "Thread", say. */
  role: string;
  keySequence?: number;
  suite2003?: wpan.Suite2003;
}

/** All frames that fared the same share one. */
export interface DecryptResult {
  readonly state: DecryptState;
  /** The place among the user's keys. */
  readonly keyNumber?: number;
  /** For a key that is not the user's: where it is from. */
  readonly origin?: string;
  readonly key?: DerivedKey;
  /** The extended address that fitted, if the frame does not have it. */
  readonly sender?: bigint;
  /** The search ran out of its budget before all had been tried. */
  readonly cutShort?: boolean;
}

export function isOpen({ state }: DecryptResult): boolean {
  return state === 'opened' || state === 'unverified';
}

export interface KeyUse {
  opened: number;
  reversed: number;
  roles: string[];
}

/** Counts of secured layers: plain data that can cross to the page. */
export interface DecryptStats {
  states: Partial<Record<DecryptState, number>>;
  /** By the place of the key. */
  keys: (KeyUse | undefined)[];
  closed: number;
  /** Those of the closed ones for which the search was cut short. */
  cutShort: number;
}

export function statsOf(tallies: Iterable<{ result: DecryptResult; count: number }>): DecryptStats {
  const stats: DecryptStats = { states: {}, keys: [], closed: 0, cutShort: 0 };
  for (const { result, count } of tallies) {
    const { state, keyNumber, key, cutShort } = result;
    if (count === 0) continue;
    stats.states[state] = (stats.states[state] ?? 0) + count;
    if (!isOpen(result)) stats.closed += count;
    if (cutShort) stats.cutShort += count;
    if (keyNumber === undefined || !key || state === 'unverified') continue;
    const use = (stats.keys[keyNumber] ??= { opened: 0, reversed: 0, roles: [] });
    use[state === 'opened' ? 'opened' : 'reversed'] += count;
    if (!use.roles.includes(key.role)) use.roles.push(key.role);
  }
  return stats;
}

export function traceResult(reader: ByteReader, result: DecryptResult, keys: readonly NetworkKey[]): void {
  const { note, state } = DECRYPTION_FIELDS;
  reader.trace?.imply(state, result.state);
  if (reader.wants(note)) reader.trace!.field(note, noteOf(result, keys), 0, 0);
}

function noteOf(
  { state, keyNumber, origin, key, cutShort }: DecryptResult,
  keys: readonly NetworkKey[],
): string {
  if (cutShort) return 'Not opened: the search for a key reached its limit before all had been tried';
  const name = keyNumber === undefined ? origin : `${keys[keyNumber]!.label}, as a ${key!.role} key`;
  const notes: Record<DecryptState, string> = {
    opened: `Opened with ${name}`,
    unverified: name
      ? `Decrypted with ${name}. This level has no MIC, so the key may be wrong`
      : 'Level 0 protects nothing',
    'no-key': keys.length === 0 ? 'Not opened: no key has been given' : 'Not opened: no key fits',
    'reversed-key': `Not opened: ${name}, fits with its bytes in reverse order`,
    'unknown-sender':
      'Not opened: the sender’s extended address is unknown. No key fits with any that was tried',
    'unknown-asn': 'Not opened: the nonce needs the slot number (ASN), which the capture does not give',
  };
  return notes[state];
}
