/** Who holds a short address when. */
import { type AddressBook, pairKey } from '../../keys/addresses.js';

export interface Tenure {
  owner?: bigint;
  /** The index of its first frame. */
  from: number;
}

const UNKNOWN: readonly Tenure[] = [{ from: 0 }];

/**
 * In order, and never none. The first owner counts from the start, and each later one from the frame that told of it.
 * So what a pass goes on to learn never moves a frame that it has read to another tenure.
 */
export function tenuresOf(addresses: AddressBook, pan: number, short: number): readonly Tenure[] {
  const first = addresses.ownerOf(pan, short, 0);
  const givenByUser = first !== undefined && first.since < 0;
  if (givenByUser) return [{ owner: first.value, from: 0 }];
  const key = pairKey(pan, short);
  const ofZigbee = addresses.zigbeePairs.all(key);
  if (!first && ofZigbee.length === 0) return UNKNOWN;
  return [...addresses.pairs.all(key), ...ofZigbee]
    .sort((a, b) => a.since - b.since)
    .filter(({ value }, i, all) => value !== all[i - 1]?.value)
    .map(({ value, since }, i) => ({ owner: value, from: i === 0 ? 0 : since }));
}

/** The place among `tenuresOf` of the one that this frame is in. Nearly every address has only one. */
export function tenureAt(addresses: AddressBook, pan: number, short: number, index: number): number {
  const key = pairKey(pan, short);
  if (addresses.pairs.all(key).length + addresses.zigbeePairs.all(key).length < 2) return 0;
  return tenuresOf(addresses, pan, short).findLastIndex(({ from }) => from <= index);
}
