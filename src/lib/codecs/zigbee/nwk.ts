/**
 * A Zigbee network frame, little-endian. An inter-PAN frame has only the control.
 *
 *   | control (2) | destination (2) | source (2) | radius | sequence | extended addresses | multicast | source route |
 */
import { NO_BYTES } from '../core/bytes.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { FIELDS as F } from './fields.js';
import { type Sealed, readSealed } from './security.js';

const TYPES = ['data', 'command', undefined, 'inter-pan'] as const;

export interface NwkFrame {
  type: 'data' | 'command' | 'inter-pan';
  /** 1 is Zigbee 2004, and 2 all later ones. */
  version: number;
  source?: number;
  destination?: number;
  source64?: bigint;
  destination64?: bigint;
  /** If this is present, the payload is empty. */
  sealed?: Sealed;
  payload: Uint8Array;
}

/** Whether a payload starts as a network frame does. Green Power, which is version 3, has another header. */
export function isNwkControl(payload: Uint8Array): boolean {
  const [low = 0, high = 0xff] = payload;
  return TYPES[low & 3] !== undefined && [1, 2].includes((low >> 2) & 15) && high < 0x40;
}

export function decodeNwk(bytes: Uint8Array, span: Span = {}): NwkFrame {
  const reader = readerOf('zigbee', bytes, span);
  const frame = reader.group(F.nwk, () => readHeader(reader));
  if (!frame.sealed) frame.payload = reader.rest('The payload');
  return frame;
}

function readHeader(reader: ByteReader): NwkFrame {
  const start = reader.offset;
  reader.uint(2, F.control);
  const [type, version] = [TYPES[reader.bits(F.type)], reader.bits(F.version)];
  if (!type || version < 1 || version > 2) {
    throw reader.error('BadControl', 'This is not a Zigbee network frame');
  }
  const frame: NwkFrame = { type, version, payload: NO_BYTES };
  if (type === 'inter-pan') return frame;
  reader.parts(F.discovery);
  const [multicast, secured, sourceRouted, hasDestination64, hasSource64] = [
    F.multicast,
    F.secured,
    F.sourceRouted,
    F.hasDestination64,
    F.hasSource64,
    F.fromEndDevice,
  ].map((flag) => (version > 1 || flag === F.secured) && reader.flag(flag));

  frame.destination = reader.uint(2, F.destination);
  frame.source = reader.uint(2, F.source);
  reader.trace?.imply(F.address, frame.destination);
  reader.trace?.imply(F.address, frame.source);
  reader.uint(1, F.radius);
  reader.uint(1, F.sequence);
  if (hasDestination64) frame.destination64 = reader.uint64(F.destination64);
  if (hasSource64) frame.source64 = reader.uint64(F.source64);
  if (multicast) reader.uint(1, F.multicastControl);
  if (sourceRouted) {
    const count = reader.uint(1, F.relayCount);
    reader.uint(1, F.relayIndex);
    for (let i = 0; i < count; i++) reader.uint(2, F.relay);
  }
  if (secured) frame.sealed = readSealed(reader, start);
  return frame;
}

/** Of the clear payload of a command frame. Returns its id. */
export function decodeNwkCommand(bytes: Uint8Array, span: Span = {}): number {
  const reader = readerOf('zigbee', bytes, span);
  return reader.group(F.command, () => {
    const id = reader.uint(1, F.commandId);
    reader.rest(F.commandData);
    return id;
  });
}
