/** The networks on one channel, from its frames. It keeps counts and addresses, and no frame. */
import { NO_BYTES } from '../../../codecs/core/bytes.js';
import { attempt } from '../../../codecs/core/error.js';
import { formatEui64 } from '../../../codecs/core/hex.js';
import { asciiOf, count, printable, shorten } from '../../../codecs/core/text.js';
import { CodecError, lowpan, thread, wpan, zigbee } from '../../../codecs/index.js';
import { NO_SHORT_ADDRESS } from '../../../codecs/wpan/addressing.js';
import type { DissectionPass } from '../../dissection/pass.js';
import type { LocatedFrame } from '../../protocols/protocol.js';
import { FieldValues } from '../../views/values.js';

export const MAX_NETWORKS = 32;
export const MAX_DEVICES = 1000;
const MAX_NAME_LENGTH = 32;
const DISCOVERY_RESPONSE = 17;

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

const SIGNS = {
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

type Sign = keyof typeof SIGNS;
type Frame = Pick<wpan.Frame, 'header' | 'payload'>;
type Naming = Pick<Network, 'name' | 'extendedPan'>;

interface Entry extends Naming, Pick<Network, 'frames' | 'rssiDbm'> {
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

  /** Counts all frames of a settled capture. */
  add(capture: DissectionPass): void {
    for (let index = 0; index < capture.length; index++) {
      const fields = new FieldValues();
      const { frame: located } = capture.dissect(index, fields);
      if (located?.protocol !== 'wpan') continue;
      const frame = soundFrameOf(located);
      this.frames++;
      if (frame) this.#count(frame, fields, located.rssiDbm);
      else this.damaged++;
    }
  }

  #count(frame: Frame, fields: FieldValues, rssiDbm: number | undefined): void {
    const entry = this.#entryFor(homeOf(frame.header, fields));
    if (!entry) return;
    entry.frames++;
    if (rssiDbm !== undefined) entry.rssiDbm = Math.max(rssiDbm, entry.rssiDbm ?? rssiDbm);
    const { src } = frame.header;
    if (src !== undefined && src !== wpan.BROADCAST && src !== NO_SHORT_ADDRESS) {
      const senders = typeof src === 'number' ? entry.short : entry.extended;
      if (senders.size < MAX_DEVICES) senders.add(src);
    }
    const sign = signOf(frame, fields);
    if (sign) entry.signs.set(sign, (entry.signs.get(sign) ?? 0) + 1);
    const { name, extendedPan } = namingIn(sign, frame, fields);
    if (name) entry.name = printable(shorten(name, MAX_NAME_LENGTH));
    if (extendedPan) entry.extendedPan = extendedPan;
  }

  #entryFor(pan: number | undefined): Entry | undefined {
    if (pan === undefined || pan === wpan.BROADCAST) return undefined;
    if (this.#entries.has(pan)) return this.#entries.get(pan);
    if (this.#entries.size === MAX_NETWORKS) return void (this.overflowed = true);
    const entry: Entry = { frames: 0, signs: new Map(), short: new Set(), extended: new Set() };
    this.#entries.set(pan, entry);
    return entry;
  }
}

/** The header is enough if the FCS does not speak against it: some builds of OpenThread end their beacons there. */
function soundFrameOf({ record: { bytes }, start, end, footer }: LocatedFrame): Frame | undefined {
  const frame = attempt(() => wpan.decodeFrame(bytes, { start, end, footer, keepSecured: true }));
  if (!(frame instanceof CodecError)) return frame.footer?.ok === false ? undefined : frame;
  if (frame.code === 'BadFcs') return undefined;
  const front = attempt(() => wpan.decodeHeader(bytes.subarray(start, end - wpan.FOOTER_BYTES[footer])));
  return front instanceof CodecError ? undefined : { header: front.header, payload: NO_BYTES };
}

/** A frame to all PANs shows no network on this channel: searches and Thread's announcements go out on every one. */
function homeOf({ type, srcPan, dstPan }: wpan.Header, fields: FieldValues): number | undefined {
  const answersSearch = type === 'beacon' || fields.number(thread.FIELDS.command) === DISCOVERY_RESPONSE;
  if (dstPan === wpan.BROADCAST && !answersSearch) return undefined;
  return srcPan === undefined || srcPan === wpan.BROADCAST ? dstPan : srcPan;
}

function signOf({ header, payload }: Frame, fields: FieldValues): Sign | undefined {
  if (header.type === 'beacon' && thread.isBeacon(payload)) return 'threadBeacon';
  if (fields.first(zigbee.FIELDS.beacon)) return 'zigbeeBeacon';
  if (fields.first(thread.FIELDS.mle)) return 'mle';
  if (fields.first(zigbee.FIELDS.nwk)) return fields.first(zigbee.FIELDS.sender) ? 'securedNwk' : 'nwk';
  if (fields.first(lowpan.FIELDS.lowpan)) return 'lowpan';
  if (header.security) return 'secured';
  if (header.type === 'beacon') return 'beacon';
  return header.type === 'data' && payload.length > 0 ? 'unknown' : undefined;
}

function namingIn(sign: Sign | undefined, { payload }: Frame, fields: FieldValues): Naming {
  if (sign === 'beacon') return { name: asciiOf(payload)?.trim() };
  if (sign === 'threadBeacon') {
    const { name, extendedPan } = thread.decodeBeacon(payload);
    return { name, extendedPan: formatEui64(extendedPan) };
  }
  const extendedPan = fields.first(zigbee.FIELDS.extendedPan);
  if (typeof extendedPan === 'bigint') return { extendedPan: formatEui64(extendedPan) };
  // Its one TLV holds TLVs of the kind that a dataset has.
  const discovery = fields.first(thread.FIELDS.tlvValue);
  if (fields.number(thread.FIELDS.command) !== DISCOVERY_RESPONSE || !(discovery instanceof Uint8Array)) {
    return {};
  }
  const dataset = attempt(() => thread.decodeDataset(discovery));
  return dataset instanceof CodecError ? {} : { name: dataset.name };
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
