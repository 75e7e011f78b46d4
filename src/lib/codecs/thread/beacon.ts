/**
 * The payload of a Thread beacon. Newer stacks send beacons without one.
 *
 *   | protocol 3 | version, flags | network name (16, padded with zeros) | extended PAN (8) | TLVs |
 */
import { ByteReader } from '../core/reader.js';
import { decodeText } from '../core/text.js';

const PROTOCOL = 3;
const NAME_BYTES = 16;
const FIXED_BYTES = 26;

export interface Beacon {
  name: string;
  extendedPan: bigint;
}

export function isBeacon(payload: Uint8Array): boolean {
  return payload[0] === PROTOCOL && payload.length >= FIXED_BYTES;
}

export function decodeBeacon(payload: Uint8Array): Beacon {
  const reader = new ByteReader('thread', payload);
  reader.take(2, 'The protocol and version');
  const [name = ''] = decodeText(reader.take(NAME_BYTES, 'The network name')).split('\0');
  return { name, extendedPan: reader.uint64('The extended PAN', false) };
}
