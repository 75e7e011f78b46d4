/**
 * Securing and unsecuring a frame (IEEE 802.15.4-2015, 9.2 and 9.3). The nonce is big-endian, unlike the frame:
 *
 *   usual  | sender (8) | frame counter (4) | level |
 *   TSCH   | sender (8) | ASN (5)                   |
 *   2003   | sender (8) | frame counter (4) | key sequence |    The body begins with those five bytes.
 */
import { NO_BYTES, concatBytes } from '../core/bytes.js';
import { CcmKey, type CcmMessage } from '../core/ccm.js';
import { CodecError } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import { putInt32, putUint64 } from '../core/uint64.js';
import { ByteWriter } from '../core/writer.js';
import { readBeacon } from './beacon.js';
import { FIELDS as F } from './fields.js';
import { FOOTER_BYTES } from './footer.js';
import {
  type DecodeOptions,
  type Frame,
  type FrameOutline,
  decodeBody,
  decodeFrame,
  encodeBody,
  encodeFrame,
  readCounters,
} from './frame.js';
import { type Header, encodeHeader } from './header.js';
import { micLength } from './security.js';

/** A frame of 2003 does not name its suite. These are the CCM ones. */
export interface Suite2003 {
  micBytes: 4 | 8 | 16;
  /** Some vendors authenticate the five bytes of counters as well as the header. */
  countersAuthenticated?: boolean;
}

/** What it takes to secure or unsecure one frame. */
export interface Keying {
  key: Uint8Array;
  /** The sender's extended address. Default: the frame's source, if that is one. */
  sender?: bigint;
  /** The absolute slot number, which a frame with `asnInNonce` does not carry. */
  asn?: number;
  /** Default: a MIC of 8 bytes, over the header alone. */
  suite2003?: Suite2003;
}

/** The keying itself, or a look-up that gives nothing when it has no key for the frame. */
export type SecurityContext = Keying | ((header: Header) => Keying | undefined);

const COUNTERS_2003_BYTES = 5;
/** The standard keeps this value to say that a key's counter is used up. */
const SPENT_COUNTER = 0xffffffff;
const nonceBytes: Uint8Array = new Uint8Array(13);

/** It holds until the next is made. */
export function securityNonce(sender: bigint, frameCounter: number, last: number): Uint8Array {
  putUint64(sender, nonceBytes, 0, false);
  putInt32(frameCounter, nonceBytes, 8, false);
  nonceBytes[12] = last;
  return nonceBytes;
}

/** Where a secured frame lies in its bytes. */
export type SecuredOutline = Pick<FrameOutline, 'header' | 'start' | 'bodyStart' | 'end'>;

function nonceOf(bytes: Uint8Array, frame: SecuredOutline, { sender, asn }: Omit<Keying, 'key'>): Uint8Array {
  const { src, auxiliary } = frame.header;
  const address = sender ?? src;
  if (typeof address !== 'bigint') {
    throw new CodecError('wpan', 'UnknownSender', 'The nonce needs the extended address of the sender');
  }
  if (!auxiliary) {
    const counters = readCounters(new ByteReader('wpan', bytes.subarray(frame.bodyStart, frame.end)));
    return securityNonce(address, counters.frame, counters.keySequence);
  }
  if (!auxiliary.asnInNonce && auxiliary.frameCounter !== undefined) {
    return securityNonce(address, auxiliary.frameCounter, auxiliary.level);
  }
  if (asn === undefined) {
    throw new CodecError('wpan', 'UnknownAsn', 'The nonce needs the absolute slot number');
  }
  return securityNonce(address, Math.floor(asn / 256), asn % 256);
}

/** How much of the body, which ends at `bodyEnd`, is left clear. */
function clearLength(bytes: Uint8Array, { header, bodyStart }: SecuredOutline, bodyEnd: number): number {
  const { auxiliary, version, type } = header;
  if (!auxiliary) return COUNTERS_2003_BYTES;
  if (auxiliary.level < 4) return bodyEnd - bodyStart;
  if (version > 2006 || (type !== 'command' && type !== 'beacon')) return 0;
  const reader = new ByteReader('wpan', bytes.subarray(bodyStart, bodyEnd));
  if (type === 'command') reader.skip(1, F.command);
  else readBeacon(reader);
  return reader.offset;
}

