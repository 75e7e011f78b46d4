/** What each MAC frame shows of the network that it is from. */
import { wpan } from '../../../codecs/index.js';
import type { Analysis, DissectedFrame, Event } from '../../dissection/events.js';
import { panOf } from '../../layers/wpan.js';

export const SIGNS = {
  threadBeacon: 'Thread beacon',
  mle: 'MLE message',
  zigbeeBeacon: 'Zigbee beacon',
  securedNwk: 'secured Zigbee frame',
  nwk: 'clear Zigbee frame',
  lowpan: '6LoWPAN frame',
  secured: 'MAC-secured frame',
  beacon: 'plain beacon',
  unknown: 'unrecognised payload',
} as const;

export type Sign = keyof typeof SIGNS;

/** By layer. The innermost that has one counts. */
const SIGN_OF_LAYER: Readonly<Record<string, Sign>> = {
  thread_bcn: 'threadBeacon',
  zbee_beacon: 'zigbeeBeacon',
  mle: 'mle',
  zbee_nwk: 'nwk',
  '6lowpan': 'lowpan',
};

export interface Sighting {
  pan: number;
  sender: wpan.Address | undefined;
  sign: Sign | undefined;
  rssiDbm: number | undefined;
  name?: string;
  extendedPan?: bigint;
}

type Mac = Event & { kind: 'mac' | 'mac-header' };

/** For the few frames of one turn on a channel. */
export class Sightings implements Analysis {
  frames = 0;
  /** Of `frames`: those with a wrong FCS, or no readable header. */
  damaged = 0;
  readonly all: Sighting[] = [];

  consume({ frame, layers, events = [] }: DissectedFrame): void {
    if (frame?.protocol !== 'wpan') return;
    this.frames++;
    // The header is enough if the FCS does not speak against it: some builds of OpenThread end their beacons there.
    const mac = events.find((event) => event.kind === 'mac' || event.kind === 'mac-header');
    if (!mac) return void this.damaged++;
    const { type, src, dstPan } = mac.header;
    const network = events.find((event) => event.kind === 'network');
    // A frame to all PANs shows no network on this channel: searches and Thread's announcements go out on every one.
    if (dstPan === wpan.BROADCAST && type !== 'beacon' && !network) return;
    const pan = panOf(mac.header);
    if (pan === wpan.BROADCAST) return;
    const namesSender = events.some((event) => event.kind === 'zigbee' && event.namesSender);
    const ofLayer = layers.map(({ name }) => SIGN_OF_LAYER[name]).findLast(Boolean);
    const sign = namesSender ? 'securedNwk' : (ofLayer ?? signOf(mac));
    const { name, extendedPan } = network ?? {};
    this.all.push({ pan, sender: src, sign, rssiDbm: frame.rssiDbm, name, extendedPan });
  }
}

function signOf(mac: Mac): Sign | undefined {
  const { security, type } = mac.header;
  if (security) return 'secured';
  if (type === 'beacon') return 'beacon';
  return type === 'data' && mac.kind === 'mac' && mac.hasPayload ? 'unknown' : undefined;
}
