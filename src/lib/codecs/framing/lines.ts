/** A frame per line. LF is sent; LF, CR LF and CR are understood, and empty lines are skipped. */
import { concatBytes } from '../core/bytes.js';
import { CodecError, attempt } from '../core/error.js';
import { parseHex, toHex } from '../core/hex.js';
import { decodeText, encodeText, printable, shorten } from '../core/text.js';
import { type Damage, DelimitedDecoder } from './delimited.js';
import type { Framing } from './framing.js';

const LF = 0x0a;
const delimiters: readonly number[] = [LF, 0x0d];

export const lines: Framing = {
  encode(frame) {
    const at = frame.findIndex((byte) => delimiters.includes(byte));
    if (at >= 0) throw new CodecError('lines', 'LineBreak', 'A line cannot hold a line break', at);
    return concatBytes([frame, Uint8Array.of(LF)]);
  },
  decoder: (options) =>
    new DelimitedDecoder({ protocol: 'lines', delimiters, unwrap: (line) => line }, options),
  delimiter: LF,
};

function unwrapHex(line: Uint8Array): Uint8Array | Damage {
  const text = decodeText(line);
  const frame = attempt(() => parseHex(text));
  if (frame instanceof Uint8Array && frame.length > 0) return frame;
  return { code: 'BadHex', message: `A line is not hex: "${printable(shorten(text, 60))}"` };
}

/** Each line is a frame in hex, in any spelling that `parseHex` reads. */
export const hexLines: Framing = {
  encode: (frame) => encodeText(`${toHex(frame)}\n`),
  decoder: (options) => new DelimitedDecoder({ protocol: 'lines', delimiters, unwrap: unwrapHex }, options),
  delimiter: LF,
};
