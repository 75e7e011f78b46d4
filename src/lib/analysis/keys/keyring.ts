/** Opens every secured layer. The first pass finds the key and notes it, so that showing a frame searches for nothing. */
import type { ByteReader } from '../../codecs/core/reader.js';
import type { wpan } from '../../codecs/index.js';
import { Facts, type Knowledge } from '../dissection/knowledge.js';
import type { PacketInfo } from '../dissection/layer.js';
import { Column } from '../store/column.js';
import { AddressBook } from './addresses.js';
import type { NetworkKey } from './hints.js';
import type { Lock, Secured } from './lock.js';
import {
  type DecryptResult,
  type DecryptStats,
  type DerivedKey,
  isOpen,
  statsOf,
  traceResult,
} from './results.js';
import { type Attempts, FAILURES_OF_A_STRANGER, type Found, KeySearch } from './search.js';
import { Secrets } from './secrets.js';

const MAX_SENDERS = 16_384;

const NOT_FOUND = {
  'no-key': { nothing: { state: 'no-key' }, 'cut short': { state: 'no-key', cutShort: true } },
  'unknown-sender': {
    nothing: { state: 'unknown-sender' },
    'cut short': { state: 'unknown-sender', cutShort: true },
  },
} as const satisfies Record<string, Record<string, DecryptResult>>;

interface Tally {
  readonly result: DecryptResult;
  /** Its place among all, from 1. */
  readonly number: number;
  count: number;
}

interface Sender extends Attempts {
  /** What fitted last, and under which variant. */
  last: Tally | undefined;
  variant: number;
}

/** What is kept for one lock. */
interface Notes {
  /** For each frame, the number of its tally. */
  readonly byFrame: Column;
  /** By PAN, and then by address. */
  readonly senders: Map<number, Map<wpan.Address | undefined, Sender>>;
  senderCount: number;
}

export class Keyring extends Facts {
  readonly #given: readonly NetworkKey[];
  readonly #secrets: Secrets;
  readonly #addresses: AddressBook;
  readonly #search: KeySearch;
  readonly #notes = new Map<Lock<Secured>, Notes>();
  readonly #tallies: Tally[] = [];
  readonly #tallyOf = new Map<DecryptResult, Tally>();
  readonly #resultOf = new WeakMap<DerivedKey, Map<string, DecryptResult>>();

  constructor(knowledge: Knowledge) {
    super();
    this.#given = knowledge.hints.keys;
    this.#secrets = knowledge.of(Secrets);
    this.#addresses = knowledge.of(AddressBook);
    this.#search = new KeySearch(this.#secrets, this.#addresses);
  }

