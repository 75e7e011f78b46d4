/**
 * The header of Zigbee's application support layer. Commands, and their acks, have only the control and the counter.
 *
 *   | control | destination endpoint, or group (2) | cluster (2) | profile (2) | source endpoint | counter | extension |
 */
import { NO_BYTES } from '../core/bytes.js';
import { KEY_BYTES } from '../core/ccm.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { FIELDS as F } from './fields.js';
import { type Sealed, readSealed } from './security.js';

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

export interface ApsCommand {
  id: number;
  /** The key that it hands over. */
  key?: Uint8Array;
}

/** `version` is that of the network frame. Zigbee 2004 has a cluster of one byte, and no counter. */
export function decodeAps(bytes: Uint8Array, options: Span & { version?: number } = {}): ApsFrame {
  const reader = readerOf('zigbee', bytes, options);
  const frame = reader.group(F.aps, () => readHeader(reader, options.version === 1));
  if (!frame.sealed) frame.payload = reader.rest('The payload');
  return frame;
}

function readHeader(reader: ByteReader, is2004: boolean): ApsFrame {
  const start = reader.offset;
  const control = reader.uint(1, F.apsControl);
  const [type, delivery] = [TYPES[reader.bits(F.apsType)]!, reader.bits(F.delivery)];
  const acksCommand = type === 'ack' && !is2004 && reader.flag(F.ackOfCommand);
  const secured = reader.flag(F.apsSecured);
  reader.parts(F.apsAckRequest);
  const extended = reader.flag(F.apsExtended);
  const frame: ApsFrame = { type, payload: NO_BYTES };

  if (type !== 'command' && !acksCommand) {
    const indirect = delivery === DELIVERY.indirect;
    if (indirect && !is2004) throw reader.error('BadDelivery', 'Only Zigbee 2004 has indirect delivery');
    // An indirect frame names one endpoint, and bit 4 says which.
    const hasEndpoint = (bit: number): boolean =>
      type !== 'inter-pan' && (!indirect || (control & 0x10) === bit);
    if (delivery === DELIVERY.group) reader.uint(2, F.group);
    else if (hasEndpoint(0)) reader.uint(1, F.destinationEndpoint);
    const clusterBytes = is2004 ? 1 : 2;
    const isZdp = reader.bytes
      .subarray(reader.offset + clusterBytes, reader.offset + clusterBytes + 2)
      .every((byte) => byte === 0);
    frame.cluster = reader.uint(clusterBytes, isZdp ? F.zdpCluster : F.cluster);
    frame.profile = reader.uint(2, F.profile);
    if (hasEndpoint(0x10)) reader.uint(1, F.sourceEndpoint);
  }
  if (!is2004 && type !== 'inter-pan') reader.uint(1, F.apsCounter);
  if (extended) {
    reader.uint(1, 'The extended header');
    const fragmented = reader.bits(F.fragmentation) > 0;
    if (fragmented) reader.uint(1, F.block);
    if (fragmented && type === 'ack') reader.uint(1, F.blockAcks);
  }
  if (secured) frame.sealed = readSealed(reader, start);
  return frame;
}

/** Of the clear payload of a command frame. */
export function decodeApsCommand(bytes: Uint8Array, span: Span = {}): ApsCommand {
  const reader = readerOf('zigbee', bytes, span);
  return reader.group(F.apsCommand, () => {
    const command: ApsCommand = { id: reader.uint(1, F.apsCommandId) };
    if (command.id === TRANSPORT_KEY) {
      reader.uint(1, F.keyType);
      command.key = reader.take(KEY_BYTES, F.key);
    }
    reader.rest(F.apsCommandData);
    return command;
  });
}
