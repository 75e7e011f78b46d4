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
import { type Footer, type FooterKind, footerBytes, readFooter, writeFooter } from './footer.js';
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

/** The front of a clear body, and where the payload after it starts. */
export interface Body extends Pick<Frame, 'payloadIes' | 'content' | 'counters2003'> {
  payloadStart: number;
}

/** A frame with offsets in place of views, each of which would cost as much as reading the header. */
export interface FrameOutline {
  header: Header;
  /** Absent if the frame is secured. */
  body: Body | undefined;
  start: number;
  bodyStart: number;
  /** After the MIC, and before the footer. */
  end: number;
  footer: Footer | undefined;
}

export interface OutlineOptions extends Pick<DecodeOptions, 'footer' | 'keepSecured' | 'opaque'> {
  /** The FCS has been found right before, and is not computed again. */
  verified?: boolean;
}

/** The frame's byte arrays are views of `bytes`. */
export function decodeFrame(bytes: Uint8Array, options: DecodeOptions = {}): Frame {
  const outline = readFrame(readerOf('wpan', bytes, options), options);
  if (outline instanceof CodecError) throw outline;
  const { header, body, bodyStart, end, footer } = outline;
  if (body) return { ...frameOf(header, body, bytes, end), ...(footer && { footer }) };
  const micStart = end - micLength(header.auxiliary);
  const content: Content = {
    kind: 'secured',
    body: bytes.subarray(bodyStart, micStart),
    mic: bytes.subarray(micStart, end),
  };
  return { header, payloadIes: [], content, payload: NO_BYTES, ...(footer && { footer }) };
}

function frameOf(header: Header, body: Body, bytes: Uint8Array, end: number): Frame {
  const { payloadIes, content, payloadStart, counters2003 } = body;
  const payload = bytes.subarray(payloadStart, end);
  return { header, payloadIes, content, payload, ...(counters2003 && { counters2003 }) };
}

/** It returns what is wrong with the header or the body: noise is common, and each throw costs as much as a whole frame. */
export function readFrame(reader: ByteReader, options: OutlineOptions): FrameOutline | CodecError {
  return reader.group(F.frame, readWithFooter, options);
}

function readWithFooter(reader: ByteReader, options: OutlineOptions): FrameOutline | CodecError {
  const { footer: kind = 'none' } = options;
  const { offset: start, end } = reader;
  checkLength(end - start);
  reader.need(footerBytes(kind), 'The footer');
  const footerStart = end - footerBytes(kind);
  let frame: FrameOutline;
  try {
    reader.end = footerStart;
    frame = readUpToFooter(reader, options);
  } catch (error) {
    const problem = problemIn(error);
    [reader.offset, reader.end] = [footerStart, end];
    if (readFooter(reader, kind, start)?.ok !== false) return problem;
    // Damage on the air is the cause, and the odd field only its effect.
    return new CodecError('wpan', 'BadFcs', `The FCS is wrong. ${problem.message}`, problem.offset);
  }
  reader.end = end;
  frame.footer = readFooter(reader, kind, start, options.verified);
  return frame;
}

function readUpToFooter(reader: ByteReader, { keepSecured, opaque }: OutlineOptions): FrameOutline {
  const { offset: start, end } = reader;
  const header = readHeader(reader, true);
  const bodyStart = reader.offset;
  if (header.security && !keepSecured) {
    throw new CodecError(
      'wpan',
      'Secured',
      'The frame is secured, so its payload cannot be read as it is',
      bodyStart,
    );
  }
  const body = header.security ? void readSecured(reader, header, opaque) : readBody(reader, header);
  return { header, body, start, bodyStart, end, footer: undefined };
}

/** Reads all that follows the header, in the clear. */
export function decodeBody(header: Header, body: Uint8Array, span: Span = {}): Frame {
  const reader = readerOf('wpan', body, span);
  return frameOf(header, readBody(reader, header), body, reader.end);
}

export function readCounters(reader: ByteReader): NonNullable<Frame['counters2003']> {
  return { frame: reader.uint(4, F.frameCounter2003), keySequence: reader.uint8(F.keySequence2003) };
}

export function readBody(reader: ByteReader, header: Header): Body {
  const counters2003 = header.security && !header.auxiliary ? readCounters(reader) : undefined;
  const kind = clearKind(header);
  const { headerIes } = header;
  const hasIes = headerIes.length > 0 && headerIes.at(-1)!.id === HEADER_TERMINATION_1;
  const payloadIes = hasIes ? readIes(reader, PAYLOAD_IES) : [];
  let content: Content;
  if (kind === 'beacon') content = { kind, beacon: readBeacon(reader) };
  else if (kind === 'command') content = { kind, command: readCommand(reader) };
  else content = { kind };
  const payloadStart = reader.offset;
  reader.showRest(F.payload);
  return { payloadIes, content, payloadStart, counters2003 };
}

function readSecured(reader: ByteReader, header: Header, opaque = false): void {
  // 2006 leaves these in the clear; 2015 encrypts the command id too.
  if (header.version === 2006 && header.type === 'command' && !opaque) reader.uint8(F.command);
  if (header.version === 2006 && header.type === 'beacon' && !opaque) readBeacon(reader);
  reader.showRest(F.securedPayload);
  reader.end += micLength(header.auxiliary);
  reader.showRest(F.mic);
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
