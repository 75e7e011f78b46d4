/**
 * Reads pcapng (draft-ietf-opsawg-pcapng). A section sets the byte order and restarts the interface numbers.
 *
 *   block   | type (4) | total length (4) | body, padded to 4 | options | total length (4) |
 *   option  | code (2) | length (2) | value, padded to 4 |
 */
import { decodeText } from '../core/text.js';
import { type CaptureRecord, MAX_RECORD_BYTES, RecordDecoder, type Source } from './record.js';

export const BLOCK = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  packet: 6,
} as const;
export const OPTION = {
  end: 0,
  comment: 1,
  name: 2,
  flags: 2,
  resolution: 9,
  fcsLength: 13,
  offset: 14,
} as const;
export const BYTE_ORDER_MARK = 0x1a2b3c4d;
/** By the low two bits of a packet's flags. */
export const DIRECTIONS: readonly CaptureRecord['direction'][] = [undefined, 'in', 'out'];

const EMPTY_BLOCK_BYTES = 12;
const MAX_BLOCK_BYTES = 16 << 20;
const PACKET_HEADER_BYTES = 20;

interface Interface {
  source: Source;
  snapLength: number;
  unitsPerSecond: bigint;
  offsetSeconds: number;
}

export class PcapngDecoder extends RecordDecoder {
  #interfaces: Interface[] = [];

  constructor() {
    super('pcapng');
  }

  protected read(held: Uint8Array): CaptureRecord | 'skipped' | 'damaged' | undefined {
    if (held.length < EMPTY_BLOCK_BYTES) return undefined;
    const type = this.u32(held, 0);
    if (type === BLOCK.section) {
      if (this.u32(held, 8) !== BYTE_ORDER_MARK) this.littleEndian = !this.littleEndian;
      if (this.u32(held, 8) !== BYTE_ORDER_MARK) {
        throw this.fail('BadRecord', 'A pcapng section has no byte-order mark');
      }
      this.#interfaces = [];
    }
    const whole = this.#isBlock(held, 0, MAX_BLOCK_BYTES);
    if (!whole) return whole === false ? 'damaged' : undefined;

    const length = this.u32(held, 4);
    const body = held.subarray(8, length - 4);
    let item: CaptureRecord | 'skipped' | 'damaged' = 'skipped';
    if (type === BLOCK.interface) item = this.#readInterface(body);
    else if (type === BLOCK.simplePacket) item = this.#readSimplePacket(body);
    else if (type === BLOCK.packet || type === BLOCK.obsoletePacket) item = this.#readPacket(type, body);
    if (item === 'damaged') {
      throw this.discard(
        length,
        'BadRecord',
        `The block at byte ${this.position} is damaged, and was skipped`,
      );
    }
    this.consume(length);
    return item;
  }

  protected startsAt(held: Uint8Array, at: number): boolean | undefined {
    if (at + EMPTY_BLOCK_BYTES > held.length) return undefined;
    const known: readonly number[] = Object.values(BLOCK);
    return known.includes(this.u32(held, at)) && this.#isBlock(held, at, 2 * MAX_RECORD_BYTES);
  }

  /** Whether both lengths of a block agree, or `undefined` if its end is yet to come. */
  #isBlock(held: Uint8Array, at: number, maxLength: number): boolean | undefined {
    const length = this.u32(held, at + 4);
    if (length < EMPTY_BLOCK_BYTES || length > maxLength || length % 4 !== 0) return false;
    return at + length > held.length ? undefined : this.u32(held, at + length - 4) === length;
  }

  #readInterface(body: Uint8Array): 'skipped' | 'damaged' {
    if (body.length < 8) return 'damaged';
    const options = this.#readOptions(body, 8);
    const name = options.get(OPTION.name)?.[0];
    const resolution = options.get(OPTION.resolution)?.[0]?.[0] ?? 6;
    const fcsLength = options.get(OPTION.fcsLength)?.[0]?.[0];
    const offset = options.get(OPTION.offset)?.[0];
    this.#interfaces.push({
      source: {
        linkType: this.u16(body, 0),
        ...(name && { name: textOf(name) }),
        // The draft counts bits in its text and bytes in its example, and writers follow either.
        ...(fcsLength !== undefined && { fcsBytes: fcsLength >= 8 ? fcsLength / 8 : fcsLength }),
      },
      snapLength: this.u32(body, 4) || Infinity,
      unitsPerSecond: (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f),
      offsetSeconds:
        offset?.length === 8
          ? Number(new DataView(offset.buffer, offset.byteOffset).getBigInt64(0, this.littleEndian))
          : 0,
    });
    return 'skipped';
  }

  #readPacket(type: number, body: Uint8Array): CaptureRecord | 'damaged' {
    if (body.length < PACKET_HEADER_BYTES) return 'damaged';
    const from = this.#interfaces[type === BLOCK.packet ? this.u32(body, 0) : this.u16(body, 0)];
    const captured = this.u32(body, 12);
    if (!from || captured > Math.min(MAX_RECORD_BYTES, body.length - PACKET_HEADER_BYTES)) return 'damaged';

    const time = (BigInt(this.u32(body, 4)) << 32n) | BigInt(this.u32(body, 8));
    const record: CaptureRecord = {
      source: from.source,
      seconds: Number(time / from.unitsPerSecond) + from.offsetSeconds,
      nanoseconds: Number(((time % from.unitsPerSecond) * 1_000_000_000n) / from.unitsPerSecond),
      bytes: body.subarray(PACKET_HEADER_BYTES, PACKET_HEADER_BYTES + captured),
      originalLength: Math.max(captured, this.u32(body, 16)),
    };
    const options = this.#readOptions(body, PACKET_HEADER_BYTES + padded(captured));
    const flags = options.get(OPTION.flags)?.[0];
    const direction = flags?.length === 4 && DIRECTIONS[this.u32(flags, 0) & 3];
    if (direction) record.direction = direction;
    const comments = options.get(OPTION.comment);
    if (comments) record.comment = comments.map(textOf).join('\n');
    return record;
  }

  #readSimplePacket(body: Uint8Array): CaptureRecord | 'damaged' {
    const from = this.#interfaces[0];
    if (!from || body.length < 4 || body.length > MAX_RECORD_BYTES) return 'damaged';
    const originalLength = this.u32(body, 0);
    const bytes = body.subarray(4, 4 + Math.min(originalLength, from.snapLength));
    return { source: from.source, seconds: 0, nanoseconds: 0, bytes, originalLength };
  }

  #readOptions(body: Uint8Array, start: number): Map<number, Uint8Array[]> {
    const options = new Map<number, Uint8Array[]>();
    for (let at = start; at + 4 <= body.length && this.u16(body, at) !== OPTION.end;) {
      const code = this.u16(body, at);
      const length = this.u16(body, at + 2);
      if (!options.has(code)) options.set(code, []);
      options.get(code)!.push(body.subarray(at + 4, at + 4 + length));
      at += 4 + padded(length);
    }
    return options;
  }
}

function padded(length: number): number {
  return (length + 3) & ~3;
}

/** Some writers end their strings in a zero. */
function textOf(value: Uint8Array): string {
  return decodeText(value.at(-1) === 0 ? value.subarray(0, -1) : value);
}
