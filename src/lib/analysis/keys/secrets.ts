/** The keys that there are to try, and what each becomes in each lock. */
import { equalBytes } from '../../codecs/core/bytes.js';
import { Facts, type Knowledge } from '../dissection/knowledge.js';
import type { Learnt } from '../dissection/timelines.js';
import { MAX_KEYS } from './hints.js';
import type { Lock, Secured } from './lock.js';
import type { DerivedKey } from './results.js';

const MAX_SEQUENCES = 32;
const MAX_DERIVED = 4096;

/** A key before it has a role. */
export interface Secret {
  readonly bytes: Uint8Array;
  /** The place among the user's keys. Absent if a device has sent it. */
  readonly keyNumber?: number;
  readonly origin?: string;
  /** Tools disagree on the order in which they print a key, so the user's are also tried backwards. */
  readonly reversed: boolean;
}

export class Secrets extends Facts {
  /** Those that Zigbee devices have handed to each other. */
  readonly sentKeys: Learnt<Uint8Array>[];
  readonly keySequences: Set<number>;
  /** The user's keys, then the sent ones that are none of those. */
  readonly forward: Secret[];
  /** The user's keys backwards, unless they are among the others that way. */
  reversed: readonly Secret[];
  /** By PAN: the secrets that have fitted a frame there. */
  readonly #proven: Map<number, readonly Secret[]>;
  readonly #derived = new Map<Lock<Secured>, Map<Secret, Map<number, readonly DerivedKey[]>>>();
  #derivedCount = 0;

  constructor({ hints }: Knowledge, earlier?: Secrets) {
    super();
    this.sentKeys = [...(earlier?.sentKeys ?? [])];
    this.keySequences = new Set(earlier?.keySequences ?? hints.keySequences);
    const given = hints.keys.map(({ key }, keyNumber): Secret => ({
      bytes: key,
      keyNumber,
      reversed: false,
    }));
    this.forward = [...(earlier?.forward ?? given)];
    this.reversed =
      earlier?.reversed ??
      given
        .map((secret): Secret => ({ ...secret, bytes: secret.bytes.toReversed(), reversed: true }))
        .filter(({ bytes }) => !this.#has(bytes));
    this.#proven = new Map(earlier ? earlier.#proven : []);
  }

  provenIn(pan: number): readonly Secret[] {
    return this.#proven.get(pan) ?? [];
  }

  /** Returns whether that was news. */
  prove(pan: number, secret: Secret): boolean {
    const proven = this.provenIn(pan);
    if (proven.includes(secret)) return false;
    this.#proven.set(pan, secret.reversed ? [...proven, secret] : [secret, ...proven]);
    return true;
  }

  /** Deriving takes ten times as long as a try, so the keys are kept. */
  keysOf(secret: Secret, lock: Lock<Secured>, variant: number, likely: boolean): readonly DerivedKey[] {
    if (this.#derivedCount === MAX_DERIVED) this.#forgetDerived();
    const bySecret = this.#derived.get(lock) ?? this.#derived.set(lock, new Map()).get(lock)!;
    const byVariant = bySecret.get(secret) ?? bySecret.set(secret, new Map()).get(secret)!;
    const id = 2 * variant + Number(likely);
    if (!byVariant.has(id)) {
      const { bytes } = secret;
      const keys = likely
        ? lock.derive(bytes, variant, this.keySequences)
        : lock.deriveUnlikely?.(bytes, variant);
      byVariant.set(id, keys ?? []);
      this.#derivedCount++;
    }
    return byVariant.get(id)!;
  }

  learnKeySequence(sequence: number): void {
    if (this.keySequences.has(sequence) || this.keySequences.size >= MAX_SEQUENCES) return;
    this.keySequences.add(sequence);
    this.#forgetDerived();
    this.learnt();
  }

  learnKey(key: Uint8Array, since: number): void {
    if (this.sentKeys.length === MAX_KEYS || this.sentKeys.some(({ value }) => equalBytes(value, key))) {
      return;
    }
    const bytes = key.slice();
    this.sentKeys.push({ value: bytes, since });
    if (this.#has(bytes)) return;
    // It must not pass for one of the user's keys backwards.
    const differs = (secret: Secret): boolean => !equalBytes(secret.bytes, bytes);
    this.reversed = this.reversed.filter(differs);
    for (const [pan, proven] of this.#proven) this.#proven.set(pan, proven.filter(differs));
    this.forward.push({ bytes, origin: `the key that was sent in frame ${since + 1}`, reversed: false });
    this.learnt();
  }

  #has(key: Uint8Array): boolean {
    return this.forward.some(({ bytes }) => equalBytes(bytes, key));
  }

  #forgetDerived(): void {
    this.#derived.clear();
    this.#derivedCount = 0;
  }
}
