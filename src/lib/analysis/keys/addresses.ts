import type { wpan } from '../../codecs/index.js';
import { BROADCAST, NO_SHORT_ADDRESS } from '../../codecs/wpan/addressing.js';
import { Facts, type Knowledge } from '../dissection/knowledge.js';
import { type Learnt, Timelines } from '../dissection/timelines.js';
import type { AddressPair } from './hints.js';

/** A neighbour's devices must not crowd out those of another PAN. */
const MAX_DEVICES = { ofPan: 1024, ofAll: 16_384 } as const;
const NO_DEVICES: ReadonlySet<bigint> = new Set();

export function pairKey(pan: number, short: number): number {
  return (pan << 16) | short;
}

/** Which extended address is behind which short one. A nonce needs it, and the map shows it. */
export class AddressBook extends Facts {
  /** By `pairKey`. */
  readonly pairs: Timelines<bigint>;
  /** Pairs that only Zigbee's headers name. They serve its nonces, and as in Wireshark are not shown as the MAC source. */
  readonly zigbeePairs: Timelines<bigint>;
  readonly #given: readonly AddressPair[];
  /** By PAN: the extended addresses that were seen in it. */
  readonly #devices = new Map<number, Set<bigint>>();
  #deviceCount = 0;

  constructor({ hints }: Knowledge, earlier?: AddressBook) {
    super();
    this.#given = hints.addresses;
    this.pairs = earlier?.pairs.copy() ?? new Timelines((a, b) => a === b);
    this.zigbeePairs = earlier?.zigbeePairs.copy() ?? new Timelines((a, b) => a === b);
    for (const { pan = BROADCAST, extended } of hints.addresses) this.learnDevice(pan, extended);
    for (const [pan, devices] of earlier ? earlier.#devices : []) {
      for (const device of devices) this.learnDevice(pan, device);
    }
  }

  /** Whose short address this is at that frame. What the user said counts from the start. */
  ownerOf(pan: number, short: number, index: number): Learnt<bigint> | undefined {
    for (const pair of this.#given) {
      if (pair.short === short && (pair.pan ?? pan) === pan) return { value: pair.extended, since: -1 };
    }
    return this.pairs.at(pairKey(pan, short), index);
  }

  /** The extended addresses that may be behind this one, the likeliest first. */
  candidatesFor(pan: number, address: wpan.Address | undefined, index: number): bigint[] {
    if (typeof address !== 'number') return address === undefined ? [] : [address];
    const key = pairKey(pan, address);
    const owners = [this.ownerOf(pan, address, index) ?? [], this.pairs.all(key), this.zigbeePairs.all(key)];
    return [...new Set(owners.flat().map(({ value }) => value))];
  }

  devicesIn(pan: number): ReadonlySet<bigint> {
    return this.#devices.get(pan) ?? NO_DEVICES;
  }

  /** Those that were seen only elsewhere, up to as many as one PAN may have. The ones that named no PAN come first. */
  devicesOutside(pan: number): bigint[] {
    const inside = this.devicesIn(pan);
    const others = new Set<bigint>();
    for (const devices of [this.devicesIn(BROADCAST), ...this.#devices.values()]) {
      for (const device of devices) {
        if (!inside.has(device) && others.add(device).size === MAX_DEVICES.ofPan) return [...others];
      }
    }
    return [...others];
  }

  learnDevice(pan: number, address: wpan.Address | undefined): void {
    if (typeof address !== 'bigint' || this.#deviceCount === MAX_DEVICES.ofAll) return;
    const devices = this.#devices.get(pan) ?? this.#devices.set(pan, new Set()).get(pan)!;
    if (devices.has(address) || devices.size === MAX_DEVICES.ofPan) return;
    devices.add(address);
    this.#deviceCount++;
    this.learnt();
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
    if (!table.learn(pairKey(pan, short), extended, index)) return;
    this.learnDevice(pan, extended);
    this.learnt();
  }
}
