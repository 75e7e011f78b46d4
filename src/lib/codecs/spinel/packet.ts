/**
 * A Spinel packet, as it is inside an HDLC-lite frame:
 *
 *   | 0b10, interface (2 bits), TID (4 bits) | command (packed) | property (packed), for commands 2 to 8 | value |
 *
 * A packed integer has 7 bits to the byte, lowest first, with bit 7 set on all bytes but the last.
 */
import { NO_BYTES } from '../core/bytes.js';
import { CodecError, checkRange } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import { decodeText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { COMMAND } from './numbers.js';

export interface Packet {
  /** 1 to 15 pair an answer with its request. 0 marks what was not asked for. */
  tid: number;
  /** Default: 0. */
  interfaceId?: number;
  command: number;
  property?: number;
  value: Uint8Array;
}

const MAX_PACKED_BYTES = 3;

export function readPacked(reader: ByteReader, what: string): number {
  let value = 0;
  for (let i = 0; i < MAX_PACKED_BYTES; i++) {
    const byte = reader.uint8(what);
    value |= (byte & 0x7f) << (7 * i);
    if (byte < 0x80) return value;
  }
  throw reader.error('BadPackedInteger', `${what} is longer than ${MAX_PACKED_BYTES} bytes`);
}

export function encodePacked(...values: number[]): Uint8Array {
  const bytes: number[] = [];
  for (let value of values) {
    checkRange('spinel', 'A packed integer', value, 0, 2 ** (7 * MAX_PACKED_BYTES) - 1);
    for (; value >= 0x80; value >>= 7) bytes.push((value & 0x7f) | 0x80);
    bytes.push(value);
  }
  return Uint8Array.from(bytes);
}

/** A value that is all packed integers, such as the protocol version or the capabilities. */
export function decodePackedList(value: Uint8Array): number[] {
  const reader = new ByteReader('spinel', value);
  const list: number[] = [];
  while (reader.remaining > 0) list.push(readPacked(reader, 'A packed integer'));
  return list;
}

/** The status at the front of a LAST_STATUS value. */
export function decodeStatus(value: Uint8Array): number {
  return readPacked(new ByteReader('spinel', value), 'The status');
}

export function decodeString(value: Uint8Array): string {
  const end = value.indexOf(0);
  return decodeText(end < 0 ? value : value.subarray(0, end));
}

function hasProperty(command: number): boolean {
  return command >= COMMAND.get && command <= COMMAND.removed;
}

export function decodePacket(bytes: Uint8Array): Packet {
  const reader = new ByteReader('spinel', bytes);
  const header = reader.uint8('The Spinel header');
  if (header >> 6 !== 0b10) throw reader.error('BadHeader', 'The packet does not start with a Spinel header');
  const packet: Packet = { tid: header & 0x0f, command: readPacked(reader, 'The command'), value: NO_BYTES };
  if (header & 0x30) packet.interfaceId = (header & 0x30) >> 4;
  if (hasProperty(packet.command)) packet.property = readPacked(reader, 'The property');
  packet.value = reader.rest('The value');
  return packet;
}

export function encodePacket({ tid, interfaceId = 0, command, property, value }: Packet): Uint8Array {
  if (hasProperty(command) !== (property !== undefined)) {
    throw new CodecError(
      'spinel',
      'BadProperty',
      `Command ${command} takes ${hasProperty(command) ? 'a' : 'no'} property`,
    );
  }
  const header =
    0x80 |
    (checkRange('spinel', 'The interface', interfaceId, 0, 3) << 4) |
    checkRange('spinel', 'The TID', tid, 0, 15);
  const numbers = property === undefined ? encodePacked(command) : encodePacked(command, property);
  return new ByteWriter('spinel').uint(1, header).bytes(numbers).bytes(value).finish();
}
