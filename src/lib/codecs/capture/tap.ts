/**
 * The IEEE 802.15.4 TAP header (link type 283, specification 1.2), little-endian:
 *
 *   | version 0 | reserved | length (2) | TLVs: type (2), length (2), value padded to 4 | frame |
 */
import { checkRange } from '../core/error.js';
import type { ByteReader } from '../core/reader.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { type Carried, type Reception, carried } from './carried.js';
import { FIELDS as F } from './fields.js';

/** TAP has no code for a CC24xx footer. */
export type TapFooter = 'none' | 'fcs16' | 'fcs32';
const FOOTERS: readonly TapFooter[] = ['none', 'fcs16', 'fcs32'];

const TLV = {
  fcs: 0,
  rssi: 1,
  bitRate: 2,
  channel: 3,
  frameStart: 5,
  frameEnd: 6,
  asn: 7,
  slotStart: 8,
  slotLength: 9,
  lqi: 10,
  frequency: 11,
} as const;

const TLVS: TlvFormat = {
  item: 'A TAP TLV',
  type: 'The type of a TAP TLV',
  length: 'The length of a TAP TLV',
  words: 'uint16',
  alignBytes: 4,
};

/** Each reads only what it needs: some writers count the padding as part of the value. */
const TLV_READERS: Readonly<Record<number, (value: ByteReader, frame: Carried) => unknown>> = {
  [TLV.fcs]: (value, frame) => {
    const kind = value.uint8(F.tapFcs);
    frame.footer = FOOTERS[kind];
    if (!frame.footer) throw value.error('BadTap', `TAP names FCS kind ${kind}, which does not exist`);
  },
  [TLV.rssi]: (value, frame) => (frame.rssiDbm = value.float32(F.tapRssi)),
  [TLV.bitRate]: (value) => value.uint(4, F.tapBitRate),
  [TLV.channel]: (value, frame) => {
    frame.channel = value.uint16(F.tapChannel);
    value.uint8(F.tapPage);
  },
  [TLV.frameStart]: (value) => value.uint64(F.tapFrameStart),
  [TLV.frameEnd]: (value) => value.uint64(F.tapFrameEnd),
  [TLV.asn]: (value, frame) => (frame.asn = Number(BigInt.asUintN(40, value.uint64(F.tapAsn)))),
  [TLV.slotStart]: (value) => value.uint64(F.tapSlotStart),
  [TLV.slotLength]: (value) => value.uint(4, F.tapSlotLength),
  [TLV.lqi]: (value, frame) => (frame.lqi = value.uint8(F.tapLqi)),
  [TLV.frequency]: (value) => value.float32(F.tapFrequency),
};

export function readTap(reader: ByteReader): Carried {
  return reader.group(F.tap, () => {
    reader.trace?.protocol?.(F.tap.name);
    const version = reader.uint16('The TAP version') & 0xff;
    if (version !== 0) throw reader.error('BadTap', `TAP version ${version} is unknown`);
    const length = reader.uint16(F.tapLength);
    if (length < 4) throw reader.error('BadTap', `A TAP header cannot be ${length} bytes long`);
    const tlvs = reader.nested(length - 4, 'The TAP header');
    const frame = carried(reader, 'wpan', 'none');
    readTlvs(tlvs, TLVS, readValue, frame);
    return frame;
  });
}

function readValue(type: number, value: ByteReader, frame: Carried): void {
  const read = TLV_READERS[type];
  if (read) read(value, frame);
  else value.rest(F.tapOther);
}

const HEADER_BYTES = 4;
/** Every value that is written here fits one word. */
const TLV_BYTES = 8;
const float: DataView = new DataView(new ArrayBuffer(4));

/** A record of link type 283. `frame` ends in the footer named. `allocate` gives the zeros that are written into. */
export function encodeTap(
  frame: Uint8Array,
  footer: TapFooter,
  { channel, rssiDbm, lqi }: Reception = {},
  allocate = (size: number): Uint8Array => new Uint8Array(size),
): Uint8Array {
  const tlvs = 1 + Number(rssiDbm !== undefined) + Number(channel !== undefined) + Number(lqi !== undefined);
  const record = allocate(HEADER_BYTES + tlvs * TLV_BYTES + frame.length);
  let at = writeTlv(record, HEADER_BYTES, TLV.fcs, 1, checkByte('The kind of FCS', FOOTERS.indexOf(footer)));
  if (rssiDbm !== undefined) {
    float.setFloat32(0, rssiDbm);
    at = writeTlv(record, at, TLV.rssi, 4, float.getInt32(0));
  }
  if (channel !== undefined) {
    at = writeTlv(record, at, TLV.channel, 3, checkRange('capture', 'The channel', channel, 0, 0xffff));
  }
  if (lqi !== undefined) at = writeTlv(record, at, TLV.lqi, 1, checkByte('LQI', lqi));
  record[2] = at;
  record.set(frame, at);
  return record;
}

function checkByte(what: string, value: number): number {
  return checkRange('capture', what, value, 0, 0xff);
}

/** Returns where the next one starts. */
function writeTlv(record: Uint8Array, at: number, type: number, length: number, value: number): number {
  record[at] = type;
  record[at + 2] = length;
  for (let i = 0; i < length; i++) record[at + 4 + i] = value >> (8 * i);
  return at + TLV_BYTES;
}