  get stats(): DecryptStats {
    return statsOf(this.#tallies);
  }

  /** The clear bytes, if a key fits. How it went is traced through the reader. */
  open<S extends Secured>(
    lock: Lock<S>,
    secured: S,
    reader: ByteReader,
    packet: PacketInfo,
  ): Uint8Array | undefined {
    const plain = packet.firstPass
      ? this.#openFirst(lock, secured, packet)
      : openAsNoted(lock, secured, this.resultOf(lock, packet.index)!);
    if (reader.trace) traceResult(reader, this.resultOf(lock, packet.index)!, this.#given);
    return plain;
  }

  /** Nothing for a frame that this lock has not been tried on. */
  resultOf(lock: Lock<Secured>, index: number): DecryptResult | undefined {
    const number = this.#notesOf(lock).byFrame.get(index);
    return number > 0 ? this.#tallies[number - 1]!.result : undefined;
  }

  #openFirst<S extends Secured>(lock: Lock<S>, secured: S, packet: PacketInfo): Uint8Array | undefined {
    const notes = this.#notesOf(lock);
    const settled = lock.settle?.(secured);
    // With no key, nothing else is worth telling of a closed layer.
    if (settled && (isOpen(settled) || this.#given.length > 0)) {
      this.#note(notes, this.#tally(settled), packet);
      return openAsNoted(lock, secured, settled);
    }
    const sender = this.#senderOf(notes, packet.pan, secured.from);
    const { last } = sender;
    if (last && sender.variant === secured.variant) {
      const { key, sender: guessed } = last.result;
      // Each is absent where the other is there, unless the frames of this sender differ in whether they name it.
      const address =
        guessed === undefined || secured.sender === undefined ? (guessed ?? secured.sender) : undefined;
      const plain = address === undefined ? undefined : lock.open(secured, key!, address, false);
      if (plain && secured.verifiable) return this.#note(notes, last, packet) ? plain : undefined;
      if (plain && isOpen(last.result)) {
        this.#note(notes, this.#tally(this.#shared({ ...last.result, state: 'unverified' })), packet);
        return plain;
      }
    }
    return this.#searchFor(lock, secured, sender, packet);
  }

  #searchFor<S extends Secured>(
    lock: Lock<S>,
    secured: S,
    sender: Sender,
    packet: PacketInfo,
  ): Uint8Array | undefined {
    const { pan, index } = packet;
    const notes = this.#notesOf(lock);
    const hasKeys = (lock.takesSentKeys ? this.#secrets.forward : this.#given).length > 0;
    if (!hasKeys) {
      if (lock.takesSentKeys) this.#secrets.want();
      return void this.#note(notes, this.#tally(NOT_FOUND['no-key'].nothing), packet);
    }
    const named = this.#addresses.candidatesFor(pan, secured.sender ?? secured.from, index);
    const found = this.#search.find({ lock, secured, pan, named, sender });
    if (typeof found === 'string' || found.secret.reversed) {
      this.#secrets.want();
      if (secured.sender === undefined) this.#addresses.want();
    }
    if (typeof found === 'string') {
      // A key that is proven later is then tried first.
      if (found === 'cut short' || sender.failures > FAILURES_OF_A_STRANGER) this.want();
      const result = NOT_FOUND[named.length > 0 ? 'no-key' : 'unknown-sender'][found];
      return void this.#note(notes, this.#tally(result), packet);
    }
    const tally = this.#tally(this.#resultFor(found, secured));
    if (secured.verifiable) {
      Object.assign(sender, { last: tally, variant: secured.variant, failures: 0, tried: 0, denied: 0 });
      this.#learnFrom(found, lock, secured, packet);
    }
    return this.#note(notes, tally, packet) ? found.plain : undefined;
  }

  #learnFrom(
    { secret, key, sender }: Found,
    lock: Lock<Secured>,
    { from }: Secured,
    { pan, index }: PacketInfo,
  ): void {
    if (this.#secrets.prove(pan, secret)) this.learnt();
    if (secret.reversed) return;
    if (lock.guessesSender) this.#addresses.learnPair(pan, from, sender, index);
    if (key.keySequence !== undefined) this.#secrets.learnKeySequence(key.keySequence);
  }

  #resultFor(
    { secret: { keyNumber, origin, reversed }, key, sender: fitted }: Found,
    secured: Secured,
  ): DecryptResult {
    const state = reversed ? 'reversed-key' : secured.verifiable ? 'opened' : 'unverified';
    const sender = secured.sender === undefined ? fitted : undefined;
    return this.#shared({ state, keyNumber, origin, key, sender });
  }

  /** The one object for all results that are equal to this. */
  #shared(result: DecryptResult): DecryptResult {
    const results =
      this.#resultOf.get(result.key!) ?? this.#resultOf.set(result.key!, new Map()).get(result.key!)!;
    const id = `${result.state} ${result.sender}`;
    return results.get(id) ?? results.set(id, result).get(id)!;
  }

  /** Returns whether the layer is open. */
  #note({ byFrame }: Notes, tally: Tally, packet: PacketInfo): boolean {
    byFrame.set(packet.index, tally.number);
    packet.tally(tally);
    return isOpen(tally.result);
  }

  #tally(result: DecryptResult): Tally {
    if (!this.#tallyOf.has(result)) {
      const tally = { result, number: this.#tallies.length + 1, count: 0 };
      this.#tallies.push(tally);
      this.#tallyOf.set(result, tally);
    }
    return this.#tallyOf.get(result)!;
  }

  #notesOf(lock: Lock<Secured>): Notes {
    return (
      this.#notes.get(lock) ??
      this.#notes.set(lock, { byFrame: new Column(), senders: new Map(), senderCount: 0 }).get(lock)!
    );
  }

  #senderOf(notes: Notes, pan: number, address: wpan.Address | undefined): Sender {
    const known = notes.senders.get(pan)?.get(address);
    if (known) return known;
    if (++notes.senderCount % MAX_SENDERS === 0) notes.senders.clear();
    const sender: Sender = { last: undefined, variant: 0, failures: 0, tried: 0, denied: 0 };
    notes.senders.set(
      pan,
      (notes.senders.get(pan) ?? new Map<wpan.Address | undefined, Sender>()).set(address, sender),
    );
    return sender;
  }
}

function openAsNoted<S extends Secured>(
  lock: Lock<S>,
  secured: S,
  result: DecryptResult,
): Uint8Array | undefined {
  return isOpen(result) ? lock.open(secured, result.key!, result.sender ?? secured.sender!, true) : undefined;
}
