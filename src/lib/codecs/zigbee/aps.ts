/**
 * The header of Zigbee's application support layer. Commands, and their acks, have only the control and the counter.
 *
 *   | control | destination endpoint, or group (2) | cluster (2) | profile (2) | source endpoint | counter | extension |
 */
import { KEY_BYTES } from '../core/ccm.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { FIELDS as F } from './fields.js';
import { type Sealed, type SealedOutline, readSealed, withPayload } from './security.js';

const TYPES = ['data', 'command', 'ack', 'inter-pan'] as const;
const DELIVERY = { indirect: 1, group: 3 } as const;
const TRANSPORT_KEY = 5;

export interface ApsFrame {
  type: (typeof TYPES)[number];
  cluster?: number;
  profile?: number;
  /** If this is present, the payload is empty. */
  sealed?: Sealed;
  payload: Uint8Array;
}

export interface ApsHeader extends Omit<ApsFrame, 'sealed' | 'payload'> {
  sealed: SealedOutline | undefined;
}

export interface ApsCommand {
  id: number;
  /** The key that it hands over. */
  key?: Uint8Array;
}

/** `version` is that of the network frame. Zigbee 2004 has a cluster of one byte, and no counter. */
export function decodeAps(bytes: Uint8Array, options: Span & { version?: number } = {}): ApsFrame {
  const reader = readerOf('zigbee', bytes, options);
  return withPayload(readAps(reader, options.version), reader);
}

/** Leaves the reader at the payload, if that is clear. */
export function readAps(reader: ByteReader, version: number | undefined): ApsHeader {
  return reader.group(F.aps, readHeader, version === 1);
}

function readHeader(reader: ByteReader, is2004: boolean): ApsHeader {
  const start = reader.offset;
  const control = reader.uint8(F.apsControl);
  const type = TYPES[reader.bits(F.apsType)]!;
  const delivery = reader.bits(F.delivery);
  const acksCommand = type === 'ack' && !is2004 && reader.flag(F.ackOfCommand);
  const secured = reader.flag(F.apsSecured);
  reader.bits(F.apsAckRequest);
  const extended = reader.flag(F.apsExtended);
  const frame: ApsHeader = { type, cluster: undefined, profile: undefined, sealed: undefined };

  if (type !== 'command' && !acksCommand) {
    const indirect = delivery === DELIVERY.indirect;
    if (indirect && !is2004) throw reader.error('BadDelivery', 'Only Zigbee 2004 has indirect delivery');
    // An indirect frame names one endpoint, and bit 4 says which.
    const hasSource = type !== 'inter-pan' && (!indirect || (control & 0x10) !== 0);
    const hasDestination = type !== 'inter-pan' && (!indirect || !hasSource);
    if (delivery === DELIVERY.group) reader.uint16(F.group);
    else if (hasDestination) reader.uint8(F.destinationEndpoint);
    const profileAt = reader.offset + (is2004 ? 1 : 2);
    const cluster = reader.bytes[profileAt] || reader.bytes[profileAt + 1] ? F.cluster : F.zdpCluster;
    frame.cluster = is2004 ? reader.uint8(cluster) : reader.uint16(cluster);
    frame.profile = reader.uint16(F.profile);
    if (hasSource) reader.uint8(F.sourceEndpoint);
  }
  if (!is2004 && type !== 'inter-pan') reader.uint8(F.apsCounter);
  if (extended) {
    reader.uint8('The extended header');
    const fragmented = reader.bits(F.fragmentation) > 0;
    if (fragmented) reader.uint8(F.block);
    if (fragmented && type === 'ack') reader.uint8(F.blockAcks);
  }
  if (secured) frame.sealed = readSealed(reader, start);
  return frame;
}

/** Of the clear payload of a command frame. */
export function decodeApsCommand(bytes: Uint8Array, span: Span = {}): ApsCommand {
  return readApsCommand(readerOf('zigbee', bytes, span));
}

export function readApsCommand(reader: ByteReader): ApsCommand {
  return reader.group(F.apsCommand, () => {
    const command: ApsCommand = { id: reader.uint8(F.apsCommandId) };
    if (command.id === TRANSPORT_KEY) {
      reader.uint8(F.keyType);
      command.key = reader.take(KEY_BYTES, F.key);
    }
    reader.rest(F.apsCommandData);
    return command;
  });
}
