/**
 * ZEP, with which sniffers forward frames over UDP. Big-endian, after "EX" and the version:
 *
 *   1  | channel | device (2) | mode | LQI | reserved (7) | length | frame |
 *   2  | type 1 | channel | device (2) | mode | LQI | time (8) | sequence (4) | reserved (10) | length | frame |
 *   2  | type 2 | sequence (4) |
 */
import type { ByteReader } from '../core/reader.js';
import { FIELDS as IP } from '../ipv6/fields.js';
import { decodePacket } from '../ipv6/packet.js';
import { readUdpHeader } from '../ipv6/udp.js';
import { type Carried, carried } from './carried.js';
import { FIELDS as F } from './fields.js';

const ZEP_PORT = 17754;
const MAGIC = 0x4558;
const ACK = 2;
const UDP = 17;

/** Looks for ZEP in an IPv4 or IPv6 packet. Any other packet, a fragment too, is data. */
export function readIp(reader: ByteReader): Carried {
  const { bytes, offset, end } = reader;
  const u16 = (at: number): number => (bytes[at]! << 8) | bytes[at + 1]!;
  const version = bytes[offset]! >> 4;
  let udp = end;
  if (version === 6 && bytes[offset + 6] === UDP) udp = offset + 40;
  if (version === 4 && bytes[offset + 9] === UDP && (u16(offset + 6) & 0x3fff) === 0) {
    udp = offset + (bytes[offset]! & 0x0f) * 4;
  }
  const isZep = udp + 10 <= end && [u16(udp), u16(udp + 2)].includes(ZEP_PORT) && u16(udp + 8) === MAGIC;
  if (!isZep) return carried(reader, 'data');
  for (const name of [version === 6 ? 'ipv6' : 'ip', 'udp', 'zep']) reader.trace?.protocol?.(name);
  if (reader.trace && version === 6) {
    decodePacket(bytes, { start: offset, end, trace: reader.trace, partial: true });
  }
  reader.offset = udp;
  reader.group(IP.udp, () => readUdpHeader(reader));
  return reader.group(F.zep, () => readZep(reader));
}

function readZep(reader: ByteReader): Carried {
  reader.skip(2, 'The ZEP magic');
  const version = reader.uint8(F.zepVersion);
  if (version !== 1 && version !== 2) throw reader.error('BadZep', `ZEP version ${version} is unknown`);
  if (version === 2 && reader.uint8(F.zepType) === ACK) {
    reader.uintBE(4, F.zepSequence);
    return carried(reader, 'data');
  }
  const channel = reader.uint8(F.zepChannel);
  reader.uint16BE(F.zepDevice);
  const footer = reader.uint8(F.zepHasFcs) === 0 ? 'cc24xx' : 'fcs16';
  const lqi = reader.uint8(F.zepLqi);
  if (version === 2) {
    // Senders put junk in the time, so the record's own is used.
    reader.skip(8, 'The ZEP time');
    reader.uintBE(4, F.zepSequence);
  }
  reader.skip(version === 1 ? 7 : 10, 'The ZEP header');
  const length = reader.uint8(F.zepLength) & 0x7f;
  return { ...carried(reader, 'wpan', footer), end: reader.offset + length, channel, lqi };
}
