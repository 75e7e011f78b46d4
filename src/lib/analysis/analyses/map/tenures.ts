/** Who holds a short address when. */
import type { Knowledge } from '../../dissection/knowledge.js';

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
export function tenuresOf(knowledge: Knowledge, pan: number, short: number): readonly Tenure[] {
  const first = knowledge.ownerOf(pan, short, 0);
  const givenByUser = first !== undefined && first.since < 0;
  if (givenByUser) return [{ owner: first.value, from: 0 }];
  const key = pan * 0x10000 + short;
  const ofZigbee = knowledge.zigbeePairs.all(key);
  if (!first && ofZigbee.length === 0) return UNKNOWN;
  return [...knowledge.pairs.all(key), ...ofZigbee]
    .sort((a, b) => a.since - b.since)
    .filter(({ value }, i, all) => value !== all[i - 1]?.value)
    .map(({ value, since }, i) => ({ owner: value, from: i === 0 ? 0 : since }));
}
