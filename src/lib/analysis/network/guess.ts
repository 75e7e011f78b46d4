/**
 * Nothing in a MAC header says what its payload is, and other protocols' bytes often parse. So each PAN has a balance
 * for each protocol: a reading adds its weight, and a payload that reads as nothing takes 1 away.
 */
import type { CodecError } from '../../codecs/index.js';

const EVIDENCE = {
  /** A checksum or a MIC holds. */
  sure: { weight: Infinity, needs: -Infinity },
  /** It has a pattern that under one in a thousand random payloads has. */
  likely: { weight: 16, needs: 0 },
  /** Its header parses. */
  plausible: { weight: 3, needs: 0 },
  /** It only starts right, so it is taken for damaged where the PAN is known for the protocol. */
  weak: { weight: 0, needs: 16 },
} as const;

const PROTOCOLS = ['6lowpan', 'zigbee'] as const;

export type Guessable = (typeof PROTOCOLS)[number];

export interface Reading {
  evidence: keyof typeof EVIDENCE;
  /** What is wrong with the payload, if it is of this protocol. */
  problem?: CodecError;
}

interface Account {
  balance: number;
  /** As the pass before left it. */
  earlier?: number;
  /** The balances at which every decision of this pass would be the same. */
  from: number;
  below: number;
}

export class Guesses {
  readonly #accounts = new Map<number, Account>();
  readonly #unsettled = new Set<Account>();
  #lastIndex = -1;
  readonly #earlierLastIndex: number;

  /** With `earlier`, the frames that it has seen are judged by its final balances. */
  constructor(earlier?: Guesses) {
    this.#earlierLastIndex = earlier ? earlier.#lastIndex : -1;
    for (const [key, { balance }] of earlier ? earlier.#accounts : []) this.#account(key).earlier = balance;
  }

  /** Whether an earlier payload would now be judged otherwise. */
  get stale(): boolean {
    return this.#unsettled.size > 0;
  }

  accepts(
    protocol: Guessable,
    { evidence }: Reading,
    payload: Uint8Array,
    { pan, index }: { pan: number; index: number },
  ): boolean {
    if (evidence !== 'sure' && isText(payload)) return false;
    const { weight, needs } = EVIDENCE[evidence];
    const account = this.#account(pan * PROTOCOLS.length + PROTOCOLS.indexOf(protocol));
    this.#add(account, weight, index);
    const balance = index <= this.#earlierLastIndex ? (account.earlier ?? account.balance) : account.balance;
    const accepted = balance >= needs;
    if (accepted) account.from = Math.max(account.from, needs);
    else account.below = Math.min(account.below, needs);
    this.#review(account);
    return accepted;
  }

  /** For a payload that no protocol took. */
  miss(payload: Uint8Array, { pan, index }: { pan: number; index: number }): void {
    if (isText(payload)) return;
    for (const protocol of PROTOCOLS.keys()) {
      this.#add(this.#account(pan * PROTOCOLS.length + protocol), -1, index);
    }
  }

  #account(key: number): Account {
    return (
      this.#accounts.get(key) ??
      this.#accounts.set(key, { balance: 0, from: -Infinity, below: Infinity }).get(key)!
    );
  }

  #add(account: Account, weight: number, index: number): void {
    account.balance += weight;
    this.#lastIndex = index;
    this.#review(account);
  }

  #review(account: Account): void {
    const settled =
      account.balance >= account.from && (account.balance < account.below || account.below === Infinity);
    if (!settled) this.#unsettled.add(account);
    else if (this.stale) this.#unsettled.delete(account);
  }
}

function isText(payload: Uint8Array): boolean {
  return payload.every((byte) => (byte >= 0x20 && byte < 0x7f) || byte === 0x0a || byte === 0x0d);
}
