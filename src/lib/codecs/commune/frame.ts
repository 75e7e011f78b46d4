/**
 * A commune frame: always 32 bytes, big-endian. It has no magic, checksum or fragment index.
 *
 *   | tx id (2) | rx id (2) | frame count (2) | reserved (2) | data (24) |
 */
import { equalBytes } from '../core/bytes.js';
import { CodecError, checkRange } from '../core/error.js';
import { ByteReader, type Span } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';

export const FRAME_SIZE_BYTES = 32;
export const DATA_SIZE_BYTES = 24;
export const METADATA_SIZE_BYTES = FRAME_SIZE_BYTES - DATA_SIZE_BYTES;
/** The hub's id. */
export const CONTROLLER_ID = 0;

export interface Frame {
  readonly txId: number;
  readonly rxId: number;
  /** In a message's first frame, the number of its frames; 0 in the others. */
  readonly frameCount: number;
  readonly reserved: number;
  readonly data: Uint8Array;
}

export type Multipart = { kind: 'start'; frameCount: number } | { kind: 'continue' };

/** `data` is a view of `bytes`. */
export function decodeFrame(bytes: Uint8Array, { start = 0, end = bytes.length, trace }: Span = {}): Frame {
  const reader = new ByteReader('commune', bytes, start, end, trace);
  return reader.group(F.frame, () => {
    if (reader.remaining !== FRAME_SIZE_BYTES) {
      throw reader.error(
        'BadLength',
        `A commune frame has ${FRAME_SIZE_BYTES} bytes, not ${reader.remaining}`,
      );
    }
    return {
      txId: reader.uint16BE(F.txId),
      rxId: reader.uint16BE(F.rxId),
      frameCount: reader.uint16BE(F.frameCount),
      reserved: reader.uint16BE(F.reserved),
      data: reader.rest(F.data),
    };
  });
}

/** Short data is padded with zeros. */
export function encodeFrame({ txId, rxId, frameCount, reserved, data }: Frame): Uint8Array {
  if (data.length > DATA_SIZE_BYTES) {
    throw new CodecError(
      'commune',
      'TooLong',
      `A frame holds ${DATA_SIZE_BYTES} bytes of data, not ${data.length}`,
    );
  }
  return new ByteWriter('commune')
    .uintBE(2, txId, F.txId.label)
    .uintBE(2, rxId, F.rxId.label)
    .uintBE(2, frameCount, F.frameCount.label)
    .uintBE(2, reserved, F.reserved.label)
    .bytes(data)
    .align(FRAME_SIZE_BYTES)
    .finish();
}

/** A checked frame with a copy of the data. What is not given is zero. */
export function createFrame(fields: Partial<Frame> = {}): Frame {
  return decodeFrame(
    encodeFrame({ txId: 0, rxId: 0, frameCount: 0, reserved: 0, data: new Uint8Array(0), ...fields }),
  );
}

export function withTxId(frame: Frame, txId: number): Frame {
  return createFrame({ ...frame, txId });
}

export function withRxId(frame: Frame, rxId: number): Frame {
  return createFrame({ ...frame, rxId });
}

export function withData(frame: Frame, data: Uint8Array): Frame {
  return createFrame({ ...frame, data });
}

export function multipartOf({ frameCount }: Frame): Multipart {
  return frameCount === 0 ? { kind: 'continue' } : { kind: 'start', frameCount };
}

/** A start of 0 frames is refused: it would read as a continuation. */
export function withMultipart(frame: Frame, multipart: Multipart): Frame {
  const frameCount =
    multipart.kind === 'start'
      ? checkRange('commune', F.frameCount.label, multipart.frameCount, 1, 0xffff)
      : 0;
  return createFrame({ ...frame, frameCount });
}

/** The 16-bit number at a byte index of the frame. */
export function u16At(frame: Frame, index: number): number {
  return new ByteReader('commune', encodeFrame(frame), checkIndex(index)).uintBE(2, 'The number');
}

export function withU16At(frame: Frame, index: number, value: number): Frame {
  const bytes = encodeFrame(frame);
  new ByteWriter('commune', bytes.subarray(checkIndex(index))).uintBE(2, value);
  return decodeFrame(bytes);
}

export function equalFrames(a: Frame, b: Frame): boolean {
  return equalBytes(encodeFrame(a), encodeFrame(b));
}

function checkIndex(index: number): number {
  return checkRange('commune', 'The index', index, 0, FRAME_SIZE_BYTES - 2);
}

/** Cuts bytes into frames' worth each. A short last piece, or no bytes at all, is left for `decodeFrame` to refuse. */
export function cutFrames(bytes: Uint8Array): Uint8Array[] {
  const length = Math.max(1, Math.ceil(bytes.length / FRAME_SIZE_BYTES));
  return Array.from({ length }, (_, i) => bytes.slice(i * FRAME_SIZE_BYTES, (i + 1) * FRAME_SIZE_BYTES));
}
