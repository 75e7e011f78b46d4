/**
 * The text files of Daintree's analyser. After `#Format=4` and other comments, each line is a frame:
 *
 *   number  seconds.microseconds  length  hex, with two bytes in place of the FCS  LQI  flag  RSSI  channel  ...
 */
import { parseHex } from '../core/hex.js';
import { BufferedDecoder } from '../core/stream.js';
import { decodeText, formatCount } from '../core/text.js';
import { LINK_TYPE } from './link.js';
import type { CaptureRecord, Source } from './record.js';

const MAX_LINE_BYTES = 8192;
const [LF, CR] = [0x0a, 0x0d];
const LINE =
  /^\d+\s+(\d{1,12})(?:[.,](\d{1,9}))?\s+(\d+)\s+((?:[\da-f]{2}){2,})(?:\s+(\d+)\s+\d+\s+(-?\d+)\s+(\d+))?(?:\s|$)/i;

/** The format is ASCII, so this reads a file that an editor has saved with a byte-order mark, or as UTF-16. */
function asciiIn(bytes: Uint8Array): Uint8Array {
  return bytes.filter((byte) => byte > 0 && byte < 0x80);
}

export function startsDcf(head: Uint8Array): boolean {
  return /^\s*#\s*Format\s*=/i.test(decodeText(asciiIn(head)));
}

export class DcfDecoder extends BufferedDecoder<CaptureRecord> {
  failed = false;
  readonly #source: Source = { linkType: LINK_TYPE.wpanNoFooter };
  #line = 0;
  #afterCr = false;

  constructor() {
    super('dcf');
  }

  override feed(bytes: Uint8Array): void {
    if (!this.failed) super.feed(asciiIn(bytes));
  }

  next(): CaptureRecord | undefined {
    while (this.pending > 0) {
      const { held } = this;
      const length = held.subarray(0, MAX_LINE_BYTES).findIndex((byte) => byte === LF || byte === CR);
      if (length < 0 && held.length >= MAX_LINE_BYTES) {
        this.failed = true;
        throw this.discard(
          held.length,
          'TooLong',
          `Line ${formatCount(this.#line + 1)} is too long to be a frame`,
        );
      }
      if (length < 0 && !this.ended) return undefined;
      if (!(this.#afterCr && held[0] === LF)) this.#line++;
      this.#afterCr = held[length] === CR;
      const size = length < 0 ? held.length : length + 1;
      const text = decodeText(held.subarray(0, size)).trim();
      const record = text === '' || text.startsWith('#') ? undefined : this.#read(text, size);
      this.consume(size);
      if (record) return record;
    }
    return undefined;
  }

  #read(text: string, size: number): CaptureRecord {
    const [, seconds, fraction = '', length, hex, lqi, rssi, channel] = LINE.exec(text) ?? [];
    if (hex?.length !== 2 * Number(length)) {
      const fault = hex
        ? `says ${length} bytes, and has ${hex.length / 2}`
        : 'is not a number, a time, a length and hex';
      throw this.discard(size, 'BadRecord', `Line ${formatCount(this.#line)} ${fault}`);
    }
    const bytes = parseHex(hex.slice(0, -4));
    const measured = Number(lqi) <= 0xff && Math.abs(Number(rssi)) < 128 && Number(channel) < 0x100;
    return {
      source: this.#source,
      seconds: Number(seconds),
      nanoseconds: Number(fraction.padEnd(9, '0')),
      bytes,
      originalLength: bytes.length,
      ...(measured && { reception: { lqi: Number(lqi), rssiDbm: Number(rssi), channel: Number(channel) } }),
    };
  }
}
