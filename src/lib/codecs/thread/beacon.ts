/**
 * The payload of a Thread beacon. Newer stacks send beacons without one.
 *
 *   | protocol 3 | version, flags | network name (16, padded with zeros) | extended PAN (8) | TLVs |
 */
import { type ByteReader, readerOf } from '../core/reader.js';
import { decodeText } from '../core/text.js';
import { BEACON_FIELDS as F } from './fields.js';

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
  return readBeacon(readerOf('thread', payload, {}));
}

export function readBeacon(reader: ByteReader): Beacon {
  return reader.group(F.beacon, () => {
    reader.uint8(F.protocol);
    reader.uint8('The version');
    reader.parts(F.version, F.joining);
    const [name = ''] = decodeText(reader.take(NAME_BYTES, F.name.label)).split('\0');
    reader.note(F.name, name);
    return { name, extendedPan: reader.uint64(F.extendedPan, false) };
  });
}
