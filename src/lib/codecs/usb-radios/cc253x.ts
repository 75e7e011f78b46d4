/**
 * The bulk stream of TI's packet sniffer firmware for the CC2531 and CC2530. Little-endian, with no sync marker.
 *
 *   | 0 | n + 5 (2) | time in 1/32 µs (4) | n | frame (n - 2) | RSSI + 73 | FCS good (1 bit), correlation (7) |
 *   | 1 | 1 (2) | counter |
 */
import { BufferedDecoder } from '../core/stream.js';
import { ByteReader } from '../core/reader.js';
import { count } from '../core/text.js';
import { MAX_PSDU_BYTES } from '../wpan/frame.js';

export interface SniffedFrame {
  /** Without its FCS, which the chip does not pass on. */
  frame: Uint8Array;
  fcsOk: boolean;
  rssiDbm: number;
  correlation: number;
  timestampUs: number;
}

const TICKS_PER_US = 32;
export const CLOCK_PERIOD_US = 2 ** 32 / TICKS_PER_US;

const [FRAME, HEARTBEAT] = [0, 1];
const HEARTBEAT_BYTES = 4;
const FRAME_HEADER_BYTES = 8;
const MIN_PSDU_BYTES = 5;
const RSSI_OFFSET = 73;
const NO_RECORD = 0;

/**
 * Gives the frames and passes over the heartbeats. A frame's header states its length twice, which is how the next
 * one is found after damage. A record that has lost its end is known by what it runs into: no header follows it, and
 * records that start inside it go on past it. So a sound stream is never misread, whatever its frames carry.
 */
export class RecordDecoder extends BufferedDecoder<SniffedFrame> {
  #paused = false;
  /** Within a stretch of damage that has been reported. */
  #astray = false;

  constructor() {
    super('cc253x');
  }

  override feed(bytes: Uint8Array): void {
    this.#paused = false;
    super.feed(bytes);
  }

  /** Says that nothing follows for now, so a record in doubt is judged by what is here. Half a record is kept. */
  pause(): void {
    this.#paused = true;
  }

  /** Says that bytes are missing after those fed, and that the caller reports this itself. */
  breakOff(): void {
    this.#astray = true;
    this.end();
  }

  next(): SniffedFrame | undefined {
    while (this.pending > 0) {
      const { held } = this;
      const size = sizeAt(held, 0);
      const damaged = this.#damagedBytes(held, size);
      if (damaged === undefined) return undefined;
      if (damaged > 0) {
        const error = this.discard(damaged, 'Damaged', `${count(damaged, 'byte')} made no whole record`);
        if (this.#astray) continue;
        this.#astray = true;
        throw error;
      }
      const record = this.consume(size!);
      // The remains of a frame can look like a heartbeat.
      if (record[0] === FRAME || sizeAt(held, size!) !== NO_RECORD) this.#astray &&= this.ended;
      if (record[0] === FRAME) return decodeFrame(record);
    }
    return undefined;
  }

  /** How many bytes at the start are of no use: 0 for a sound record, and nothing if only more bytes can tell. */
  #damagedBytes(held: Uint8Array, size: number | undefined): number | undefined {
    const final = this.#paused || this.ended;
    const firstStart = (before: number, fits: (start: number) => boolean): number | undefined => {
      for (let start = 1; start < before; start++) if (fits(start)) return start;
      return undefined;
    };
    if (size === NO_RECORD) {
      return firstStart(held.length, (start) => sizeAt(held, start) !== NO_RECORD) ?? held.length;
    }
    // A pause comes after a whole record, so the records that lead up to it are the true ones.
    const leadsToPause = (start: number): boolean => endOfRun(held, start, held.length) === held.length;
    if (size === undefined || size > held.length) {
      if (this.ended) return firstStart(held.length, (start) => !!sizeAt(held, start)) ?? held.length;
      return final ? firstStart(held.length, leadsToPause) : undefined;
    }
    const following = sizeAt(held, size);
    if (following) return 0;
    if (final && following === undefined) {
      return held.length === size ? 0 : (firstStart(size, leadsToPause) ?? 0);
    }
    const cut = firstStart(size, (start) => (endOfRun(held, start, size) ?? (final ? 0 : Infinity)) > size);
    if (cut === undefined) return 0;
    return following === NO_RECORD && endOfRun(held, cut, size) ? cut : undefined;
  }
}

/** The size of the record that starts at `at`, or `NO_RECORD`. Nothing if the bytes end before that is known. */
function sizeAt(bytes: Uint8Array, at: number): number | undefined {
  const [type, low, high, length] = [bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 7]];
  if ((type ?? FRAME) > HEARTBEAT || high) return NO_RECORD;
  if (low === undefined) return undefined;
  if (type === HEARTBEAT) return low !== 1 ? NO_RECORD : high === undefined ? undefined : HEARTBEAT_BYTES;
  const stated = low - 5;
  if (stated < MIN_PSDU_BYTES || stated > MAX_PSDU_BYTES) return NO_RECORD;
  if (length === undefined) return undefined;
  return length === stated ? FRAME_HEADER_BYTES + length : NO_RECORD;
}

/** Follows records from `start` until one ends at `reach` or later. Fails as `sizeAt` does. */
function endOfRun(bytes: Uint8Array, start: number, reach: number): number | undefined {
  let at = start;
  while (at < reach) {
    const size = sizeAt(bytes, at);
    if (!size) return size;
    at += size;
  }
  return at;
}

function decodeFrame(record: Uint8Array): SniffedFrame {
  const reader = new ByteReader('cc253x', record.subarray(3));
  const timestampUs = reader.uint(4, 'The time') / TICKS_PER_US;
  const frame = reader.take(reader.uint8('The length') - 2, 'The frame');
  const rssiDbm = reader.int8('RSSI') - RSSI_OFFSET;
  const status = reader.uint8('The status');
  return { frame, fcsOk: status >= 0x80, rssiDbm, correlation: status & 0x7f, timestampUs };
}
