/** How it went when keys were tried on a secured layer: the MAC frame, MLE, or Zigbee's NWK or APS. */
import { wants } from '../../codecs/core/field.js';
import { FIELDS as F } from './fields.js';
import type { Visit } from './visit.js';

export const CLOSED = {
  'no-key': 'no key',
  'reversed-key': 'a key fits when reversed',
  'unknown-sender': 'the sender’s extended address is unknown',
  'unknown-asn': 'the slot number is unknown',
} as const;

export interface Opening {
  /** `unverified` is for the levels that have no MIC. */
  state: 'opened' | 'unverified' | keyof typeof CLOSED;
  /** Its place among the user's keys. */
  keyNumber?: number;
  /** What the key turned out to be, or for one that is not the user's, where it is from. */
  role?: string;
}

export function isOpen({ state }: Opening): boolean {
  return state === 'opened' || state === 'unverified';
}

export interface KeyUse {
  opened: number;
  reversed: number;
  roles: string[];
}

/** Counts secured layers by how they fared. */
export class Tally {
  readonly states: Partial<Record<Opening['state'], number>> = {};
  /** By the place of the key. */
  readonly keys: (KeyUse | undefined)[] = [];

  count({ state, keyNumber, role = '' }: Opening): void {
    this.states[state] = (this.states[state] ?? 0) + 1;
    if (keyNumber === undefined || state === 'unverified') return;
    const use = (this.keys[keyNumber] ??= { opened: 0, reversed: 0, roles: [] });
    use[state === 'opened' ? 'opened' : 'reversed']++;
    if (!use.roles.includes(role)) use.roles.push(role);
  }
}

export function report(opening: Opening, { tally, trace, knowledge }: Visit): void {
  tally?.count(opening);
  trace?.imply(F.decryptionState, opening.state);
  if (trace && wants(trace, F.decryption)) trace.field(F.decryption, noteOf(opening, knowledge), 0, 0);
}

function noteOf({ state, keyNumber, role }: Opening, { hints: { keys } }: Visit['knowledge']): string {
  const key = keyNumber === undefined ? role : `${keys[keyNumber]!.label}, as a ${role} key`;
  const notes: Record<Opening['state'], string> = {
    opened: `Opened with ${key}`,
    unverified: key
      ? `Decrypted with ${key}. This level has no MIC, so the key may be wrong`
      : 'Level 0 protects nothing',
    'no-key': keys.length === 0 ? 'Not opened: no key has been given' : 'Not opened: no key fits',
    'reversed-key': `Not opened: ${key}, fits with its bytes in reverse order`,
    'unknown-sender':
      'Not opened: the sender’s extended address is unknown. No key fits with any that was tried',
    'unknown-asn': 'Not opened: the nonce needs the slot number (ASN), which the capture does not give',
  };
  return notes[state];
}

/** Tries the user's keys, and if none fits, each reversed: tools disagree on the order in which they print a key. */
export function tryKeys(
  { hints: { keys } }: Visit['knowledge'],
  role: string,
  open: (key: Uint8Array, keyNumber: number | undefined) => Uint8Array | undefined,
): Opening & { plain?: Uint8Array } {
  for (const [keyNumber, { key }] of keys.entries()) {
    const plain = open(key, keyNumber);
    if (plain) return { state: 'opened', keyNumber, role, plain };
  }
  const keyNumber = keys.findIndex(({ key }) => open(key.toReversed(), undefined));
  return keyNumber < 0 ? { state: 'no-key' } : { state: 'reversed-key', keyNumber, role };
}
