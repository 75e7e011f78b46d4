/**
 * The payload of a Zigbee beacon, little-endian:
 *
 *   | protocol 0 | profile, version, capacities, depth (2) | extended PAN (8) | transmit offset (3) | update id |
 */
import { type Span, readerOf } from '../core/reader.js';
import { FIELDS as F } from './fields.js';

export interface Beacon {
  stackProfile: number;
  /** Zigbee 2004 has none. */
  extendedPan?: bigint;
}

/** By the protocol id, the version, and the lengths that the editions give it. */
export function isBeacon(payload: Uint8Array): boolean {
  const version = (payload[1] ?? 0) >> 4;
  return (
    payload[0] === 0 &&
    (version === 2 ? payload.length >= 11 : version === 1 && [3, 6].includes(payload.length))
  );
}

export function decodeBeacon(bytes: Uint8Array, span: Span = {}): Beacon {
  const reader = readerOf('zigbee', bytes, span);
  return reader.group(F.beacon, () => {
    reader.uint8(F.beaconProtocol);
    reader.uint16(F.beacon.label);
    const [stackProfile, version] = [reader.bits(F.stackProfile), reader.bits(F.beaconVersion)];
    reader.parts(F.routerCapacity, F.depth, F.endDeviceCapacity);
    const extendedPan = version >= 2 ? reader.uint64(F.extendedPan) : undefined;
    if (reader.remaining >= 3) reader.uint(3, F.txOffset);
    if (reader.remaining >= 1) reader.uint8(F.updateId);
    return { stackProfile, extendedPan };
  });
}
