import { expect, test } from 'vitest';
import { gateway } from '../../src/lib/codecs/index.js';
import { formatNrf24Address, parseNrf24Address } from '../../src/lib/compose/nrf24-address.js';
import { bytes, codeOf } from '../rig/data.js';

const tuning: gateway.Tuning = {
  channel: 5,
  address: bytes('0102030400'),
  rateKbps: 250,
  crcBytes: 1,
  powerDbm: -6,
};
const status: gateway.Status = { version: 1, radio: 'mute', tuned: true, lostIn: 0x1234, lostOut: 7, tuning };
const STATUS = '4647 81 01 02 01 1234 0007 05 0102030400 00 01 02';

test.each<[string, gateway.Message]>([
  ['4647 01', { kind: 'hello' }],
  ['4647 02 4c 464445434b 01 02 03', { kind: 'tune', tuning: gateway.DEFAULT_TUNING }],
  [STATUS, { kind: 'status', status }],
])('%s is read and written', (wire, message) => {
  expect([gateway.decodeMessage(bytes(wire)), gateway.encodeMessage(message)]).toEqual([
    message,
    bytes(wire),
  ]);
});

test('a status may grow, but 32 bytes are always a commune frame', () => {
  expect(gateway.decodeMessage(bytes(`${STATUS} ff`))).toEqual({ kind: 'status', status });
  expect(codeOf(() => gateway.decodeMessage(bytes(STATUS + 'ff'.repeat(13))))).toBe('NotControl');
});

test.each([
  ['', 'NotControl'],
  ['4647 03', 'UnknownKind'],
  ['4647 02 4c 4644', 'Truncated'],
  ['4647 02 4c 464445434b 01 02 03 00', 'TooLong'],
  ['4647 02 7e 464445434b 01 02 03', 'OutOfRange'],
  ['4647 02 4c 464445434b 03 02 03', 'OutOfRange'],
])('"%s" is refused as %s', (wire, code) => {
  expect(codeOf(() => gateway.decodeMessage(bytes(wire)))).toBe(code);
});

test.each([
  [{ channel: 126 }, /0 to 125, not 126/],
  [{ address: bytes('01') }, /5 bytes, not 1/],
  [{ powerDbm: 4 as never }, /-18, -12, -6, 0, not 4/],
])('the tuning %o is not written', (change, message) => {
  expect(() => gateway.encodeMessage({ kind: 'tune', tuning: { ...tuning, ...change } })).toThrow(message);
});

test('an address is typed as text or hex, in one order', () => {
  expect([' 1Node ', '31:4e:6f:64:65'].map(parseNrf24Address)).toEqual(Array(2).fill(bytes('314e6f6465')));
  expect([bytes('314e6f6465'), tuning.address].map(formatNrf24Address)).toEqual(['1Node', '01 02 03 04 00']);
  for (const bad of ['', 'Node', 'Nödes', 'e7e7e7e7']) {
    expect(() => parseNrf24Address(bad)).toThrow(/5 ASCII/);
  }
});
