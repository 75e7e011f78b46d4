import type { ipv6, thread } from '../../codecs/index.js';

/** More would slow every secured frame that none of them opens. */
export const MAX_KEYS = 64;

/** It is tried in every role, and the MIC decides. */
export interface NetworkKey {
  key: Uint8Array;
  label: string;
  /** What came with it, if it was given as a Thread dataset. */
  dataset?: Omit<thread.Dataset, 'tlvs' | 'networkKey'>;
}

export interface AddressPair {
  /** Absent: in any PAN. */
  pan?: number;
  short: number;
  extended: bigint;
}

/** What the user has told of a network. It counts for more than what the traffic says. */
export interface Hints {
  keys: readonly NetworkKey[];
  contexts: ReadonlyMap<number, ipv6.Prefix>;
  addresses: readonly AddressPair[];
  keySequences: readonly number[];
}

export const NO_HINTS: Hints = { keys: [], contexts: new Map(), addresses: [], keySequences: [] };
