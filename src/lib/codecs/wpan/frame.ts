/**
 * A whole MAC frame (IEEE 802.15.4-2015, 7.2):
 *
 *   | header | payload IEs | beacon fields or command | payload | MIC | footer |
 */
import { NO_BYTES } from '../core/bytes.js';
import { CodecError, problemIn } from '../core/error.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { type Beacon, readBeacon, writeBeacon } from './beacon.js';
import { type Command, readCommand, writeCommand } from './command.js';
import { FIELDS as F } from './fields.js';
import { FOOTER_BYTES, type Footer, type FooterKind, readFooter, writeFooter } from './footer.js';
import { type Header, readHeader, writeHeader } from './header.js';
import {
  HEADER_IES,
  HEADER_TERMINATION_1,
  type Ie,
  PAYLOAD_IES,
  isTerminated,
  readIes,
  writeIes,
} from './ies.js';
import { micLength } from './security.js';

/** The most that any PHY carries, footer included. */
export const MAX_FRAME_BYTES = 2047;
/** The most that the 2.4 GHz PHY carries, with its 2-byte FCS. */
export const MAX_PSDU_BYTES = 127;

export type Content =
  | { kind: 'data' | 'ack' | 'multipurpose' | 'enhanced-beacon' }
  | { kind: 'beacon'; beacon: Beacon }
  | { kind: 'command'; command: Command }
  /** Not unsecured: `body` is all between header and MIC. A 2003 frame does not say where its MIC starts. */
  | { kind: 'secured'; body: Uint8Array; mic: Uint8Array };

export interface Frame {
  header: Header;
  payloadIes: Ie[];
  content: Content;
  payload: Uint8Array;
  footer?: Footer;
  /** Of a secured frame of 2003 with clear content, which has no auxiliary header to hold them. */
  counters2003?: { frame: number; keySequence: number };
}

export interface DecodeOptions extends Span {
  /** Default: `none`. A wrong FCS is reported in `footer.ok`, not thrown. */
  footer?: FooterKind;
  /** Return a secured frame with `secured` content. By default it is the error `Secured`. */
  keepSecured?: boolean;
  /** Trace a secured body as bytes alone, since the caller will trace it once it is opened. */
  opaque?: boolean;
}

function clearKind(header: Header): Exclude<Content['kind'], 'secured'> {
  return header.type === 'beacon' && header.version === 2015 ? 'enhanced-beacon' : header.type;
}

/** A frame with clear content, from its header and what else it has. One with a secured header is for `secureFrame`. */
export function createFrame(
  header: Header,
  parts: Partial<Omit<Frame, 'header' | 'content'>> & { beacon?: Beacon; command?: Command } = {},
): Frame {
  const { beacon, command, payloadIes = [], payload = NO_BYTES, footer, counters2003 } = parts;
  const kind = clearKind(header);
  const frame = (content: Content): Frame => ({
    header,
    payloadIes,
    content,
    payload,
    ...(footer && { footer }),
    ...(counters2003 && { counters2003 }),
  });
  if (kind === 'beacon' && beacon) return frame({ kind, beacon });
  if (kind === 'command' && command) return frame({ kind, command });
  if (kind !== 'beacon' && kind !== 'command') return frame({ kind });
  throw new CodecError('wpan', 'MissingField', `A ${kind} frame needs its ${kind}`);
}

/** The frame's byte arrays are views of `bytes`. */
export function decodeFrame(bytes: Uint8Array, options: DecodeOptions = {}): Frame {
  return readerOf('wpan', bytes, options).group(F.frame, readWithFooter, options);
}

function readWithFooter(reader: ByteReader, options: DecodeOptions): Frame {
  const { footer: kind = 'none' } = options;
  const start = reader.offset;
  const footerBytes = FOOTER_BYTES[kind];
  checkLength(reader.remaining);
  reader.need(footerBytes, 'The footer');
  let frame: Frame;
  try {
    frame = readFrame(reader.nested(reader.remaining - footerBytes, F.frame), options);
  } catch (error) {
    const { message, offset } = problemIn(error);
    if (readFooter(reader, kind, start)?.ok !== false) throw error;
    // Damage on the air is the cause, and the odd field only its effect.
    throw new CodecError('wpan', 'BadFcs', `The FCS is wrong. ${message}`, offset);
  }
  const footer = readFooter(reader, kind, start);
  if (footer) frame.footer = footer;
  return frame;
}

function readFrame(reader: ByteReader, { keepSecured, opaque }: DecodeOptions): Frame {
  const header = readHeader(reader, true);
  if (!header.security) return readBody(reader, header);
  if (keepSecured) {
    const content = readSecured(reader, header, opaque);
    return { header, payloadIes: [], content, payload: NO_BYTES };
  }
  throw new CodecError(
    'wpan',
    'Secured',
    'The frame is secured, so its payload cannot be read as it is',
    reader.offset,
  );
}

/** Reads all that follows the header, in the clear. */
export function decodeBody(header: Header, body: Uint8Array, span: Span = {}): Frame {
  const reader = readerOf('wpan', body, span);
  if (!header.security || header.auxiliary) return readBody(reader, header);
  const counters2003 = readCounters(reader);
  return { ...readBody(reader, header), counters2003 };
}

