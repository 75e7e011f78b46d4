/**
 * A RedWire frame, little-endian. The length counts the header, and the payload as it is sent.
 *
 *   | length (4) | kind | flags | stream id (2) | correlation id (8) | payload |
 */
import { CodecError, attempt } from '../core/error.js';
import type { Trace } from '../core/field.js';
import { hexNumber } from '../core/hex.js';
import { type ByteReader, type Span, checkEnd, readerOf } from '../core/reader.js';
import { count, formatCount, strictText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { canInflate, compress, inflate } from '../zstd/index.js';
import { FIELDS as F } from './fields.js';
import { FLAG, KIND_NAMES, KNOWN_FLAGS, allowedFlags } from './kinds.js';

/** The magic and the minor version, with which a client opens. */
export const PREFACE: Uint8Array = Uint8Array.of(0xfe, 0x01);
export const HEADER_BYTES = 16;
export const MAX_FRAME_BYTES = 16_777_216;
/** Also of an inflated one. */
export const MAX_PAYLOAD_BYTES = MAX_FRAME_BYTES - HEADER_BYTES;
const FLAGS_OFFSET = 5;
/** A longer payload can be filtered and printed, but would swamp a line of the tree. */
const MOST_LISTED_BYTES = 4096;

export interface Header {
  kind: number;
  flags: number;
  streamId: number;
  /** 0 is unsolicited. */
  correlationId: bigint;
}

export interface Frame extends Header {
  /** Always plaintext, whatever the flags. */
  payload: Uint8Array;
}

/** With COMPRESSED, the payload is compressed even if it grows. */
export function encodeFrame({ kind, flags, streamId, correlationId, payload }: Frame): Uint8Array {
  checkKind(kind);
  checkFlags(kind, flags);
  checkPayload(payload);
  const packed = flags & FLAG.COMPRESSED ? compress(payload) : undefined;
  const body = packed ? checkPayload(packed) : payload;
  return new ByteWriter('redwire', new Uint8Array(HEADER_BYTES + body.length))
    .uint(4, HEADER_BYTES + body.length)
    .uint(1, kind)
    .uint(1, packed ? flags : flags & ~FLAG.COMPRESSED)
    .uint(2, streamId, 'The stream id')
    .uint64(correlationId, 'The correlation id')
    .bytes(body)
    .written();
}

export interface DecodeOptions extends Span {
  /** `MAX_PAYLOAD_BYTES` unless it is given. */
  maxInflatedBytes?: number;
}

/** Exactly one frame. */
export function decodeFrame(bytes: Uint8Array, options: DecodeOptions = {}): Frame {
  const { start = 0, end = bytes.length } = options;
  const { value, length } = decodeFirst(bytes, options);
  checkEnd('redwire', start + length, end);
  return value;
}

/** The first frame and its length. */
export function decodeFirst(
  bytes: Uint8Array,
  { maxInflatedBytes = MAX_PAYLOAD_BYTES, ...span }: DecodeOptions = {},
): { value: Frame; length: number } {
  const reader = readerOf('redwire', bytes, span);
  const { length, ...header } = reader.group(F.frame, () => readHeader(reader, true));
  const start = reader.offset;
  const body = reader.take(length - HEADER_BYTES, 'The payload');
  const isCompressed = (header.flags & FLAG.COMPRESSED) !== 0;
  const payload = isCompressed ? inflateBody(body, maxInflatedBytes, start) : body;
  if (span.trace) {
    if (isCompressed) span.trace.source('Inflated', payload);
    tracePayload(span.trace, payload, isCompressed ? 0 : start);
  }
  return { value: { ...header, payload }, length };
}

/** Of a frame whose end may be missing. What there is of a plain payload is traced. */
export function decodeHeader(bytes: Uint8Array, span: Span = {}): Header & { length: number } {
  const reader = readerOf('redwire', bytes, span);
  const header = reader.group(F.frame, () => readHeader(reader, false));
  const missing = header.length - HEADER_BYTES - reader.remaining;
  if (missing > 0) span.trace?.field(F.missing, missing, reader.end, 0);
  if (span.trace && !(header.flags & FLAG.COMPRESSED)) {
    const [start, size] = [reader.offset, Math.min(reader.remaining, header.length - HEADER_BYTES)];
    tracePayload(span.trace, reader.take(size, 'The payload'), start, header.length - HEADER_BYTES);
  }
  return header;
}

/** Whether the frame that starts here is compressed, while zstd is yet to be loaded. */
export function needsZstd(bytes: Uint8Array): boolean {
  return !canInflate() && ((bytes[FLAGS_OFFSET] ?? 0) & FLAG.COMPRESSED) !== 0;
}

export function readLength(reader: ByteReader): number {
  reader.need(HEADER_BYTES, 'A RedWire header');
  const length = reader.uint(4, F.length);
  if (length >= HEADER_BYTES && length <= MAX_FRAME_BYTES) return length;
  throw reader.error(
    'InvalidLength',
    `A RedWire frame has ${HEADER_BYTES} to ${count(MAX_FRAME_BYTES, 'byte')}, not ${formatCount(length)}`,
  );
}

/** All of it is traced before the checks, which come in upstream's order. */
function readHeader(reader: ByteReader, mustBeWhole: boolean): Header & { length: number } {
  const { offset: start, remaining } = reader;
  const length = readLength(reader);
  const kind = reader.uint8(F.kind);
  if (kind in KIND_NAMES) reader.trace?.imply(F.kindName, KIND_NAMES[kind]!);
  const flags = reader.uint8(F.flags);
  reader.parts(F.compressed, F.moreFrames);
  const [streamId, correlationId] = [reader.uint16(F.streamId), reader.uint64(F.correlationId)];
  if (mustBeWhole && remaining < length) {
    const message = `The frame needs ${count(length, 'byte')}, found ${formatCount(remaining)}`;
    throw new CodecError('redwire', 'PayloadTruncated', message, reader.offset);
  }
  checkKind(kind, start + 4);
  if (flags & ~KNOWN_FLAGS) {
    const message = `The flags ${hexNumber(flags, 2)} have a bit that RedWire does not define`;
    throw new CodecError('redwire', 'UnknownFlags', message, start + FLAGS_OFFSET);
  }
  checkFlags(kind, flags, start + FLAGS_OFFSET);
  return { length, kind, flags, streamId, correlationId };
}

/** Upstream has no name of its own for a body that is not zstd. */
function inflateBody(body: Uint8Array, maxBytes: number, offset: number): Uint8Array {
  const payload = attempt(() => inflate(body, maxBytes));
  if (!(payload instanceof CodecError)) return payload;
  const { code, message } = payload;
  throw code === 'BadZstd' || code === 'Truncated'
    ? new CodecError(
        'redwire',
        'PayloadTruncated',
        `The compressed payload is not valid zstd. ${message}`,
        offset,
      )
    : new CodecError('redwire', code, message, offset);
}

function tracePayload(trace: Trace, payload: Uint8Array, at: number, size = payload.length): void {
  if (size === 0) return trace.imply(F.payloadLength, 0);
  trace.open(F.body, at);
  trace.field(F.payloadLength, size, at, payload.length);
  const text = textOf(payload);
  if (payload.length <= MOST_LISTED_BYTES) {
    trace.field(F.payload, payload, at, payload.length);
    if (text) trace.field(F.text, text, at, payload.length);
  } else {
    trace.imply(F.payload, payload);
    if (text) trace.imply(F.text, text);
    if (text) trace.field(F.textStart, text.slice(0, MOST_LISTED_BYTES), at, payload.length);
  }
  trace.close(at + payload.length);
}

function textOf(payload: Uint8Array): string | undefined {
  const text = strictText(payload);
  return text === undefined || /[^\P{Cc}\t\n\r]/u.test(text) ? undefined : text;
}

export function checkKind(kind: number, offset = 0): void {
  if (kind in KIND_NAMES) return;
  throw new CodecError(
    'redwire',
    'UnknownKind',
    `${hexNumber(kind, 2)} is not a kind of RedWire frame`,
    offset,
  );
}

export function checkFlags(kind: number, flags: number, offset = 0): void {
  const refused = flags & ~allowedFlags(kind);
  if (refused === 0) return;
  const what = refused === FLAG.COMPRESSED ? 'be compressed' : `carry the flags ${hexNumber(flags, 2)}`;
  throw new CodecError('redwire', 'FlagsNotAllowedForKind', `${KIND_NAMES[kind]} may not ${what}`, offset);
}

export function checkPayload(payload: Uint8Array): Uint8Array {
  if (payload.length <= MAX_PAYLOAD_BYTES) return payload;
  const size = count(HEADER_BYTES + payload.length, 'byte');
  throw new CodecError(
    'redwire',
    'PayloadTooLarge',
    `The frame would have ${size}, and the limit is ${formatCount(MAX_FRAME_BYTES)}`,
  );
}
