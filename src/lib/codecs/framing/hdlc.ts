/**
 * HDLC-lite, as Spinel uses it. Special bytes are sent as 7D and the byte XOR 0x20.
 *
 *   | 7E | frame | CRC-16/X-25, low byte first | 7E |
 */
import { sharedBytes } from '../core/bytes.js';
import { crc16X25 } from '../core/crc.js';
import { type Damage, DelimitedDecoder } from './delimited.js';
import type { Framing } from './framing.js';

const FLAG = 0x7e;
const ESCAPE = 0x7d;
/** Besides those two: XON, XOFF, and one that a vendor reserves. */
const SPECIAL: readonly number[] = [FLAG, ESCAPE, 0x11, 0x13, 0xf8];

function encode(frame: Uint8Array): Uint8Array {
  const crc = crc16X25(frame);
  const wire = [FLAG];
  for (const byte of [...frame, crc & 0xff, crc >> 8]) {
    if (SPECIAL.includes(byte)) wire.push(ESCAPE, byte ^ 0x20);
    else wire.push(byte);
  }
  wire.push(FLAG);
  return Uint8Array.from(wire);
}

function unwrap(wire: Uint8Array): Uint8Array | Damage {
  const frame = sharedBytes(wire.length);
  let length = 0;
  for (let at = 0; at < wire.length; at++) {
    if (wire[at] !== ESCAPE) frame[length++] = wire[at]!;
    else if (++at < wire.length) frame[length++] = wire[at]! ^ 0x20;
    else return { code: 'BadEscape', message: 'An HDLC frame ends in the middle of an escape' };
  }
  length -= 2;
  if (length >= 0 && crc16X25(frame, 0, length) === (frame[length]! | (frame[length + 1]! << 8))) {
    return frame.subarray(0, length);
  }
  return { code: 'BadChecksum', message: 'An HDLC frame has a wrong checksum' };
}

export const hdlc: Framing = {
  encode,
  decoder: (options) =>
    new DelimitedDecoder({ protocol: 'hdlc', delimiters: [FLAG], opensWithDelimiter: true, unwrap }, options),
  delimiter: FLAG,
};
