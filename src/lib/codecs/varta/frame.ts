/**
 * A heartbeat of the Varta Lifeline Protocol: 32 bytes, little-endian.
 *
 *   | "VA" | version | status | pid (4) | timestamp (8) | nonce (8) | v1: payload (8)              |
 *                                                                   | v2: payload (4) | CRC-32C (4) |
 */
import { CodecError } from '../core/error.js';
import { hexNumber } from '../core/hex.js';
import { type Span, readerOf } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { crc32c } from './crc.js';
import { FIELDS as F } from './fields.js';

export const FRAME_SIZE_BYTES = 32;
/** In the order of their numbers. `stall` is an observer's verdict, which only version 1 lets a sender claim. */
export const STATUSES = ['ok', 'degraded', 'critical', 'stall'] as const;
/** Marks the last frame of a sender that has crashed. */
export const TERMINAL_NONCE = 0xffff_ffff_ffff_ffffn;
export const LEAST_PID = 2;

const MAGIC = 0x5641;
const RESERVED_TIMESTAMP = 0xffff_ffff_ffff_ffffn;
const OFFSET = { status: 3, pid: 4, timestamp: 8, nonce: 16, crc: 28 } as const;

export type Status = (typeof STATUSES)[number];

export interface Frame {
  version: 1 | 2;
  status: Status;
  pid: number;
  /** The sender's own clock. It is no date. */
  timestamp: bigint;
  nonce: bigint;
  /** The application's own number: 64 bits in version 1, and 32 in version 2. */
  payload: bigint;
}

/** Takes both versions, or with `only`, that one. Of several faults, the error names the one that upstream checks first. */
export function decodeFrame(bytes: Uint8Array, { only, ...span }: Span & { only?: 1 | 2 } = {}): Frame {
  const reader = readerOf('varta', bytes, span);
  const start = reader.offset;
  if (reader.remaining !== FRAME_SIZE_BYTES) {
    throw reader.error('BadLength', `A heartbeat has ${FRAME_SIZE_BYTES} bytes, not ${reader.remaining}`);
  }
  return reader.group(F.frame, () => {
    const magic = reader.uint16BE(F.magic);
    if (magic !== MAGIC) {
      throw reader.error('BadMagic', `A heartbeat starts with 0x5641, not ${hexNumber(magic, 4)}`);
    }
    const version = reader.uint8(F.version);
    if ((version !== 1 && version !== 2) || version !== (only ?? version)) {
      throw reader.error('BadVersion', `The version must be ${only ?? '1 or 2'}, not ${version}`);
    }
    const statusNumber = reader.uint8(F.status);
    const pid = reader.uint(4, F.pid);
    const timestamp = reader.uint64(F.timestamp);
    const nonce = reader.uint64(F.nonce);
    reader.trace?.imply(F.terminal, Number(nonce === TERMINAL_NONCE));
    const payload =
      version === 1
        ? reader.uint64(F.payload)
        : reader.note(F.payload, BigInt(reader.uint(4, 'The payload')));
    if (version === 2) {
      const [stored, computed] = [reader.uint(4, F.crc), crc32c(bytes, start, start + OFFSET.crc)];
      if (stored !== computed) {
        throw reader.error(
          'BadCrc',
          `The CRC should be ${hexNumber(computed, 8)}, not ${hexNumber(stored, 8)}`,
        );
      }
    }
    const status = STATUSES[statusNumber];
    if (!status) {
      throw new CodecError('varta', 'BadStatus', `There is no status ${statusNumber}`, start + OFFSET.status);
    }
    return checked({ version, status, pid, timestamp, nonce, payload }, start);
  });
}

/** Refuses what the decoder of that version would. */
export function encodeFrame(frame: Frame): Uint8Array {
  const { version, status, pid, timestamp, nonce, payload } = checked(frame, 0);
  if (version !== 1 && version !== 2) {
    throw new CodecError('varta', 'BadVersion', `The version must be 1 or 2, not ${String(version)}`);
  }
  if (!STATUSES.includes(status)) throw new CodecError('varta', 'BadStatus', `There is no status ${status}`);
  const writer = new ByteWriter('varta')
    .uintBE(2, MAGIC)
    .uint(1, version)
    .uint(1, STATUSES.indexOf(status))
    .uint(4, pid, 'The pid')
    .uint64(timestamp, 'The timestamp')
    .uint64(nonce, 'The nonce');
  if (version === 1) return writer.uint64(payload, 'The payload').finish();
  writer.uint(4, Number(payload), 'The payload');
  return writer.uint(4, crc32c(writer.written())).finish();
}

/** Cuts bytes into frames' worth each. A short last piece, or no bytes at all, is left for `decodeFrame` to refuse. */
export function cutFrames(bytes: Uint8Array): Uint8Array[] {
  const length = Math.max(1, Math.ceil(bytes.length / FRAME_SIZE_BYTES));
  return Array.from({ length }, (_, i) => bytes.slice(i * FRAME_SIZE_BYTES, (i + 1) * FRAME_SIZE_BYTES));
}

/** The values that version 2 reserves. */
function checked(frame: Frame, start: number): Frame {
  if (frame.version === 1) return frame;
  const { status, pid, timestamp, nonce } = frame;
  const fault = (code: string, at: keyof typeof OFFSET, message: string): CodecError =>
    new CodecError('varta', code, message, start + OFFSET[at]);
  if (status === 'stall') throw fault('StallOnWire', 'status', 'Only an observer may say Stall');
  if (pid < LEAST_PID) throw fault('BadPid', 'pid', `A pid is at least ${LEAST_PID}, not ${pid}`);
  if (timestamp === RESERVED_TIMESTAMP) {
    throw fault('BadTimestamp', 'timestamp', 'The highest timestamp is reserved');
  }
  if (nonce === TERMINAL_NONCE && status !== 'critical') {
    throw fault('BadNonce', 'nonce', `The terminal nonce goes with the status critical, not ${status}`);
  }
  return frame;
}
