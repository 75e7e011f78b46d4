/**
 * The values that carry 802.15.4 frames, as of RCP API 4. A PSDU always counts two bytes for the FCS, but
 * many radios leave other things there. Blobs and structs start with a 16-bit length.
 *
 *   received  | PSDU | RSSI | noise | flags (2) | struct: channel, LQI, time (8) | struct: error | struct: ack key |
 *   transmit  | PSDU | channel | backoffs | retries | CSMA | header updated | is retry | secured | delay (8) | rx channel |
 *   reply     | status | ack had pending | header updated | for status 0, the ack as a received frame |
 */
import { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { STATUS } from './numbers.js';
import { encodePacked, readPacked } from './packet.js';

export interface ReceivedFrame {
  psdu: Uint8Array;
  rssiDbm?: number;
  channel?: number;
  lqi?: number;
  /** On the radio's clock, from an arbitrary origin. */
  timestampUs?: number;
}

export interface TransmitRequest {
  psdu: Uint8Array;
  channel: number;
  maxBackoffs: number;
  maxRetries: number;
  csma: boolean;
  /** With this and `securityProcessed` false, the radio gives a secured frame its own counter and key. */
  headerUpdated: boolean;
  isRetransmission: boolean;
  securityProcessed: boolean;
  /** Where to listen afterwards. */
  rxChannel: number;
}

export interface TransmitReply {
  status: number;
  framePending: boolean;
  ack?: ReceivedFrame;
}

const NO_RSSI = 127;

function nestedBlock(reader: ByteReader, what: string): ByteReader {
  return reader.nested(reader.uint16(`The length of ${what.toLowerCase()}`), what);
}

/** All after the PSDU is optional: firmware has added to it over the years. */
function readReceivedFrame(reader: ByteReader): ReceivedFrame {
  const frame: ReceivedFrame = { psdu: nestedBlock(reader, 'The frame').rest('The frame') };
  const rssiDbm = reader.remaining > 0 ? reader.int8('RSSI') : NO_RSSI;
  if (rssiDbm !== NO_RSSI) frame.rssiDbm = rssiDbm;
  if (reader.remaining < 5) return frame;
  reader.skip(3, 'Noise and flags');
  const length = reader.uint16('The length of the PHY data');
  const phy = reader.nested(Math.min(length, reader.remaining), 'The PHY data');
  if (phy.remaining >= 2) {
    frame.channel = phy.uint(1, 'The channel');
    frame.lqi = phy.uint(1, 'LQI');
  }
  if (phy.remaining >= 8) frame.timestampUs = Number(phy.uint64('The time'));
  // Before August 2019: milliseconds, then microseconds.
  else if (phy.remaining === 6) frame.timestampUs = phy.uint(4, 'The time') * 1000 + phy.uint(2, 'The time');
  return frame;
}

export function decodeReceivedFrame(value: Uint8Array): ReceivedFrame {
  return readReceivedFrame(new ByteReader('spinel', value));
}

export function encodeReceivedFrame({
  psdu,
  rssiDbm = NO_RSSI,
  channel = 0,
  lqi = 0,
  timestampUs = 0,
}: ReceivedFrame): Uint8Array {
  const writer = new ByteWriter('spinel')
    .uint(2, psdu.length)
    .bytes(psdu)
    .int8(rssiDbm, 'RSSI')
    .int8(-128)
    .uint(2, 0);
  writer
    .uint(2, 10)
    .uint(1, channel, 'The channel')
    .uint(1, lqi, 'LQI')
    .uint64(BigInt(Math.round(timestampUs)));
  return writer.uint(2, 1).uint(1, 0).uint(2, 5).uint(5, 0).finish();
}

/** Always writes every field: firmware before March 2023 mishandles a short tail. */
export function encodeTransmitRequest(request: TransmitRequest): Uint8Array {
  const { psdu, csma, headerUpdated, isRetransmission, securityProcessed } = request;
  return new ByteWriter('spinel')
    .uint(2, psdu.length)
    .bytes(psdu)
    .uint(1, request.channel, 'The channel')
    .uint(1, request.maxBackoffs, 'The number of backoffs')
    .uint(1, request.maxRetries, 'The number of retries')
    .bytes([csma, headerUpdated, isRetransmission, securityProcessed].map(Number))
    .uint64(0n)
    .uint(1, request.rxChannel, 'The channel')
    .finish();
}

/** Fields that are cut off get the firmware's defaults. */
export function decodeTransmitRequest(value: Uint8Array): TransmitRequest {
  const reader = new ByteReader('spinel', value);
  const psdu = nestedBlock(reader, 'The frame').rest('The frame');
  const channel = reader.uint8('The channel');
  const tail = reader.rest('The options');
  const [maxBackoffs = 4, maxRetries = 15, csma = 1, headerUpdated, isRetransmission, securityProcessed] =
    tail;
  return {
    psdu,
    channel,
    maxBackoffs,
    maxRetries,
    csma: csma === 1,
    headerUpdated: headerUpdated === 1,
    isRetransmission: isRetransmission === 1,
    securityProcessed: securityProcessed === 1,
    rxChannel: tail[14] ?? channel,
  };
}

/** A refused request is answered with its status alone. */
export function decodeTransmitReply(value: Uint8Array): TransmitReply {
  const reader = new ByteReader('spinel', value);
  const reply: TransmitReply = { status: readPacked(reader, 'The status'), framePending: false };
  if (reader.remaining < 2) return reply;
  reply.framePending = reader.uint8('Frame pending') === 1;
  reader.skip(1, 'Header updated');
  if (reply.status !== STATUS.ok || reader.remaining === 0) return reply;
  const ack = readReceivedFrame(reader);
  return ack.psdu.length > 0 ? { ...reply, ack } : reply;
}

export function encodeTransmitReply({ status, framePending, ack }: TransmitReply): Uint8Array {
  const writer = new ByteWriter('spinel').bytes(encodePacked(status)).bytes([Number(framePending), 1]);
  if (status === STATUS.ok) writer.bytes(encodeReceivedFrame(ack ?? { psdu: new Uint8Array(0), rssiDbm: 0 }));
  return writer.finish();
}
