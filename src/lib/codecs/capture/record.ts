import type { CodecError } from '../core/error.js';
import { BufferedDecoder } from '../core/stream.js';
import { count, formatCount } from '../core/text.js';
import type { FooterKind } from '../wpan/footer.js';
import type { Reception } from './carried.js';

/** Where records come from. Records of one source share the object. */
export interface Source {
  readonly linkType: number;
  readonly name?: string;
  /** The size of the FCS, where the file states it. */
  readonly fcsBytes?: number;
  /** What its MAC frames end in, where the format of the file settles that. */
  readonly footer?: FooterKind;
}

/** One packet of a capture. */
export interface CaptureRecord {
  source: Source;
  /** Since 1970. Kept apart from the fraction, since a double cannot hold today's time in nanoseconds. */
  seconds: number;
  nanoseconds: number;
  bytes: Uint8Array;
  /** More than `bytes` holds if the packet was cut short when it was stored. */
  originalLength: number;
  direction?: 'in' | 'out';
  comment?: string;
  /** What the file says of it outside its bytes. Each number fits a byte. */
  reception?: Required<Reception>;
}

/** Wireshark's own limit for a packet. */
export const MAX_RECORD_BYTES = 262_144;
/** How far to look for the next record after damage. */
const MAX_GAP_BYTES = 1 << 20;

/** What pcap and pcapng share: a byte order, and finding the next record after damage. */
export abstract class RecordDecoder extends BufferedDecoder<CaptureRecord> {
  /** Set once nothing more can be read. Further input is dropped. */
  failed = false;
  protected littleEndian = true;
  /** How far the search for a record has come, while there is one. */
  #searched: number | undefined;

  /** The record at the front, `undefined` for too few bytes, `'skipped'` after a block of another kind. */
  protected abstract read(held: Uint8Array): CaptureRecord | 'skipped' | 'damaged' | undefined;
  /** Whether a record starts at `at`, or `undefined` if that takes more bytes to say. */
  protected abstract startsAt(held: Uint8Array, at: number): boolean | undefined;

  next(): CaptureRecord | undefined {
    if (this.failed) this.consume(this.pending);
    while (this.pending > 0) {
      const item = this.#searched === undefined ? this.read(this.held) : 'damaged';
      if (item === 'skipped') continue;
      if (item === undefined && !this.ended) return undefined;
      // A record that outlasts the file is cut, or has a damaged length with good records after it.
      if (item === undefined || item === 'damaged') return this.#search(item === undefined);
      return item;
    }
    return undefined;
  }

  protected u16(bytes: Uint8Array, at: number): number {
    return this.littleEndian ? bytes[at]! | (bytes[at + 1]! << 8) : (bytes[at]! << 8) | bytes[at + 1]!;
  }

  protected u32(bytes: Uint8Array, at: number): number {
    const first = this.u16(bytes, at);
    const second = this.u16(bytes, at + 2);
    return this.littleEndian ? second * 0x10000 + first : first * 0x10000 + second;
  }

  protected fail(code: string, message: string): CodecError {
    this.failed = true;
    return this.discard(this.pending, code, message);
  }

  #search(cut: boolean): undefined {
    const held = this.held;
    const where = `byte ${formatCount(this.position)}`;
    let at = this.#searched ?? 1;
    for (; at < Math.min(held.length, MAX_GAP_BYTES); at++) {
      const starts = this.startsAt(held, at);
      if (starts === undefined && !this.ended) break;
      if (starts) {
        this.#searched = undefined;
        throw this.discard(
          at,
          'BadRecord',
          `The file is damaged at ${where}; ${count(at, 'byte')} were skipped`,
        );
      }
    }
    this.#searched = at;
    if (at < MAX_GAP_BYTES && !this.ended) return undefined;
    if (cut) {
      throw this.fail(
        'Truncated',
        `The file is cut short: it ends inside the record that starts at ${where}`,
      );
    }
    throw this.fail('BadRecord', `The file is damaged at ${where}, and no record was found after that`);
  }
}
