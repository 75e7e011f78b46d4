/**
 * The control messages of Framedeck's nRF24 gateway. They share its COBS stream with commune frames, so none
 * is 32 bytes long. Big-endian.
 *
 *   hello   | "FG" | 01 |
 *   tune    | "FG" | 02 | tuning |
 *   status  | "FG" | 81 | version | radio | tuned | lost in (2) | lost out (2) | tuning |
 *   tuning  | channel | address (5) | data rate | CRC bytes | power |
 */
import { equalBytes, startsWith } from '../core/bytes.js';
import { CodecError, checkRange } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import { encodeText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { FRAME_SIZE_BYTES } from '../commune/index.js';

export const VERSION = 1;
export const MAX_CHANNEL = 125;
export const ADDRESS_BYTES = 5;

// On the wire, a value is its place in its list.
export const RATES_KBPS = [250, 1000, 2000] as const;
export const CRC_BYTES = [0, 1, 2] as const;
export const POWERS_DBM = [-18, -12, -6, 0] as const;
/** `absent`: its registers do not read back. `mute`: they do, but the last frame did not leave. */
export const RADIO_STATES = ['ready', 'absent', 'mute'] as const;

export interface Tuning {
  /** In MHz above 2400. */
  channel: number;
  /** In the order of SPI, as in an address string of the RF24 library. */
  address: Uint8Array;
  rateKbps: (typeof RATES_KBPS)[number];
  crcBytes: (typeof CRC_BYTES)[number];
  powerDbm: (typeof POWERS_DBM)[number];
}

export interface Status {
  version: number;
  radio: (typeof RADIO_STATES)[number];
  /** Whether it has taken a tuning since it started. */
  tuned: boolean;
  /** Since the last status: frames that it heard and had no room for. */
  lostIn: number;
  /** Since the last status: frames from the host that did not go on the air. */
  lostOut: number;
  tuning: Tuning;
}

export type Message =
  { kind: 'hello' } | { kind: 'tune'; tuning: Tuning } | { kind: 'status'; status: Status };

/** What a gateway and a new node start with. */
export const DEFAULT_TUNING: Readonly<Tuning> = {
  channel: 76,
  address: encodeText('FDECK'),
  rateKbps: 1000,
  crcBytes: 2,
  powerDbm: 0,
};

const PROTOCOL = 'gateway';
const MAGIC: Uint8Array = encodeText('FG');
const KIND = { hello: 0x01, tune: 0x02, status: 0x81 } as const;

/** Bytes after a status are ignored, so that a later version can add to it. */
export function decodeMessage(bytes: Uint8Array): Message {
  if (bytes.length === FRAME_SIZE_BYTES || !startsWith(bytes, MAGIC)) {
    throw new CodecError(
      PROTOCOL,
      'NotControl',
      'A control message starts with "FG" and is not 32 bytes long',
    );
  }
  const reader = new ByteReader(PROTOCOL, bytes, MAGIC.length);
  const kind = reader.uint8('The kind');
  if (kind === KIND.hello) return { kind: 'hello' };
  if (kind === KIND.tune) {
    const tuning = readTuning(reader);
    if (reader.remaining > 0) throw reader.error('TooLong', 'The message goes on after its tuning');
    return { kind: 'tune', tuning };
  }
  if (kind !== KIND.status) throw reader.error('UnknownKind', `No control message is of kind ${kind}`);
  const status: Status = {
    version: reader.uint8('The version'),
    radio: readChoice(reader, 'The state of the radio', RADIO_STATES),
    tuned: readChoice(reader, 'The tuned flag', [false, true]),
    lostIn: reader.uint16BE('The count of lost frames'),
    lostOut: reader.uint16BE('The count of unsent frames'),
    tuning: readTuning(reader),
  };
  return { kind: 'status', status };
}

export function encodeMessage(message: Message): Uint8Array {
  const writer = new ByteWriter(PROTOCOL).bytes(MAGIC).uint(1, KIND[message.kind]);
  if (message.kind === 'tune') writer.bytes(encodeTuning(message.tuning));
  if (message.kind === 'status') {
    const { version, radio, tuned, lostIn, lostOut, tuning } = message.status;
    writer
      .uint(1, version, 'The version')
      .bytes([codeOf('The state of the radio', radio, RADIO_STATES), Number(tuned)])
      .uintBE(2, lostIn, 'The count of lost frames')
      .uintBE(2, lostOut, 'The count of unsent frames')
      .bytes(encodeTuning(tuning));
  }
  return writer.finish();
}

export function equalTunings(a: Tuning, b: Tuning): boolean {
  return equalBytes(encodeTuning(a), encodeTuning(b));
}

function readTuning(reader: ByteReader): Tuning {
  const channel = reader.uint8('The channel');
  if (channel > MAX_CHANNEL) throw reader.error('OutOfRange', `Channel ${channel} is above ${MAX_CHANNEL}`);
  return {
    channel,
    address: reader.take(ADDRESS_BYTES, 'The address'),
    rateKbps: readChoice(reader, 'The data rate', RATES_KBPS),
    crcBytes: readChoice(reader, 'The CRC length', CRC_BYTES),
    powerDbm: readChoice(reader, 'The power', POWERS_DBM),
  };
}

function encodeTuning({ channel, address, rateKbps, crcBytes, powerDbm }: Tuning): Uint8Array {
  if (address.length !== ADDRESS_BYTES) {
    throw new CodecError(
      PROTOCOL,
      'BadLength',
      `An address has ${ADDRESS_BYTES} bytes, not ${address.length}`,
    );
  }
  return Uint8Array.of(
    checkRange(PROTOCOL, 'The channel', channel, 0, MAX_CHANNEL),
    ...address,
    codeOf('The data rate', rateKbps, RATES_KBPS),
    codeOf('The CRC length', crcBytes, CRC_BYTES),
    codeOf('The power', powerDbm, POWERS_DBM),
  );
}

function readChoice<T>(reader: ByteReader, what: string, choices: readonly T[]): T {
  const code = reader.uint8(what);
  if (code < choices.length) return choices[code]!;
  throw reader.error('OutOfRange', `${what} has codes up to ${choices.length - 1}, not ${code}`);
}

function codeOf<T extends string | number>(what: string, value: T, choices: readonly T[]): number {
  if (choices.includes(value)) return choices.indexOf(value);
  throw new CodecError(PROTOCOL, 'OutOfRange', `${what} must be one of ${choices.join(', ')}, not ${value}`);
}
