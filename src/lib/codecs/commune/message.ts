/** A commune message: one CBOR item, cut into the data areas of up to 64 frames and padded with zeros. */
import * as cbor from '../cbor/index.js';
import { concatBytes } from '../core/bytes.js';
import { CodecError, attempt } from '../core/error.js';
import { count } from '../core/text.js';
import { DATA_SIZE_BYTES, FRAME_SIZE_BYTES, type Frame, createFrame } from './frame.js';

export const MAX_FRAMES = 64;
export const MAX_MESSAGE_BYTES = MAX_FRAMES * DATA_SIZE_BYTES;

export interface Message {
  txId: number;
  rxId: number;
  frameCount: number;
  /** The joined data areas, padding included: no length is sent, and a zero may be part of the value. */
  body: Uint8Array;
}

export function splitMessage(txId: number, rxId: number, body: Uint8Array): Frame[] {
  if (body.length > MAX_MESSAGE_BYTES) {
    const message = `A message holds ${count(MAX_MESSAGE_BYTES, 'byte')} in ${MAX_FRAMES} frames; this one has ${count(body.length, 'byte')}`;
    throw new CodecError('commune', 'TooManyFrames', message);
  }
  const length = Math.max(1, Math.ceil(body.length / DATA_SIZE_BYTES));
  return Array.from({ length }, (_, i) => {
    const data = body.subarray(i * DATA_SIZE_BYTES, (i + 1) * DATA_SIZE_BYTES);
    return createFrame({ txId, rxId, frameCount: i === 0 ? length : 0, data });
  });
}

/** Joins the frames of one message, given in order. */
export function joinMessage(frames: readonly [Frame, ...Frame[]]): Message {
  const [{ txId, rxId }] = frames;
  return { txId, rxId, frameCount: frames.length, body: concatBytes(frames.map(({ data }) => data)) };
}

export function encodeMessage(txId: number, rxId: number, value: cbor.Value): Frame[] {
  return splitMessage(txId, rxId, cbor.encode(value));
}

/** The CBOR item at the front of the body, and its length. `BadCbor` carries the body as `bytes`. */
export function decodeMessage(
  { body }: Pick<Message, 'body'>,
  options?: cbor.DecodeOptions,
): { value: cbor.Value; length: number } {
  const item = attempt(() => cbor.decodeFirst(body, options));
  if (item instanceof CodecError) throw new CodecError('commune', item.code, item.message, 0, body);
  return item;
}

/** Any 32 bytes are a frame. This tells those that a commune device would send from noise, nearly always. */
export function isLikelyFrame(bytes: Uint8Array): boolean {
  return (
    bytes.length === FRAME_SIZE_BYTES &&
    bytes[4] === 0 &&
    bytes[5]! <= MAX_FRAMES &&
    bytes[6] === 0 &&
    bytes[7] === 0
  );
}
