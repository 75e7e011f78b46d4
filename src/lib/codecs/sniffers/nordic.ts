/**
 * Nordic's nRF Sniffer for 802.15.4: a shell, which prints a line for each frame among its prompts and escapes.
 *
 *   received: 0200097928 power: -60 lqi: 132 time: 1000000
 */
import { startsWith } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { parseHex } from '../core/hex.js';
import { BufferedDecoder, type StreamDecoder } from '../core/stream.js';
import { decodeText, encodeText } from '../core/text.js';

const FRAME_START: Uint8Array = encodeText('received:');
const [CR, LF] = [0x0d, 0x0a];
const MAX_LINE_BYTES = 4096;
const FCS_BYTES = 2;

// eslint-disable-next-line no-control-regex
const ESCAPE = /\x1b\[[0-?]*[a-z]/gi;
const FRAME =
  /received:\s+((?:[\da-fA-F]{2}){3,127})\s+power:\s+(-?\d{1,3})\s+lqi:\s+(\d{1,3})\s+time:\s+(-?\d{1,20})/;
const PART_OF_FRAME = /received:|power:|lqi:/;
const CHANNEL = /^(?:\S*[$>#] +)*(1[1-9]|2[0-6])$/;

/** Older firmware counts its microseconds in 32 bits, and may print them as signed. */
export const CLOCK_PERIOD_US: number = 2 ** 32;

export type Command = '' | 'sleep' | 'receive' | 'shell echo off' | 'channel' | `channel ${number}`;

export type Message =
  /** `frame` has no FCS: the two bytes in its place mean nothing. */
  | { kind: 'frame'; frame: Uint8Array; rssiDbm: number; lqi: number; timestampUs: number }
  | { kind: 'channel'; channel: number }
  | { kind: 'text' };

export function encodeCommands(...commands: Command[]): Uint8Array {
  return encodeText(commands.map((command) => `${command}\r\n`).join(''));
}

/** The start of a frame ends a line too, so that a line whose end was lost does not take the next with it. */
class LineDecoder extends BufferedDecoder<Uint8Array> {
  next(): Uint8Array | undefined {
    let breaks = 0;
    for (const byte of this.held) {
      if (byte !== CR && byte !== LF) break;
      breaks++;
    }
    this.consume(breaks);
    const { held } = this;
    for (let at = 1; at < held.length; at++) {
      const byte = held[at];
      const startsFrame = byte === FRAME_START[0] && startsWith(held.subarray(at), FRAME_START);
      if (byte === CR || byte === LF || startsFrame) return this.consume(at);
      if (at === MAX_LINE_BYTES + FRAME_START.length) {
        throw this.discard(MAX_LINE_BYTES, 'TooLong', `No line ends within ${MAX_LINE_BYTES} bytes`);
      }
    }
    // A prompt has no line end, and is no loss.
    if (this.ended && !startsWith(held, FRAME_START)) this.consume(held.length);
    return this.starve('a frame');
  }
}

/** Gives lines for `decodeMessage`. */
export function decoder(): StreamDecoder<Uint8Array> {
  return new LineDecoder('nrf-sniffer');
}

/** Throws `BadLine` for what is left of a frame's line. */
export function decodeMessage(line: Uint8Array): Message {
  const text = decodeText(line).replace(ESCAPE, '').trim();
  const [, psdu, rssiDbm, lqi, time] = FRAME.exec(text) ?? [];
  if (psdu && Number(lqi) <= 255) {
    return {
      kind: 'frame',
      frame: parseHex(psdu).subarray(0, -FCS_BYTES),
      rssiDbm: Number(rssiDbm),
      lqi: Number(lqi),
      timestampUs: Number(time) + (Number(time) < 0 ? CLOCK_PERIOD_US : 0),
    };
  }
  if (PART_OF_FRAME.test(text)) {
    throw new CodecError('nrf-sniffer', 'BadLine', 'The line of a frame is damaged');
  }
  const channel = CHANNEL.exec(text)?.[1];
  return channel ? { kind: 'channel', channel: Number(channel) } : { kind: 'text' };
}
