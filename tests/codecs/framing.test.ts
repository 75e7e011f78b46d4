import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { commune, framing } from '../../src/lib/codecs/index.js';
import { anySplit, bytes, codeOf, decodeAll, hex, joined, text } from '../rig/data.js';

const { cobs, slip, hdlc, lines, hexLines } = framing;
const run = (from: number, to: number) => hex(Uint8Array.from({ length: to - from + 1 }, (_, i) => from + i));

test.each([
  ['cobs', '00', '010100'],
  ['cobs', '11220033', '031122023300'],
  ['cobs', '11000000', '021101010100'],
  ['cobs', run(1, 254), `ff${run(1, 254)}00`],
  ['cobs', run(0, 254), `01ff${run(1, 254)}00`],
  ['cobs', run(1, 255), `ff${run(1, 254)}02ff00`],
  ['cobs', `${run(2, 255)}00`, `ff${run(2, 255)}010100`],
  ['slip', '01c002db', 'c001dbdc02dbddc0'],
  ['hdlc', '810201', '7e810201c5b27e'],
  ['hdlc', '8d0325f8', '7e8d03257dd817937e'],
  ['lines', '6869', '68690a'],
  ['hexLines', '0aff', '306166660a'],
])('%s agrees with known case %#', (name, frame, wire) => {
  expect(hex(framing[name].encode(bytes(frame)))).toBe(wire);
  expect(decodeAll(framing[name].decoder(), bytes(wire))).toEqual([bytes(frame)]);
});

const special = fc.constantFrom(0, 0x0a, 0x11, 0x7d, 0x7e, 0xc0, 0xdb, 0xdc, 0xff);
const anyFrame = fc
  .array(fc.oneof(special, fc.nat(255)), { minLength: 1, maxLength: 300, size: 'max' })
  .map((list) => Uint8Array.from(list));

describe.each([
  ['COBS', cobs, anyFrame],
  ['SLIP', slip, anyFrame],
  ['HDLC-lite', hdlc, anyFrame],
  ['hex lines', hexLines, anyFrame],
  ['lines', lines, fc.string({ minLength: 1 }).map(text)],
  ['fixed length', framing.fixedLength(32), fc.uint8Array({ minLength: 32, maxLength: 32 })],
])('%s', (_, chosen, frame) => {
  test('gives the frames back wherever the stream is cut', () => {
    const property = fc.property(fc.array(frame, { maxLength: 6 }), anySplit, (frames, sizes) => {
      expect(decodeAll(chosen.decoder(), joined(frames.map(chosen.encode)), sizes)).toEqual(frames);
    });
    fc.assert(property, { numRuns: 100 });
  });

  test('makes the same of noise wherever that is cut', () => {
    const options = { maxWireBytes: 100, recognise: commune.isLikelyFrame };
    const property = fc.property(anyFrame, anySplit, (noise, sizes) => {
      expect(decodeAll(chosen.decoder(options), noise, sizes)).toEqual(
        decodeAll(chosen.decoder(options), noise),
      );
    });
    fc.assert(property, { numRuns: 100 });
  });
});

describe('damage costs one frame', () => {
  test.each([
    [
      hdlc,
      '7e810201c5b27e 7e8f0201dfa27e 7e810201c5b27e 7e8102',
      ['810201', 'BadChecksum', '810201', 'Truncated'],
    ],
    [hdlc, '626f6f74 7e7e7e810201c5b27e 817d7e', ['810201', 'BadEscape']],
    [cobs, '021100 051100 022200', ['11', 'BadCobs', '22']],
    [slip, '11c0 db00c0 22c0 dbc0', ['11', 'BadEscape', '22', 'BadEscape']],
    [hexLines, hex(text('11\r\nbooting\r\n0x22 0x33\r4\n')), ['11', 'BadHex', '2233', 'BadHex']],
    [framing.fixedLength(2), '1122 3344 55', ['1122', '3344', 'Truncated']],
  ])('in case %#', (chosen, wire, expected) => {
    expect(
      decodeAll(chosen.decoder(), bytes(wire)).map((item) => (typeof item === 'string' ? item : hex(item))),
    ).toEqual(expected);
  });

  test('a run with no delimiter is reported once, and not held', () => {
    const decoder = cobs.decoder();
    const codes = Array.from({ length: 500 }, () => {
      decoder.feed(new Uint8Array(1000).fill(0x55));
      return codeOf(() => decoder.next());
    });
    expect(codes.filter(Boolean)).toEqual(['TooLong']);
    expect(decoder.pending).toBeLessThan(100);
    expect(decodeAll(decoder, bytes('00 021100'))).toEqual([bytes('11')]);
  });

  test.each([
    ['boot text', text('rst:0x1 (POWERON_RESET)\r\n'), 'Noise'],
    ['a cut frame', bytes('010201010202 01'), 'Noise'],
    ['pages of boot text', text('booting. '.repeat(2000)), 'TooLong'],
  ])('a known frame is rescued from behind %s', (_, noise, code) => {
    const frame = bytes('00010000000100001845'.padEnd(64, '0'));
    const decoder = cobs.decoder({ recognise: commune.isLikelyFrame });
    expect(decodeAll(decoder, joined([noise, cobs.encode(frame)]), [64])).toEqual([code, frame]);
  });
});

test('a frame that a framing cannot carry is refused', () => {
  expect(codeOf(() => lines.encode(text('a\nb')))).toBe('LineBreak');
  expect(codeOf(() => framing.fixedLength(32).encode(new Uint8Array(31)))).toBe('BadLength');
});
