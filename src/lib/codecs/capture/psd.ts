/**
 * The files of TI's Packet Sniffer: no header, and records of one size. Little-endian:
 *
 *   | flags | number (4) | clock ticks (8) | bytes used (2) | PHY length | frame, with CC24xx metadata | zeros |
 */
import { ByteReader } from '../core/reader.js';
import { BufferedDecoder } from '../core/stream.js';
import { formatCount } from '../core/text.js';
import { LINK_TYPE } from './link.js';
import type { CaptureRecord, Source } from './record.js';

const RECORD_BYTES = 151;
const FRAME_AT = 16;
/** That of the CC2531. */
const TICKS_PER_SECOND = 32_000_000n;

/** There is no magic number, so this goes by the two lengths, which must agree. */
export function startsPsdRecord(bytes: Uint8Array): boolean {
  const length = bytes[FRAME_AT - 1] ?? Infinity;
  return bytes[0]! < 0x20 && FRAME_AT + length <= RECORD_BYTES && bytes[13] === length + 1 && bytes[14] === 0;
}

export class PsdDecoder extends BufferedDecoder<CaptureRecord> {
  readonly failed: boolean = false;
  readonly #source: Source = { linkType: LINK_TYPE.wpanWithFooter, footer: 'cc24xx' };

  constructor() {
    super('psd');
  }

  next(): CaptureRecord | undefined {
    if (this.pending < RECORD_BYTES) return this.starve('a record');
    if (!startsPsdRecord(this.held)) {
      throw this.discard(
        RECORD_BYTES,
        'BadRecord',
        `The record at byte ${formatCount(this.position)} is damaged, or is not ${RECORD_BYTES} bytes long`,
      );
    }
    const record = this.consume(RECORD_BYTES);
    const ticks = new ByteReader('psd', record, 5).uint64('The time');
    const bytes = record.subarray(FRAME_AT, FRAME_AT + record[FRAME_AT - 1]!);
    return {
      source: this.#source,
      seconds: Number(ticks / TICKS_PER_SECOND),
      nanoseconds: Number(((ticks % TICKS_PER_SECOND) * 1_000_000_000n) / TICKS_PER_SECOND),
      bytes,
      originalLength: bytes.length,
    };
  }
}
