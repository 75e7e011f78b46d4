/**
 * An ST frame. It has no start marker and no checksum. In the payload, 00 is sent as 1b 00, and 1b as 1b 1b.
 *
 *   | verb | escaped payload | 00 |
 */
import { NO_BYTES } from '../core/bytes.js';
import { hexNumber } from '../core/hex.js';
import { ByteReader, type Span } from '../core/reader.js';
import { count } from '../core/text.js';
import { stError } from './errors.js';
import { FIELDS as F } from './fields.js';
import { VERB_NAMES } from './verbs.js';

export const END = 0x00;
export const ESCAPE = 0x1b;
export const MAX_PAYLOAD_BYTES = 65_535;
/** As sent, with escapes. */
export const MAX_FRAME_BYTES = 65_539;

export interface Frame {
  verb: number;
  payload: Uint8Array;
}

export function encodeFrame({
  verb,
  payload = NO_BYTES,
}: {
  verb: number;
  payload?: Uint8Array;
}): Uint8Array {
  checkVerb(verb, 0);
  checkSize('payload', payload.length, MAX_PAYLOAD_BYTES);
  const wire = [verb];
  for (const byte of payload) {
    if (byte === END || byte === ESCAPE) wire.push(ESCAPE);
    wire.push(byte);
  }
  checkSize('frame', wire.push(END), MAX_FRAME_BYTES);
  return Uint8Array.from(wire);
}

/** Decodes exactly one frame. As upstream, it takes a bare zero before the last byte as part of the payload. */
export function decodeFrame(bytes: Uint8Array, { start = 0, end = bytes.length, trace }: Span = {}): Frame {
  if (end - start < 2) {
    throw stError('FrameTooShort', `An ST frame has at least 2 bytes, not ${end - start}`, start);
  }
  checkSize('frame', end - start, MAX_FRAME_BYTES);
  if (bytes[end - 1] !== END) throw stError('MissingEndMarker', 'The ST frame does not end in 00', end - 1);
  const reader = new ByteReader('st', bytes, start, end, trace);
  return reader.group(F.frame, () => {
    const verb = checkVerb(reader.uint8(F.verb), start);
    trace?.imply(F.verbName, VERB_NAMES[verb]!);
    const payload = unescape(bytes, reader.skip(reader.remaining - 1, F.payload), end - 1);
    reader.note(F.payload, payload);
    reader.skip(1, 'The end marker');
    return { verb, payload };
  });
}

/** The length of the first whole frame, or nothing if it has not ended. */
export function frameLength(bytes: Uint8Array): number | undefined {
  const at = scan(bytes, 1);
  return bytes[at] === END ? at + 1 : undefined;
}

/** Where the end marker is, or else where to go on once there are more bytes. */
export function scan(bytes: Uint8Array, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] !== END) at += bytes[at] === ESCAPE ? 2 : 1;
  return at;
}

/** Cuts bytes into frames, skipping zeros before each. Bytes that make no frame come last, for `decodeFrame` to refuse. */
export function cutFrames(bytes: Uint8Array): Uint8Array[] {
  const frames: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += frames.at(-1)!.length) {
    while (bytes[at] === END) at++;
    if (at === bytes.length) break;
    const rest = bytes.subarray(at);
    frames.push(rest.subarray(0, frameLength(rest)));
  }
  return frames.length > 0 ? frames : [bytes];
}

function unescape(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const payload = new Uint8Array(end - start);
  let length = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] === ESCAPE && (++at === end || (bytes[at] !== END && bytes[at] !== ESCAPE))) {
      throw stError(
        'InvalidEscape',
        'An escape must be followed by 00 or 1b, and then the end marker must come',
        at - 1,
      );
    }
    payload[length++] = bytes[at]!;
  }
  checkSize('payload', length, MAX_PAYLOAD_BYTES);
  return payload.subarray(0, length);
}

export function checkVerb(verb: number, offset: number): number {
  if (verb in VERB_NAMES) return verb;
  throw stError('InvalidVerb', `${hexNumber(verb, 2)} is not an ST verb`, offset);
}

function checkSize(what: string, size: number, max: number): void {
  if (size > max) {
    throw stError('FrameTooLarge', `An ST ${what} has at most ${count(max, 'byte')}, not ${size}`);
  }
}
