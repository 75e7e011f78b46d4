/**
 * TI's SmartRF Packet Sniffer 2. Little-endian, with no escaping. Only an info below 0xC0 has the checksum.
 *
 *   | 40 53 | info | length (2) | payload | checksum | 40 45 |
 *
 * The payload of a frame:
 *
 *   | timestamp in µs (6) | PHY length | PSDU with its FCS | RSSI | status |
 */
import { ByteReader } from '../core/reader.js';
import type { StreamDecoder } from '../core/stream.js';
import { ByteWriter } from '../core/writer.js';
import { MAX_PSDU_BYTES } from '../wpan/index.js';
import { MarkedDecoder } from './marked.js';

const START = [0x40, 0x53] as const;
const END = [0x40, 0x45] as const;
const HEADER_BYTES = 5;
const COMMANDS = { ping: 0x40, start: 0x41, stop: 0x42, frequency: 0x45, phy: 0x47 } as const;
const INFO = { response: 0x80, frame: 0xc0, error: 0xc1 } as const;
const TIMESTAMP_BYTES = 6;
/** All of a frame's payload but the PSDU. */
const FRAME_OVERHEAD = TIMESTAMP_BYTES + 3;
const PING_RESPONSE_BYTES = 7;

export const STATUS = { ok: 0, timeout: 1, badChecksum: 2, invalidState: 4 } as const;
export const STATUS_NAMES: readonly string[] = [
  'OK',
  'timeout',
  'bad checksum',
  'invalid command',
  'invalid state',
  'invalid parameter',
];
export const RECEIVE_OVERFLOW = 1;

export type Command =
  { kind: 'ping' | 'start' | 'stop' } | { kind: 'frequency'; mhz: number } | { kind: 'phy'; index: number };

export interface Identity {
  chipId: number;
  firmwareId: number;
  major: number;
  minor: number;
}

export type Message =
  /** Only the response to a ping has an identity. */
  | { kind: 'response'; status: number; identity?: Identity }
  /** The status byte is left out: firmware 1.8 calls every FCS good. */
  | { kind: 'frame'; psdu: Uint8Array; timestampUs: number; rssiDbm: number }
  | { kind: 'error'; code: number };

const checksumOf = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => (sum + byte) & 0xff, 0);

export function encodeCommand(command: Command): Uint8Array {
  const writer = new ByteWriter('ti-sniffer');
  if (command.kind === 'frequency') writer.uint(2, command.mhz, 'The frequency').uint(2, 0);
  if (command.kind === 'phy') writer.uint(1, command.index, 'The PHY index');
  const payload = writer.finish();
  const summed = Uint8Array.of(COMMANDS[command.kind], payload.length, 0, ...payload);
  return Uint8Array.of(...START, ...summed, checksumOf(summed), ...END);
}

function sizeOf(header: Uint8Array): number | undefined {
  const [info, length] = [header[2], header[3]! | (header[4]! << 8)];
  const size = HEADER_BYTES + length + END.length;
  if (info === INFO.response) return length === 1 || length === PING_RESPONSE_BYTES ? size + 1 : undefined;
  if (info === INFO.error) return length === 1 ? size : undefined;
  const fits = length >= FRAME_OVERHEAD && length <= FRAME_OVERHEAD + MAX_PSDU_BYTES;
  return info === INFO.frame && fits ? size : undefined;
}

function isSound(packet: Uint8Array): boolean {
  if (packet.at(-2) !== END[0] || packet.at(-1) !== END[1]) return false;
  if (packet[2] === INFO.response) return packet.at(-3) === checksumOf(packet.subarray(START.length, -3));
  return (
    packet[2] === INFO.error ||
    (packet[HEADER_BYTES + TIMESTAMP_BYTES]! & 0x7f) === packet[3]! - FRAME_OVERHEAD
  );
}

/** Gives the packets that a sniffer sends, for `decodeMessage`. */
export function decoder(): StreamDecoder<Uint8Array> {
  return new MarkedDecoder({
    protocol: 'ti-sniffer',
    marker: START,
    headerBytes: HEADER_BYTES,
    sizeOf,
    isSound,
  });
}

export function decodeMessage(packet: Uint8Array): Message {
  const reader = new ByteReader('ti-sniffer', packet);
  reader.skip(START.length, 'The start marker');
  const info = reader.uint8('The info');
  const payload = reader.nested(reader.uint16('The length'), 'The payload');
  if (info === INFO.error) return { kind: 'error', code: payload.uint(1, 'The error') };
  if (info === INFO.frame) {
    return {
      kind: 'frame',
      timestampUs: payload.uint(TIMESTAMP_BYTES, 'The timestamp'),
      psdu: payload.take(payload.uint(1, 'The PHY length') & 0x7f, 'The PSDU'),
      rssiDbm: payload.int8('The RSSI'),
    };
  }
  const status = payload.uint(1, 'The status');
  if (payload.remaining === 0) return { kind: 'response', status };
  const chipId = payload.uint(2, 'The chip id');
  payload.skip(1, 'The chip revision');
  const firmwareId = payload.uint(1, 'The firmware id');
  const version = payload.uint(2, 'The firmware version');
  return {
    kind: 'response',
    status,
    identity: { chipId, firmwareId, major: version >> 8, minor: version & 0xff },
  };
}
