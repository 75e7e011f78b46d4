/** The demo's 2.4 GHz band: whatever is sent on a channel reaches every other station on it. */
import { attempt } from '../codecs/core/error.js';
import { CodecError, wpan } from '../codecs/index.js';

export interface Addresses {
  pan: number;
  shortAddress: number;
  extendedAddress: bigint;
}

export interface Station {
  readonly channel: number;
  /** How loud the others hear it. */
  readonly rssiDbm: number;
  /** Gets a frame without its FCS, and returns the ack to send, if any. */
  hear(frame: Uint8Array, rssiDbm: number): Uint8Array | undefined;
}

export interface WifiNetwork {
  /** Wi-Fi's own number, 1 to 13. */
  channel: number;
  rssiDbm: number;
  /** The share of energy readings that catch it sending. */
  busy: number;
}

const NOISE_FLOOR_DBM = -97;
const CARRIER_DBM = -40;
/** How much weaker Wi-Fi is 2, 3, 7, 8 and 12 MHz from its centre. */
const WIFI_SKIRT_DB: Readonly<Record<number, number>> = { 2: 0, 3: 0, 7: 3, 8: 5, 12: 38 };

export class Air {
  /** Channels on which every attempt to send finds a carrier. */
  readonly jammed = new Set<number>();
  /** Asked for a frame at each station that would hear it, and for its ack. */
  loses: (frame: Uint8Array, from: Station) => boolean = () => false;
  /** It shows in energy readings, and costs no frames. */
  readonly wifi: WifiNetwork[] = [];
  readonly #stations = new Set<Station>();
  /** By channel, so that what one carries does not depend on the others. */
  readonly #sent = new Map<number, number>();
  #readings = 0;

  join(station: Station): void {
    this.#stations.add(station);
  }

  /** Returns the ack. The sender gets it this way alone, as from a real radio. */
  transmit(from: Station, frame: Uint8Array): { frame: Uint8Array; rssiDbm: number } | undefined {
    const others = [...this.#stations].filter(
      (station) => station !== from && station.channel === from.channel,
    );
    const rssiDbm = this.#fade(from);
    const answers = others.map((station) => ({
      station,
      ack: this.loses(frame, from) ? undefined : station.hear(frame, rssiDbm),
    }));
    const { station, ack } = answers.find((answer) => answer.ack) ?? {};
    if (!station || !ack) return undefined;
    const ackRssiDbm = this.#fade(station);
    for (const other of others) if (other !== station) other.hear(ack, ackRssiDbm);
    return this.loses(ack, station) ? undefined : { frame: ack, rssiDbm: ackRssiDbm };
  }

  /** A reading of all but frames, in dBm. */
  noiseOn(channel: number): number {
    if (this.jammed.has(channel)) return CARRIER_DBM;
    // Steps of the golden ratio spread evenly over 0 to 1, and are the same on every run.
    const chance = (this.#readings++ * 0.618) % 1;
    const levels = this.wifi.map(({ channel: number, rssiDbm, busy }) => {
      const offsetMhz = Math.abs(2405 + 5 * (channel - 11) - (2407 + 5 * number));
      return chance < busy ? rssiDbm - (WIFI_SKIRT_DB[offsetMhz] ?? Infinity) : -Infinity;
    });
    return Math.max(NOISE_FLOOR_DBM, ...levels) + Math.round(2 * chance);
  }

  #fade({ channel, rssiDbm }: Station): number {
    const sent = this.#sent.get(channel) ?? 0;
    this.#sent.set(channel, sent + 1);
    return rssiDbm + Math.round(2 * Math.sin(sent * 1.7));
  }
}

/** The frame, if it is sound and a radio with these addresses would let it through. */
export function filter(bytes: Uint8Array, own: Addresses): wpan.Frame | undefined {
  const frame = attempt(() => wpan.decodeFrame(bytes, { keepSecured: true }));
  if (frame instanceof CodecError || frame.header.type === 'ack') return undefined;
  const { type, dst, dstPan = own.pan } = frame.header;
  if (dst === undefined) return type === 'beacon' ? frame : undefined;
  const panFits = dstPan === own.pan || dstPan === wpan.BROADCAST;
  return panFits && [wpan.BROADCAST, own.shortAddress, own.extendedAddress].includes(dst) ? frame : undefined;
}

/** The ack that a frame asks for. A 2015 frame gets an enhanced one. */
export function ackFor({ header }: wpan.Frame): Uint8Array | undefined {
  const { ackRequest, dst, src, sequence, version } = header;
  if (!ackRequest || dst === wpan.BROADCAST || dst === undefined) return undefined;
  const enhanced = { version, dst: src, panCompression: src !== undefined };
  return wpan.encodeFrame(
    wpan.createFrame(
      wpan.createHeader({ type: 'ack', sequence, ...(version === 2015 ? enhanced : { version: 2003 }) }),
    ),
  );
}
