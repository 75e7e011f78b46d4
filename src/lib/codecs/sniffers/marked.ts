import { BufferedDecoder } from '../core/stream.js';
import { count } from '../core/text.js';

/** Packets that start with a marker and state their length, and may hold the marker again, unescaped. */
export interface Marking {
  protocol: string;
  marker: readonly number[];
  /** Counted from the start of the marker. */
  headerBytes: number;
  /** The size of the whole packet, unless no packet has this header. */
  sizeOf(header: Uint8Array): number | undefined;
  isSound(packet: Uint8Array): boolean;
}

/** The size of the packet at some place, `none`, or `undecided` until more bytes come. */
type Verdict = number | 'none' | 'undecided';

const MAX_NOISE_BYTES = 4096;

/**
 * Splits a stream into whole packets. What lies between two is the error `Noise`. A packet that was cut short does not
 * take the next one with it, so one that holds a header, or ends in the start of one, waits for more bytes or for `end`.
 */
export class MarkedDecoder extends BufferedDecoder<Uint8Array> {
  /** How many held bytes are known to start no packet. */
  #noise = 0;

  constructor(private readonly marking: Marking) {
    super(marking.protocol);
  }

  next(): Uint8Array | undefined {
    const { held } = this;
    let verdict: Verdict = 'none';
    while (this.#noise < held.length && (verdict = this.#packetAt(held, this.#noise)) === 'none') {
      this.#noise++;
    }
    const noise = this.#noise;
    if (noise === 0) return typeof verdict === 'number' ? this.consume(verdict) : undefined;
    if (typeof verdict !== 'number' && !this.ended && noise < MAX_NOISE_BYTES) return undefined;
    this.#noise = 0;
    throw this.discard(noise, 'Noise', `${count(noise, 'byte')} from the sniffer made no whole packet`);
  }

  #packetAt(held: Uint8Array, start: number): Verdict {
    const size = this.#headerAt(held, start);
    if (typeof size !== 'number') return size;
    const end = start + size;
    if (end > held.length) return this.#starved;
    if (!this.marking.isSound(held.subarray(start, end))) return 'none';

    let holdsHeader = false;
    for (let at = start + 1; at < end; at++) {
      const inner = this.#headerAt(held, at);
      if (inner === 'none') continue;
      if (inner === 'undecided') return inner;
      if (at + inner === end) return 'none';
      holdsHeader = true;
    }
    // A header within is payload if the stream goes on as it should after the outer packet.
    if (!holdsHeader || (this.ended && end === held.length)) return size;
    const following = this.#headerAt(held, end);
    return typeof following === 'number' ? size : following;
  }

  #headerAt(held: Uint8Array, start: number): Verdict {
    const { marker, headerBytes } = this.marking;
    for (let i = 0; i < marker.length && start + i < held.length; i++) {
      if (held[start + i] !== marker[i]) return 'none';
    }
    if (start + headerBytes > held.length) return this.#starved;
    return this.marking.sizeOf(held.subarray(start, start + headerBytes)) ?? 'none';
  }

  get #starved(): Verdict {
    return this.ended ? 'none' : 'undecided';
  }
}
