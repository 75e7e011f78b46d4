/**
 * Consistent Overhead Byte Stuffing (Cheshire and Baker, 1999), with a zero after each frame. A frame is sent
 * as blocks: a code n, then n - 1 bytes that are not zero. A zero stood after each block but the last, unless n is 255.
 */
import { type Damage, DelimitedDecoder } from './delimited.js';
import type { Framing } from './framing.js';

const FULL_BLOCK = 0xff;

function encode(frame: Uint8Array): Uint8Array {
  const wire = [1];
  let code = 0;
  frame.forEach((byte, at) => {
    if (byte !== 0) wire[code] = wire.push(byte) - code;
    if (byte === 0 || (wire[code] === FULL_BLOCK && at + 1 < frame.length)) code = wire.push(1) - 1;
  });
  wire.push(0);
  return Uint8Array.from(wire);
}

function unwrap(wire: Uint8Array): Uint8Array | Damage {
  const frame = new Uint8Array(wire.length);
  let length = 0;
  for (let at = 0; at < wire.length;) {
    const code = wire[at]!;
    if (at + code > wire.length) {
      return { code: 'BadCobs', message: 'A COBS block runs past the end of its frame' };
    }
    frame.set(wire.subarray(at + 1, at + code), length);
    at += code;
    length += code === FULL_BLOCK || at === wire.length ? code - 1 : code;
  }
  return frame.subarray(0, length);
}

export const cobs: Framing = {
  encode,
  decoder: (options) => new DelimitedDecoder({ protocol: 'cobs', delimiters: [0], unwrap }, options),
  delimiter: 0,
};