function messageOf(
  bytes: Uint8Array,
  frame: SecuredOutline,
  bodyEnd: number,
  keying: Omit<Keying, 'key'>,
): CcmMessage {
  const { auxiliary } = frame.header;
  const clearEnd = frame.bodyStart + clearLength(bytes, frame, bodyEnd);
  return {
    nonce: nonceOf(bytes, frame, keying),
    micBytes: auxiliary ? micLength(auxiliary) : (keying.suite2003?.micBytes ?? 8),
    associated: bytes,
    associatedStart: frame.start,
    associatedEnd: auxiliary || keying.suite2003?.countersAuthenticated ? clearEnd : frame.bodyStart,
    body: bytes,
    bodyStart: clearEnd,
    bodyEnd: frame.end,
  };
}

/** As `openBody`, in shared bytes. `verified` is as for `CcmKey.open`. */
export function openOutline(
  bytes: Uint8Array,
  frame: SecuredOutline,
  key: CcmKey,
  keying: Omit<Keying, 'key'>,
  verified?: boolean,
): Uint8Array | undefined {
  const message = messageOf(bytes, frame, frame.end - micLength(frame.header.auxiliary), keying);
  const plain = key.open(message, verified);
  return plain && message.bodyStart > frame.bodyStart
    ? concatBytes([bytes.subarray(frame.bodyStart, message.bodyStart), plain])
    : plain;
}

/**
 * The clear body, for `decodeBody`, of a frame that was decoded with `keepSecured` from `wire`, which has no footer.
 * Nothing if the MIC is wrong, so keys can be tried cheaply. Level 4 has no MIC: there, any key gives something.
 */
export function openBody(
  wire: Uint8Array,
  { header, content }: Frame,
  keying: Keying,
): Uint8Array | undefined {
  if (content.kind !== 'secured') throw new CodecError('wpan', 'NotSecured', 'The frame is not secured');
  const bodyStart = wire.length - content.mic.length - content.body.length;
  const frame = { header, start: 0, bodyStart, end: wire.length };
  return openOutline(wire, frame, CcmKey.of(keying.key), keying)?.slice();
}

function keyingFor(context: SecurityContext, header: Header): Keying {
  const keying = typeof context === 'function' ? context(header) : context;
  if (!keying) throw new CodecError('wpan', 'NoKey', 'There is no key for this frame');
  return keying;
}

/** Decodes any frame to its clear content. The header stays as it was sent. The FCS is checked first. */
export function unsecureFrame(
  bytes: Uint8Array,
  context: SecurityContext,
  {
    footer: kind = 'none',
    start = 0,
    end = bytes.length,
  }: Pick<DecodeOptions, 'footer' | 'start' | 'end'> = {},
): Frame {
  const frame = decodeFrame(bytes, { footer: kind, start, end, keepSecured: true });
  const { header, footer } = frame;
  if (!header.security) return frame;
  const wireEnd = end - FOOTER_BYTES[kind];
  if (footer?.ok === false) throw new CodecError('wpan', 'BadFcs', 'The FCS is wrong', wireEnd);
  const body = openBody(bytes.subarray(start, wireEnd), frame, keyingFor(context, header));
  if (!body) {
    throw new CodecError(
      'wpan',
      'BadMic',
      'The MIC is wrong: the key or the sender is another, or the frame was altered',
    );
  }
  return { ...decodeBody(header, body), ...(footer && { footer }) };
}

/** Encodes a frame with clear content as its header says: secured or not. A counter must never be used twice. */
export function secureFrame(frame: Frame, context: SecurityContext): Uint8Array {
  const { header, footer } = frame;
  if (!header.security) return encodeFrame(frame);
  if ((header.auxiliary?.frameCounter ?? frame.counters2003?.frame) === SPENT_COUNTER) {
    throw new CodecError('wpan', 'CounterSpent', 'The frame counter is used up, so this key needs replacing');
  }
  const writer = new ByteWriter('wpan').bytes(encodeHeader(header));
  const bodyStart = writer.length;
  const wire = writer.bytes(encodeBody(frame)).written();
  const keying = keyingFor(context, header);
  const message = messageOf(wire, { header, start: 0, bodyStart, end: wire.length }, wire.length, keying);
  const sealed = concatBytes([
    wire.subarray(bodyStart, message.bodyStart),
    CcmKey.of(keying.key).seal(message),
  ]);
  const micStart = sealed.length - micLength(header.auxiliary);
  const content = {
    kind: 'secured',
    body: sealed.subarray(0, micStart),
    mic: sealed.subarray(micStart),
  } as const;
  return encodeFrame({ header, payloadIes: [], content, payload: NO_BYTES, footer });
}
