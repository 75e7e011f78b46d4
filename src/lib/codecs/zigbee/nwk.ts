/**
 * A Zigbee network frame, little-endian. An inter-PAN frame has only the control.
 *
 *   | control (2) | destination (2) | source (2) | radius | sequence | extended addresses | multicast | source route |
 */
import { type Field, isSet } from '../core/field.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { FIELDS as F } from './fields.js';
import { type Sealed, type SealedOutline, readSealed, withPayload } from './security.js';

const TYPES = ['data', 'command', undefined, 'inter-pan'] as const;
/** Zigbee 2004 has only `secured`. */
const FLAGS: readonly Field[] = [
  F.multicast,
  F.secured,
  F.sourceRouted,
  F.hasDestination64,
  F.hasSource64,
  F.fromEndDevice,
];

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

export interface NwkHeader extends Omit<NwkFrame, 'sealed' | 'payload'> {
  sealed: SealedOutline | undefined;
}

/** Whether a payload starts as a network frame does. Green Power, which is version 3, has another header. */
export function isNwkControl(payload: Uint8Array): boolean {
  return startsNwk(readerOf('zigbee', payload, {}));
}

export function startsNwk({ bytes, offset, remaining }: ByteReader): boolean {
  if (remaining < 2) return false;
  const version = (bytes[offset]! >> 2) & 15;
  return (
    TYPES[bytes[offset]! & 3] !== undefined && (version === 1 || version === 2) && bytes[offset + 1]! < 0x40
  );
}

export function decodeNwk(bytes: Uint8Array, span: Span = {}): NwkFrame {
  const reader = readerOf('zigbee', bytes, span);
  return withPayload(readNwk(reader), reader);
}

/** Leaves the reader at the payload, if that is clear. */
export function readNwk(reader: ByteReader): NwkHeader {
  return reader.group(F.nwk, readHeader);
}

function readHeader(reader: ByteReader): NwkHeader {
  const start = reader.offset;
  const control = reader.uint16(F.control);
  const type = TYPES[reader.bits(F.type)];
  const version = reader.bits(F.version);
  if (!type || version < 1 || version > 2) {
    throw reader.error('BadControl', 'This is not a Zigbee network frame');
  }
  const frame: NwkHeader = {
    type,
    version,
    source: undefined,
    destination: undefined,
    source64: undefined,
    destination64: undefined,
    sealed: undefined,
  };
  if (type === 'inter-pan') return frame;
  if (reader.trace) {
    reader.bits(F.discovery);
    if (version > 1) reader.partsIn(FLAGS);
    else reader.bits(F.secured);
  }
  const flags = version > 1 ? control : control & F.secured.mask!;

  frame.destination = reader.uint16(F.destination);
  frame.source = reader.uint16(F.source);
  reader.trace?.imply(F.address, frame.destination);
  reader.trace?.imply(F.address, frame.source);
  reader.uint8(F.radius);
  reader.uint8(F.sequence);
  if (isSet(F.hasDestination64, flags)) frame.destination64 = reader.uint64(F.destination64);
  if (isSet(F.hasSource64, flags)) frame.source64 = reader.uint64(F.source64);
  if (isSet(F.multicast, flags)) reader.uint8(F.multicastControl);
  if (isSet(F.sourceRouted, flags)) {
    const count = reader.uint8(F.relayCount);
    reader.uint8(F.relayIndex);
    for (let i = 0; i < count; i++) reader.uint16(F.relay);
  }
  if (isSet(F.secured, flags)) frame.sealed = readSealed(reader, start);
  return frame;
}

/** Of the clear payload of a command frame. Returns its id. */
export function decodeNwkCommand(bytes: Uint8Array, span: Span = {}): number {
  return readNwkCommand(readerOf('zigbee', bytes, span));
}

export function readNwkCommand(reader: ByteReader): number {
  return reader.group(F.command, readCommand);
}

function readCommand(reader: ByteReader): number {
  const id = reader.uint8(F.commandId);
  reader.showRest(F.commandData);
  return id;
}
