/** The networks on one channel, from its frames. It keeps counts and addresses, and no frame. */
import { formatEui64 } from '../../../codecs/core/hex.js';
import { count, printable, shorten } from '../../../codecs/core/text.js';
import type { wpan } from '../../../codecs/index.js';
import { NO_SHORT_ADDRESS } from '../../../codecs/wpan/addressing.js';
import { SIGNS, type Sighting, type Sightings, type Sign } from './sightings.js';

export const MAX_NETWORKS = 32;
export const MAX_DEVICES = 1000;
const MAX_NAME_LENGTH = 32;

export interface Network {
  pan: number;
  name?: string;
  extendedPan?: string;
  kind: 'Zigbee' | 'Thread' | 'Other';
  /** What was heard that makes it so. */
  evidence: string;
  /** The fewest that can have sent its frames: one device may use a short and an extended address. */
  devices: number;
  frames: number;
  /** Of its strongest frame. */
  rssiDbm?: number;
}

interface Entry extends Pick<Network, 'name' | 'extendedPan' | 'frames' | 'rssiDbm'> {
  signs: Map<Sign, number>;
  short: Set<wpan.Address>;
  extended: Set<wpan.Address>;
}

export class NetworkScan {
  frames = 0;
  /** Of `frames`: those with a wrong FCS, or no readable header. They found no network. */
  damaged = 0;
  /** Whether there were more networks than it keeps. */
  overflowed = false;
  readonly #entries = new Map<number, Entry>();

  /** The busiest first. */
  get networks(): Network[] {
    return [...this.#entries]
      .map(([pan, { signs, short, extended, ...entry }]) => ({
        pan,
        ...entry,
        ...judge(signs),
        devices: Math.max(short.size, extended.size),
      }))
      .sort((a, b) => b.frames - a.frames || a.pan - b.pan);
  }

  add({ frames, damaged, all }: Sightings): void {
    this.frames += frames;
    this.damaged += damaged;
    for (const sighting of all) this.#count(sighting);
  }

  #count({ pan, sender, sign, rssiDbm, name, extendedPan }: Sighting): void {
    const entry = this.#entryFor(pan);
    if (!entry) return;
    entry.frames++;
    if (rssiDbm !== undefined) entry.rssiDbm = Math.max(rssiDbm, entry.rssiDbm ?? rssiDbm);
    if (typeof sender === 'bigint' || (sender !== undefined && sender < NO_SHORT_ADDRESS)) {
      const senders = typeof sender === 'number' ? entry.short : entry.extended;
      if (senders.size < MAX_DEVICES) senders.add(sender);
    }
    if (sign) entry.signs.set(sign, (entry.signs.get(sign) ?? 0) + 1);
    if (name) entry.name = printable(shorten(name, MAX_NAME_LENGTH));
    if (extendedPan !== undefined) entry.extendedPan = formatEui64(extendedPan);
  }

  #entryFor(pan: number): Entry | undefined {
    if (this.#entries.has(pan)) return this.#entries.get(pan);
    if (this.#entries.size === MAX_NETWORKS) return void (this.overflowed = true);
    const entry: Entry = { frames: 0, signs: new Map(), short: new Set(), extended: new Set() };
    this.#entries.set(pan, entry);
    return entry;
  }
}

function judge(signs: ReadonlyMap<Sign, number>): Pick<Network, 'kind' | 'evidence'> {
  const total = (...wanted: Sign[]): number => wanted.reduce((sum, sign) => sum + (signs.get(sign) ?? 0), 0);
  const cite = (...wanted: Sign[]): string =>
    wanted.flatMap((sign) => (signs.has(sign) ? count(total(sign), SIGNS[sign]) : [])).join(', ');
  if (total('threadBeacon', 'mle') > 0) return { kind: 'Thread', evidence: cite('threadBeacon', 'mle') };
  // Other protocols' bytes now and then parse as a Zigbee header, so those must be most of the payloads.
  if (total('zigbeeBeacon') > 0 || total('securedNwk', 'nwk') > total('lowpan', 'unknown')) {
    return { kind: 'Zigbee', evidence: cite('zigbeeBeacon', 'securedNwk', 'nwk') };
  }
  const heard = cite('lowpan', 'secured', 'beacon', 'unknown') || 'No payload was heard';
  // Thread secures all but MLE in the MAC, and its newer beacons are empty.
  const undecided = total('secured', 'beacon') > 0 && total('lowpan', 'unknown') === 0;
  return { kind: 'Other', evidence: undecided ? `${heard}. It may be Thread: listen for longer` : heard };
}