export function readCounters(reader: ByteReader): NonNullable<Frame['counters2003']> {
  return { frame: reader.uint(4, F.frameCounter2003), keySequence: reader.uint(1, F.keySequence2003) };
}

function readBody(reader: ByteReader, header: Header): Frame {
  const kind = clearKind(header);
  const payloadIes = header.headerIes.at(-1)?.id === HEADER_TERMINATION_1 ? readIes(reader, PAYLOAD_IES) : [];
  let content: Content;
  if (kind === 'beacon') content = { kind, beacon: readBeacon(reader) };
  else if (kind === 'command') content = { kind, command: readCommand(reader) };
  else content = { kind };
  return { header, payloadIes, content, payload: reader.rest(F.payload) };
}

function readSecured(reader: ByteReader, header: Header, opaque = false): Content {
  const body = reader.bytes.subarray(reader.offset, reader.end);
  // 2006 leaves these in the clear; 2015 encrypts the command id too.
  if (header.version === 2006 && header.type === 'command' && !opaque) reader.uint(1, F.command);
  if (header.version === 2006 && header.type === 'beacon' && !opaque) readBeacon(reader);
  reader.rest(F.securedPayload);
  reader.end += micLength(header.auxiliary);
  return { kind: 'secured', body, mic: reader.rest(F.mic) };
}

/** A secured frame must have `secured` content here. `secureFrame` takes one with clear content. */
export function encodeFrame(frame: Frame): Uint8Array {
  const { header } = frame;
  checkContent(frame, header.security ? 'secured' : clearKind(header));
  const writer = new ByteWriter('wpan');
  writeHeader(writer, header);
  writeBody(writer, frame);
  if (frame.footer) writeFooter(writer, frame.footer);
  checkLength(writer.length);
  return writer.finish();
}

/** The reverse of `decodeBody`. */
export function encodeBody(frame: Frame): Uint8Array {
  const { header, counters2003 } = frame;
  checkContent(frame, clearKind(header));
  const writer = new ByteWriter('wpan');
  if (header.security && !header.auxiliary) {
    if (!counters2003) {
      throw new CodecError('wpan', 'MissingField', 'A secured frame of 2003 needs its counters');
    }
    writer
      .uint(4, counters2003.frame, F.frameCounter2003.label)
      .uint(1, counters2003.keySequence, F.keySequence2003.label);
  }
  writeBody(writer, frame);
  return writer.finish();
}

function checkContent({ content }: Frame, kind: Content['kind']): void {
  if (content.kind === kind) return;
  throw new CodecError('wpan', 'WrongContent', `The header calls for ${kind} content, not ${content.kind}`);
}

function writeBody(writer: ByteWriter, frame: Frame): void {
  const { content } = frame;
  checkTerminators(frame);
  writeIes(writer, PAYLOAD_IES, frame.payloadIes);
  if (content.kind === 'beacon') writeBeacon(writer, content.beacon);
  if (content.kind === 'command') writeCommand(writer, content.command);
  if (content.kind === 'secured') writeSecured(writer, frame, content);
  writer.bytes(frame.payload);
}

/** Writes to the front of `target` and returns the length. If it throws, `target` is untouched. */
export function encodeFrameInto(frame: Frame, target: Uint8Array): number {
  return new ByteWriter('wpan', target).bytes(encodeFrame(frame)).length;
}

function writeSecured(writer: ByteWriter, frame: Frame, { body, mic }: Content & { kind: 'secured' }): void {
  if (frame.payload.length > 0 || frame.payloadIes.length > 0) {
    throw new CodecError('wpan', 'WrongContent', 'A secured frame cannot carry a clear payload');
  }
  const expected = micLength(frame.header.auxiliary);
  if (mic.length !== expected) {
    throw new CodecError(
      'wpan',
      'BadMicLength',
      `This security level takes a MIC of ${expected} bytes, not ${mic.length}`,
    );
  }
  writer.bytes(body).bytes(mic);
}

/** Refuses IE lists after which a receiver would misread the rest. `terminateIes` makes proper ones. */
function checkTerminators({ header, payloadIes, content, payload }: Frame): void {
  const missing = (name: string): CodecError =>
    new CodecError('wpan', 'MissingTerminator', `The IEs must end in ${name}, since more follows them`);
  const announced = header.headerIes.at(-1)?.id === HEADER_TERMINATION_1;
  if (payloadIes.length > 0 && !announced) throw missing('Header Termination 1');

  const secured = content.kind === 'secured';
  const follows = secured ? content.body.length > 0 : payload.length > 0 || content.kind === 'command';
  if (!follows || !header.iePresent) return;
  if (!isTerminated(HEADER_IES, header.headerIes)) throw missing('Header Termination 2');
  if (announced && !secured && !isTerminated(PAYLOAD_IES, payloadIes)) throw missing('Payload Termination');
}

function checkLength(length: number): void {
  if (length <= MAX_FRAME_BYTES) return;
  throw new CodecError('wpan', 'TooLong', `A frame has at most ${MAX_FRAME_BYTES} bytes, not ${length}`);
}
