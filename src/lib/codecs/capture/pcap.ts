/**
 * pcap (draft-ietf-opsawg-pcap). The magic number gives the byte order and the unit of the fraction.
 *
 *   file    | magic (4) | version (4) | unused (8) | snap length (4) | link type (2), FCS length and flags (2) |
 *   record  | seconds (4) | fraction (4) | captured length (4) | original length (4) | data |
 */
import { ByteWriter } from '../core/writer.js';
import { type CaptureRecord, MAX_RECORD_BYTES, RecordDecoder, type Source } from './record.js';

const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
const MICROSECONDS = 0xa1b2c3d4;
const NANOSECONDS = 0xa1b23c4d;
const FCS_STATED = 0x04000000;
const YEAR_S = 365 * 86_400;

export class PcapDecoder extends RecordDecoder {
  #source: Source | undefined;
  #nanosecondsPerUnit = 1000;
  #lastSeconds: number | undefined;

  constructor() {
    super('pcap');
  }

  protected read(held: Uint8Array): CaptureRecord | 'skipped' | 'damaged' | undefined {
    if (!this.#source) return this.#readFileHeader(held);
    if (held.length < RECORD_HEADER_BYTES) return undefined;
    const seconds = this.u32(held, 0);
    const fraction = this.u32(held, 4);
    // Files that were joined with `cat` have a header in their midst.
    if (
      (seconds === MICROSECONDS || seconds === NANOSECONDS) &&
      this.u16(held, 4) === 2 &&
      this.u16(held, 6) === 4
    ) {
      return this.#readFileHeader(held);
    }
    const captured = this.u32(held, 8);
    const originalLength = this.u32(held, 12);
    // Some writers leave the original length zero, or do not count a link header in it.
    const overlong = captured > MAX_RECORD_BYTES || (originalLength > 0 && captured > originalLength + 255);
    if (overlong || seconds + fraction + captured + originalLength === 0) return 'damaged';
    if (held.length < RECORD_HEADER_BYTES + captured) return undefined;

    this.#lastSeconds = seconds;
    // Real files have fractions of more than a second.
    const nanoseconds = fraction * this.#nanosecondsPerUnit;
    return {
      source: this.#source,
      seconds: seconds + Math.floor(nanoseconds / 1e9),
      nanoseconds: nanoseconds % 1e9,
      bytes: this.consume(RECORD_HEADER_BYTES + captured, RECORD_HEADER_BYTES),
      originalLength: Math.max(originalLength, captured),
    };
  }

  /** Records have no marker, so this asks much: a likely record, near in time to the last or to a likely one after it. */
  protected startsAt(held: Uint8Array, at: number): boolean | undefined {
    if (at + RECORD_HEADER_BYTES > held.length) return undefined;
    if (!this.#isLikely(held, at, this.u32(held, at))) return false;
    if (this.#isLikely(held, at, this.#lastSeconds)) return true;
    const next = at + RECORD_HEADER_BYTES + this.u32(held, at + 8);
    return next + RECORD_HEADER_BYTES > held.length
      ? undefined
      : this.#isLikely(held, next, this.u32(held, at));
  }

  /** A radio-sized packet, whole but for its FCS, within a year of `seconds`. */
  #isLikely(held: Uint8Array, at: number, seconds = Infinity): boolean {
    const captured = this.u32(held, at + 8);
    const missing = this.u32(held, at + 12) - captured;
    return (
      captured > 0 &&
      captured <= 4096 &&
      [0, 2, 4].includes(missing) &&
      Math.abs(this.u32(held, at) - seconds) < YEAR_S
    );
  }

  #readFileHeader(held: Uint8Array): 'skipped' | undefined {
    if (held.length < FILE_HEADER_BYTES) {
      if (this.ended) throw this.fail('Truncated', 'The file is cut short: it ends inside the pcap header');
      return undefined;
    }
    this.littleEndian = held[0] !== 0xa1;
    const magic = this.u32(held, 0);
    if (magic !== MICROSECONDS && magic !== NANOSECONDS) {
      throw this.fail('UnknownFormat', 'This is not a pcap file');
    }
    this.#nanosecondsPerUnit = magic === MICROSECONDS ? 1000 : 1;
    const link = this.u32(held, 20);
    this.#source = { linkType: link & 0xffff, ...(link & FCS_STATED ? { fcsBytes: (link >>> 28) * 2 } : {}) };
    this.consume(FILE_HEADER_BYTES);
    return 'skipped';
  }
}

/** A little-endian pcap file with nanosecond times. It has room for one link type, and for no names or comments. */
export function encodePcap(linkType: number, records: Iterable<CaptureRecord>): Uint8Array {
  const writer = new ByteWriter('pcap').uint(4, NANOSECONDS).uint(2, 2).uint(2, 4).uint64(0n);
  writer.uint(4, MAX_RECORD_BYTES).uint(4, linkType, 'The link type');
  for (const { seconds, nanoseconds, bytes, originalLength } of records) {
    writer.uint(4, seconds, 'The time').uint(4, nanoseconds, 'The time');
    writer.uint(4, bytes.length).uint(4, originalLength).bytes(bytes);
  }
  return writer.finish();
}
