/**
 * Nothing in a MAC header says what its payload is, and other protocols' bytes often parse. So each PAN has a balance
 * for each protocol: a dissection adds the weight of its evidence, and a payload that reads as nothing takes 1 away.
 */
import type { ByteReader } from '../../codecs/core/reader.js';
import { Facts, type Knowledge } from './knowledge.js';

export interface Evidence {
  readonly weight: number;
  /** The balance that a PAN must have for this to suffice. */
  readonly needs: number;
}

export const EVIDENCE = {
  /** A checksum or a MIC holds. */
  sure: { weight: Infinity, needs: -Infinity },
  /** It has a pattern that under one in a thousand random payloads has. */
  likely: { weight: 16, needs: 0 },
  /** Its header parses. */
  plausible: { weight: 3, needs: 0 },
  /** It only starts right, so it is taken for damaged where the PAN is known for the protocol. */
  weak: { weight: 0, needs: 16 },
} as const satisfies Record<string, Evidence>;

/** Of one protocol in one PAN. */
export interface Account {
  balance: number;
  /** As the pass before left it. */
  earlier: number | undefined;
  /** The balances at which every decision of this pass would be the same. */
  from: number;
  below: number;
}

export class Guesses extends Facts {
  readonly #accounts = new Map<number, Account>();
  readonly #unsettled = new Set<Account>();
  #lastKey = -1;
  #last: Account | undefined;
  #lastIndex = -1;
  readonly #earlierLastIndex: number;

  /** With `earlier`, the frames that it has seen are judged by its final balances. */
  constructor(_: Knowledge, earlier?: Guesses) {
    super();
    this.#earlierLastIndex = earlier ? earlier.#lastIndex : -1;
    for (const [key, { balance }] of earlier ? earlier.#accounts : []) this.#account(key).earlier = balance;
  }

  /** Whether an earlier payload would now be judged otherwise. */
  override get stale(): boolean {
    return this.#unsettled.size > 0;
  }

  accountOf(layerId: number, pan: number): Account {
    const key = (layerId << 16) | pan;
    if (key !== this.#lastKey) [this.#lastKey, this.#last] = [key, this.#account(key)];
    return this.#last!;
  }

  accepts(account: Account, { weight, needs }: Evidence, index: number): boolean {
    this.#lastIndex = index;
    account.balance += weight;
    const balance = index <= this.#earlierLastIndex ? (account.earlier ?? account.balance) : account.balance;
    const accepted = balance >= needs;
    if (accepted) account.from = Math.max(account.from, needs);
    else account.below = Math.min(account.below, needs);
    this.#review(account);
    return accepted;
  }

  /** For a payload that no protocol took. */
  miss(account: Account, index: number): void {
    this.#lastIndex = index;
    account.balance--;
    this.#review(account);
  }

  #account(key: number): Account {
    return (
      this.#accounts.get(key) ??
      this.#accounts.set(key, { balance: 0, earlier: undefined, from: -Infinity, below: Infinity }).get(key)!
    );
  }

  #review(account: Account): void {
    const settled =
      account.balance >= account.from && (account.balance < account.below || account.below === Infinity);
    if (!settled) this.#unsettled.add(account);
    else if (this.stale) this.#unsettled.delete(account);
  }
}

/** Text often starts as 6LoWPAN does, so it is taken for a protocol only on proof, and speaks against none. */
export function isText({ bytes, offset, end }: ByteReader): boolean {
  for (let at = offset; at < end; at++) {
    const byte = bytes[at]!;
    if (byte >= 0x7f || (byte < 0x20 && byte !== 0x0a && byte !== 0x0d)) return false;
  }
  return true;
}
