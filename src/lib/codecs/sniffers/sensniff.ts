/**
 * Contiki's sensniff, version 2. There is no checksum and no escaping, and a `get` ends after its command.
 *
 *   | C1 1F FE 72 | 02 | command | length (2, big-endian) | data |
 *   | "Snif" | length | frame |                                      the legacy format, which has frames alone
 *
 * A frame has the RSSI and 0x80 | LQI in place of its FCS.
 */
import { startsWith } from '../core/bytes.js';
import { checkRange } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import type { StreamDecoder } from '../core/stream.js';
import { MAX_PSDU_BYTES } from '../wpan/index.js';
import { MarkedDecoder } from './marked.js';

const MARKER: readonly number[] = [0xc1, 0x1f, 0xfe, 0x72, 2];
const LEGACY_MARKER: readonly number[] = [0x53, 0x6e, 0x69, 0x66];
const HEADER_BYTES = 8;
const LEGACY_HEADER_BYTES = 5;
const STATUS_BYTES = 2;
const MIN_FRAME_BYTES = 2 + STATUS_BYTES;
const FRAME = 0x00;
const NOT_SUPPORTED = 0x7f;
const SET_CHANNEL = 0x84;
const FROM_HOST = 0x80;
/** In the order of their commands, from 1. */
const VALUES = ['channel', 'lowest', 'highest'] as const;

/** The firmware counts a frame's length in one byte. Only sub-GHz radios come near it. */
export const MAX_SUB_GHZ_FRAME_BYTES: number = 255 + STATUS_BYTES;

export type Value = (typeof VALUES)[number];

export type Message =
  /** `frame` has no FCS. */
  | { kind: 'frame'; frame: Uint8Array; rssiDbm: number; lqi: number }
  | { kind: Value; channel: number }
  | { kind: 'unsupported' };

export function encodeGet(value: Value): Uint8Array {
  return Uint8Array.of(...MARKER, FROM_HOST + 1 + VALUES.indexOf(value));
}

export function encodeSetChannel(channel: number): Uint8Array {
  return Uint8Array.of(...MARKER, SET_CHANNEL, 0, 1, checkRange('sensniff', 'The channel', channel, 0, 255));
}

const endsInStatus = (packet: Uint8Array): boolean => packet.at(-1)! >= 0x80;

/** Gives packets for `decodeMessage`. `limit` is read for each, since a board tells its band only when asked. */
export function decoder(limit = { maxFrameBytes: MAX_PSDU_BYTES }): StreamDecoder<Uint8Array> {
  return new MarkedDecoder({
    protocol: 'sensniff',
    marker: MARKER,
    headerBytes: HEADER_BYTES,
    sizeOf(header): number | undefined {
      const [command, length] = [header[5]!, (header[6]! << 8) | header[7]!];
      const fits =
        command === FRAME
          ? length >= MIN_FRAME_BYTES && length <= limit.maxFrameBytes
          : (command <= VALUES.length && length === 1) || (command === NOT_SUPPORTED && length === 0);
      return fits ? HEADER_BYTES + length : undefined;
    },
    isSound: (packet) => packet[5] !== FRAME || endsInStatus(packet),
  });
}

/** The last byte's high bit is what tells a frame from the word "Sniffer" in a boot message. */
export function legacyDecoder(): StreamDecoder<Uint8Array> {
  return new MarkedDecoder({
    protocol: 'sensniff',
    marker: LEGACY_MARKER,
    headerBytes: LEGACY_HEADER_BYTES,
    sizeOf: ([, , , , length = 0]) =>
      length >= MIN_FRAME_BYTES && length <= MAX_PSDU_BYTES ? LEGACY_HEADER_BYTES + length : undefined,
    isSound: endsInStatus,
  });
}

/** A whole packet of either format. */
export function decodeMessage(packet: Uint8Array): Message {
  const reader = new ByteReader('sensniff', packet);
  if (startsWith(packet, LEGACY_MARKER)) {
    reader.skip(LEGACY_HEADER_BYTES, 'The header');
    return readFrame(reader);
  }
  reader.skip(MARKER.length, 'The marker');
  const command = reader.uint8('The command');
  const data = reader.nested(reader.uint16BE('The length'), 'The data');
  if (command === FRAME) return readFrame(data);
  const kind = VALUES[command - 1];
  return kind ? { kind, channel: data.uint(1, 'The channel') } : { kind: 'unsupported' };
}

function readFrame(reader: ByteReader): Message {
  reader.need(MIN_FRAME_BYTES, 'A frame');
  return {
    kind: 'frame',
    frame: reader.take(reader.remaining - STATUS_BYTES, 'The frame'),
    rssiDbm: reader.int8('The RSSI'),
    lqi: reader.uint8('The LQI') & 0x7f,
  };
}
