/**
 * The fields of a 2003 or 2006 beacon (IEEE 802.15.4-2006, 7.2.2.1). A 2015 beacon has IEs in their place.
 *
 *   | superframe (2) | GTS count (1) | if any: directions (1), entries (3 each) | pending counts (1) | addresses |
 */
import { pack } from '../core/field.js';
import type { ByteReader } from '../core/reader.js';
import type { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';

export interface GuaranteedTimeSlot {
  address: number;
  startSlot: number;
  length: number;
  receive: boolean;
}

export interface Beacon {
  beaconOrder: number;
  superframeOrder: number;
  finalCapSlot: number;
  batteryExtension: boolean;
  panCoordinator: boolean;
  associationPermit: boolean;
  gtsPermit: boolean;
  gts: GuaranteedTimeSlot[];
  pendingShort: number[];
  pendingExtended: bigint[];
  /** The bits without meaning in each of the four packed fields, if any are set. */
  reservedBits?: [superframe: number, gts: number, directions: number, pending: number];
}

/** The defaults are those of a network that sends beacons only when asked, as Zigbee and Thread do. */
export function createBeacon(fields: Partial<Beacon> = {}): Beacon {
  return {
    beaconOrder: 15,
    superframeOrder: 15,
    finalCapSlot: 15,
    batteryExtension: false,
    panCoordinator: false,
    associationPermit: false,
    gtsPermit: false,
    gts: [],
    pendingShort: [],
    pendingExtended: [],
    ...fields,
  };
}

export function readBeacon(reader: ByteReader): Beacon {
  const superframe = reader.uint16(F.superframe);
  const beacon = createBeacon({
    beaconOrder: reader.bits(F.beaconOrder),
    superframeOrder: reader.bits(F.superframeOrder),
    finalCapSlot: reader.bits(F.finalCapSlot),
    batteryExtension: reader.flag(F.batteryExtension),
    panCoordinator: reader.flag(F.panCoordinator),
    associationPermit: reader.flag(F.associationPermit),
  });

  const gts = reader.uint8(F.gts);
  const slots = reader.bits(F.gtsCount);
  beacon.gtsPermit = reader.flag(F.gtsPermit);
  const directions = slots > 0 ? reader.uint8(F.gtsDirections) : 0;
  for (let i = 0; i < slots; i++) {
    const address = reader.uint16(F.gtsAddress);
    reader.uint8(F.gtsSlots);
    const receive = ((directions >> i) & 1) === 1;
    beacon.gts.push({
      address,
      startSlot: reader.bits(F.gtsStart),
      length: reader.bits(F.gtsLength),
      receive,
    });
  }

  const pending = reader.uint8(F.pendingCounts);
  const shortCount = reader.bits(F.pendingShortCount);
  const extendedCount = reader.bits(F.pendingExtendedCount);
  for (let i = 0; i < shortCount; i++) beacon.pendingShort.push(reader.uint16(F.pending16));
  for (let i = 0; i < extendedCount; i++) beacon.pendingExtended.push(reader.uint64(F.pending64));

  const reserved: Beacon['reservedBits'] = [
    superframe & 0x2000,
    gts & 0x78,
    (directions >> slots) << slots,
    pending & 0x88,
  ];
  if (reserved.some((bits) => bits !== 0)) beacon.reservedBits = reserved;
  return beacon;
}

export function writeBeacon(writer: ByteWriter, beacon: Beacon): void {
  const [superframe, gts, directions, pending] = beacon.reservedBits ?? [0, 0, 0, 0];
  writer.uint(
    2,
    superframe |
      pack(F.beaconOrder, beacon.beaconOrder) |
      pack(F.superframeOrder, beacon.superframeOrder) |
      pack(F.finalCapSlot, beacon.finalCapSlot) |
      pack(F.batteryExtension, beacon.batteryExtension) |
      pack(F.panCoordinator, beacon.panCoordinator) |
      pack(F.associationPermit, beacon.associationPermit),
  );

  writer.uint(1, gts | pack(F.gtsCount, beacon.gts.length) | pack(F.gtsPermit, beacon.gtsPermit));
  if (beacon.gts.length > 0) {
    writer.uint(
      1,
      beacon.gts.reduce((bits, { receive }, i) => bits | (Number(receive) << i), directions),
    );
  }
  for (const { address, startSlot, length } of beacon.gts) {
    writer
      .uint(2, address, F.gtsAddress.label)
      .uint(1, pack(F.gtsStart, startSlot) | pack(F.gtsLength, length));
  }

  const { pendingShort, pendingExtended } = beacon;
  writer.uint(
    1,
    pending |
      pack(F.pendingShortCount, pendingShort.length) |
      pack(F.pendingExtendedCount, pendingExtended.length),
  );
  for (const address of pendingShort) writer.uint(2, address, F.pending16.label);
  for (const address of pendingExtended) writer.uint64(address, F.pending64.label);
}
