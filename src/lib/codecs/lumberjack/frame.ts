/**
 * Lumberjack v2, which Beats speak. A frame is "2", a letter for its type, and a body. Integers are u32, big-endian.
 *
 *   W | count |                     A | seq |
 *   J | seq | length | JSON |       C | length | zlib of whole frames |
 *   D | seq | pairs | for each: length, key, length, value |
 */
import { deflate } from 'pako';
import { concatBytes } from '../core/bytes.js';
import { CodecError, checkRange } from '../core/error.js';
import { hexNumber } from '../core/hex.js';
import { ByteReader, type Span, checkEnd, readerOf } from '../core/reader.js';
import { count } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';
import { inflate } from './zlib.js';

export interface JsonFrame {
  type: 'json';
  seq: number;
  /** Not checked to be JSON. */
  payload: Uint8Array;
}

/** The legacy frame of keys and values. `raw` is all of it, for `pairsOf`. */
export interface DataFrame {
  type: 'data';
  seq: number;
  raw: Uint8Array;
}

export type Frame =
  | { type: 'window'; count: number }
  | { type: 'ack'; seq: number }
  /** `inner` is inflated and not parsed. */
  | { type: 'compressed'; inner: Uint8Array }
  | JsonFrame
  | DataFrame;

export interface Limits {
  /** For a payload, a key, a value, and a compressed frame before and after inflating. `Infinity` lifts it. */
  maxPayloadBytes?: number;
}

export interface DecodeOptions extends Limits, Span {}

/** The fixed part of a frame. `size` is a window's count, a payload's length or the number of pairs. */
export interface Header {
  type: Frame['type'];
  seq: number;
  size: number;
}

export const MAX_PAYLOAD_BYTES = 64 << 20;
export const DEFAULT_LEVEL = 3;

const VERSION = 0x32;
const LETTERS = { window: 0x57, json: 0x4a, compressed: 0x43, ack: 0x41, data: 0x44 } as const;
const TYPES = new Map<number, Frame['type']>(
  Object.entries(LETTERS).map(([type, letter]) => [letter, type as Frame['type']]),
);

/** Judges the first two bytes, which must be there. */
export function readType(reader: ByteReader): Frame['type'] {
  const version = reader.uint8('The version');
  if (version !== VERSION) {
    const found = version === 0x31 ? 'This is Lumberjack v1' : `A frame starts with ${hexNumber(version, 2)}`;
    throw reader.error('UnsupportedVersion', `${found}, and only v2 (0x32) is read`);
  }
  reader.note(F.version, 2);
  const letter = reader.uint8('The type');
  const type = TYPES.get(letter);
  if (type) return reader.note(F.type, type);
  throw reader.error(
    'UnknownFrameType',
    `The frame type ${hexNumber(letter, 2)} is none of W, J, C, A and D`,
  );
}

export function readHeader(reader: ByteReader, maxPayloadBytes: number): Header {
  reader.need(2, 'The start of a frame');
  const type = readType(reader);
  if (type === 'window') return { type, seq: 0, size: reader.uintBE(4, F.count) };
  const seq = type === 'compressed' ? 0 : reader.uintBE(4, F.seq);
  if (type === 'ack') return { type, seq, size: 0 };
  if (type === 'data') return { type, seq, size: reader.uintBE(4, F.pairs) };
  return { type, seq, size: checkLength(reader, reader.uintBE(4, F.length), maxPayloadBytes) };
}

/** The length of a key or a value. */
export function readLength(reader: ByteReader, maxPayloadBytes: number): number {
  return checkLength(reader, reader.uintBE(4, 'A length'), maxPayloadBytes);
}

function checkLength(reader: ByteReader, length: number, limit: number): number {
  if (length <= limit) return length;
  const message = `A frame declares ${count(length, 'byte')}, over the limit of ${count(limit, 'byte')}`;
  throw reader.error('PayloadTooLarge', message);
}

/** Exactly one frame. It shares no memory with `bytes`. */
export function decodeFrame(
  bytes: Uint8Array,
  { maxPayloadBytes = MAX_PAYLOAD_BYTES, ...span }: DecodeOptions = {},
): Frame {
  const reader = readerOf('lumberjack', bytes, span);
  const frame = reader.group(F.frame, () => readFrame(reader, maxPayloadBytes));
  checkEnd('lumberjack', reader.offset, reader.end);
  return frame;
}

function readFrame(reader: ByteReader, maxPayloadBytes: number): Frame {
  const start = reader.offset;
  const { type, seq, size } = readHeader(reader, maxPayloadBytes);
  switch (type) {
    case 'window':
      return { type, count: size };
    case 'ack':
      return { type, seq };
    case 'json':
      return { type, seq, payload: new Uint8Array(reader.take(size, F.payload)) };
    case 'data':
      for (let i = 0; i < size * 2; i++) reader.skip(readLength(reader, maxPayloadBytes), 'A key or value');
      return { type, seq, raw: new Uint8Array(reader.bytes.subarray(start, reader.offset)) };
    case 'compressed': {
      const pieces: Uint8Array[] = [];
      const error = inflate(reader.take(size, F.zlib), maxPayloadBytes, (piece) => pieces.push(piece));
      if (error) throw error;
      return { type, inner: concatBytes(pieces) };
    }
  }
}

/** One at a time, since their number has no limit. */
export function* pairsOf({ raw }: DataFrame): Generator<[key: Uint8Array, value: Uint8Array]> {
  const reader = new ByteReader('lumberjack', raw);
  const take = (): Uint8Array => reader.take(readLength(reader, Infinity), 'A key or value');
  for (let left = readHeader(reader, Infinity).size; left > 0; left--) yield [take(), take()];
}

/** `level` is zlib's, for a compressed frame. */
export function encodeFrame(frame: Frame, level: number = DEFAULT_LEVEL): Uint8Array {
  const writer = begin(frame.type);
  switch (frame.type) {
    case 'window':
      return writer.uintBE(4, frame.count, 'The count').finish();
    case 'ack':
      return writer.uintBE(4, frame.seq, F.seq.label).finish();
    case 'json':
      return withLength(writer.uintBE(4, frame.seq, F.seq.label), frame.payload).finish();
    case 'data':
      return encodeData(frame.seq, [...pairsOf(frame)]);
    case 'compressed':
      checkRange('lumberjack', 'The compression level', level, 0, 9);
      return withLength(writer, deflate(frame.inner, { level })).finish();
  }
}

export function encodeData(seq: number, pairs: readonly (readonly [Uint8Array, Uint8Array])[]): Uint8Array {
  const writer = begin('data').uintBE(4, seq, F.seq.label).uintBE(4, pairs.length);
  for (const [key, value] of pairs) withLength(withLength(writer, key), value);
  return writer.finish();
}

function begin(type: Frame['type']): ByteWriter {
  if (!Object.hasOwn(LETTERS, type)) {
    throw new CodecError('lumberjack', 'UnknownFrameType', `No frame has the type "${type}"`);
  }
  return new ByteWriter('lumberjack').bytes([VERSION, LETTERS[type]]);
}

function withLength(writer: ByteWriter, bytes: Uint8Array): ByteWriter {
  return writer.uintBE(4, bytes.length, 'The length').bytes(bytes);
}
