import { equalBytes } from '../../codecs/core/bytes.js';
import { type ipv6, type lowpan, thread, type wpan } from '../../codecs/index.js';
import { NO_SHORT_ADDRESS } from '../../codecs/wpan/addressing.js';
import { Guesses } from '../network/guess.js';
import { type Hints, MAX_KEYS, NO_HINTS } from '../keys/hints.js';
import { type Learnt, Timelines } from './timelines.js';

/** What a frame may lack to be read in full. */
type Want = 'sender' | 'key' | 'context';

const MAX_DEVICES = 1024;
const MAX_SEQUENCES = 32;
const MAX_DERIVED_KEYS = 4096;

const samePrefix = (a: ipv6.Prefix, b: ipv6.Prefix): boolean =>
  a.length === b.length && equalBytes(a.address, b.address);

/** The user's hints, and what the traffic has added. It only grows, so reading a capture again comes to an end. */
export class Knowledge {
  /** By PAN and short address. */
  readonly pairs: Timelines<bigint>;
  /** Pairs that only Zigbee's headers name. They serve its nonces, and as in Wireshark are not shown as the MAC source. */
  readonly zigbeePairs: Timelines<bigint>;
  /** By PAN and context id. */
  readonly contexts: Timelines<ipv6.Prefix>;
  /** Every extended address that was seen. */
  readonly devices: Set<bigint>;
  readonly keySequences: Set<number>;
  /** Those that Zigbee devices have handed to each other. */
  readonly sentKeys: Learnt<Uint8Array>[];
  readonly guesses: Guesses;
  /** Counts what was learnt that may change how an earlier frame is described. */
  lessons = 0;
  /** Something was learnt that an earlier frame could not be read without. */
  lacked = false;
  readonly #wanted = new Set<Want>();
  readonly #derived = new Map<number, thread.Keys>();

  /** With `earlier`, it starts from all that an earlier pass learnt under the same hints. */
  constructor(
    readonly hints: Hints = NO_HINTS,
    earlier?: Knowledge,
  ) {
    this.pairs = earlier?.pairs.copy() ?? new Timelines((a, b) => a === b);
    this.zigbeePairs = earlier?.zigbeePairs.copy() ?? new Timelines((a, b) => a === b);
    this.contexts = earlier?.contexts.copy() ?? new Timelines(samePrefix);
    this.devices = new Set(earlier?.devices ?? hints.addresses.map(({ extended }) => extended));
    this.keySequences = new Set(earlier?.keySequences ?? hints.keySequences);
    this.sentKeys = [...(earlier?.sentKeys ?? [])];
    this.guesses = new Guesses(earlier?.guesses);
  }

  /** Something was learnt that an earlier frame lacked. */
  get stale(): boolean {
    return this.lacked || this.guesses.stale;
  }

  /** Notes that a frame could not be read in full, so that learning more of this kind makes the pass stale. */
  want(kind: Want): void {
    this.#wanted.add(kind);
  }

  /** Whose short address this is at that frame. What the user said counts from the start. */
  ownerOf(pan: number, short: number, index: number): Learnt<bigint> | undefined {
    const given = this.hints.addresses.find((pair) => pair.short === short && (pair.pan ?? pan) === pan);
    return given ? { value: given.extended, since: -1 } : this.pairs.at(pan * 0x10000 + short, index);
  }

  /** The extended addresses that may be behind this one, the likeliest first. */
  candidatesFor(pan: number, address: wpan.Address | undefined, index: number): bigint[] {
    if (typeof address !== 'number') return address === undefined ? [] : [address];
    const key = pan * 0x10000 + address;
    const owners = [this.ownerOf(pan, address, index) ?? [], this.pairs.all(key), this.zigbeePairs.all(key)];
    return [...new Set(owners.flat().map(({ value }) => value))];
  }

  contextsAt(pan: number, index: number): lowpan.Contexts {
    return new ContextsAt(this, pan, index);
  }

  contextOf(id: number, pan: number, index: number): ipv6.Prefix | undefined {
    const { contexts, keys } = this.hints;
    const known = contexts.get(id) ?? this.contexts.at(pan * 16 + id, index)?.value;
    if (known || id !== 0) return known;
    return keys.find(({ dataset }) => dataset && (dataset.pan ?? pan) === pan)?.dataset?.meshLocalPrefix;
  }

  threadKeys(keyNumber: number, sequence: number): thread.Keys {
    const id = sequence * MAX_KEYS + keyNumber;
    if (this.#derived.size === MAX_DERIVED_KEYS) this.#derived.clear();
    if (!this.#derived.has(id)) {
      this.#derived.set(id, thread.deriveKeys(this.hints.keys[keyNumber]!.key, sequence));
    }
    return this.#derived.get(id)!;
  }

  learnDevice(address: wpan.Address | undefined): void {
    if (typeof address !== 'bigint' || this.devices.has(address) || this.devices.size === MAX_DEVICES) return;
    this.devices.add(address);
    this.lacked ||= this.#wanted.has('sender');
  }

  /** Unless these are a short and an extended address, it learns nothing. */
  learnPair(
    pan: number,
    short: wpan.Address | undefined,
    extended: wpan.Address | undefined,
    index: number,
    table: Timelines<bigint> = this.pairs,
  ): void {
    if (typeof short !== 'number' || short >= NO_SHORT_ADDRESS || typeof extended !== 'bigint') return;
    this.learnDevice(extended);
    if (table.learn(pan * 0x10000 + short, extended, index)) this.#learnt('sender');
  }

  learnKeySequence(sequence: number): void {
    if (this.keySequences.has(sequence) || this.keySequences.size >= MAX_SEQUENCES) return;
    this.keySequences.add(sequence);
    this.#learnt('sender');
  }

  learnContexts(pan: number, announced: readonly ipv6.AnnouncedContext[], index: number): void {
    for (const { id, prefix } of announced) {
      if (this.contexts.learn(pan * 16 + id, prefix, index)) this.#learnt('context');
    }
  }

  learnKey(key: Uint8Array, since: number): void {
    if (this.sentKeys.length === MAX_KEYS || this.sentKeys.some(({ value }) => equalBytes(value, key))) {
      return;
    }
    this.sentKeys.push({ value: new Uint8Array(key), since });
    this.#learnt('key');
  }

  #learnt(kind: Want): void {
    this.lessons++;
    this.lacked ||= this.#wanted.has(kind);
  }
}

class ContextsAt implements lowpan.Contexts {
  constructor(
    private readonly knowledge: Knowledge,
    private readonly pan: number,
    private readonly index: number,
  ) {}

  get(id: number): ipv6.Prefix | undefined {
    return this.knowledge.contextOf(id, this.pan, this.index);
  }
}
