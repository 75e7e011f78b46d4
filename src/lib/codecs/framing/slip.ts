/** SLIP (RFC 1055). Frames are sent with END on both sides, so an empty one cannot be told from none. */
import { type Damage, DelimitedDecoder } from './delimited.js';
import type { Framing } from './framing.js';

const END = 0xc0;
const ESC = 0xdb;
const ESC_END = 0xdc;
const ESC_ESC = 0xdd;

function encode(frame: Uint8Array): Uint8Array {
  const wire = [END];
  for (const byte of frame) {
    if (byte === END || byte === ESC) wire.push(ESC, byte === END ? ESC_END : ESC_ESC);
    else wire.push(byte);
  }
  wire.push(END);
  return Uint8Array.from(wire);
}

function unwrap(wire: Uint8Array): Uint8Array | Damage {
  const frame = new Uint8Array(wire.length);
  let length = 0;
  for (let at = 0; at < wire.length; at++) {
    if (wire[at] !== ESC) frame[length++] = wire[at]!;
    else if (wire[++at] === ESC_END) frame[length++] = END;
    else if (wire[at] === ESC_ESC) frame[length++] = ESC;
    else return { code: 'BadEscape', message: 'A SLIP escape is followed by neither DC nor DD' };
  }
  return frame.subarray(0, length);
}

export const slip: Framing = {
  encode,
  decoder: (options) => new DelimitedDecoder({ protocol: 'slip', delimiters: [END], unwrap }, options),
  delimiter: END,
};
