import { expect, test } from 'vitest';
import { parseHex } from '../../src/lib/codecs/index.js';
import { codeOf, hex } from '../rig/data.js';

test.each([
  '41880aff',
  '\ufeff 41\u00a088\t0A FF\r\n',
  '41:88:0a:ff',
  '41-88-0A-FF',
  '4188 0aff',
  '\t0x0000:  4188 0aff                                A...',
  '00000010: 4188 0aff',
  '0020   41 88\n0022   0a ff',
  '000000 41 88 0a ff\n000004',
  '0x41880aff',
  '0x41, 0x88, 0xa, 0XFF,',
  '0x410x880x0a0xff',
  '\\x41\\x88\\x0a\\xff',
  "b'\\x41\\x88\\x0a\\xff'",
  "h'41880aff'",
  '“41 88 0a ff”',
  'bytes.fromhex("41880aff")',
  'new Uint8Array([0x41, 0x88, 0x0a, 0xff])',
  '&[0x41, 0x88, 0x0a, 0xff]',
  'static const uint8_t pkt1[4] = {\n  0x41, 0x88, /* A. */\n  0x0a, 0xff // end\n};',
  '/* Frame (4 bytes) */\nstatic const unsigned char pkt1[4] = {\n0x41, 0x88, 0x0a, 0xff /* A... */\n};',
  '41 88 | 0a ff  # comment',
  '0000   41 88 0a ff                                       A...',
  '00000000: 4188 0aff                                A...',
  '00000000  41 88 0a ff                                       |A...|\n00000004\n',
])('%j is read', (spelling) => {
  expect(hex(parseHex(spelling))).toBe('41880aff');
});

test('the text column of a dump is not read, even where it looks like hex', () => {
  const dump =
    '0000   61 62 63 64 65 66 30 31 32 33 34 35 36 37 38 39   abcdef0123456789\r\n0010   61 62                                             ab';
  expect(Buffer.from(parseHex(dump)).toString()).toBe('abcdef0123456789ab');
});

test('groups that merely start with zeros are not taken for a dump', () => {
  expect(hex(parseHex('0000 0001 0001 0000'))).toBe('0000000100010000');
  expect(hex(parseHex('0000\n0002\n'))).toBe('00000002');
});

test.each([
  ['41 8 0a', /"8" has an odd number of digits/],
  ['41 8g', /"g" is not one of/],
  ['[65, 136, 10]', /"65" may be decimal/],
  ['uint8_t a[] = {65, 10};', /"65" may be decimal/],
  ["b'ab\\x88'", /odd number/],
  ['\\x41ab', /letters/],
  ['0000 41 88', /offset or bytes/],
  ['00000000  41 88\n*', /with -v/],
  ['[65, 88]', /may be decimal/],
  ['41 0x', /"0x" has no digits/],
  ['41 88=0a', /"=" is not one of/],
  ['41\u001b[31m', /\\u001b/],
  ['0000   41 88\n0020   0a ff', /does not go on at offset 0x0002/],
])('%j is refused with the cause', (spelling, cause) => {
  expect(() => parseHex(spelling)).toThrow(cause);
});

test('text past the limit is refused', () => {
  expect(codeOf(() => parseHex('0'.repeat(1_000_002)))).toBe('TooLong');
});
