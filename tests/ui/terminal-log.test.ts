import { expect, test } from 'vitest';
import { logOf } from '../../src/lib/ui/terminal/log.js';
import { text } from '../rig/data.js';

const NOON = new Date(2026, 0, 1, 12, 0, 0, 5).getTime();
const PLAIN = { hex: false, timestamps: false, echo: false };
const heard = (said: string, timeMs = NOON) =>
  [...text(said)].map((byte) => ({ timeMs, direction: 'in' as const, bytes: Uint8Array.of(byte) }));
const sent = (said: string) => ({ timeMs: NOON, direction: 'out' as const, bytes: text(said) });
const log = (chunks, look = {}, keepKeys = false) => logOf(chunks, { ...PLAIN, ...look }, { keepKeys });

test('text loses its escape sequences and keeps its characters, however it was cut', () => {
  expect(log(heard('\x1b[1;31m21 °C\x1b[0m\r\n\x1b]0;title\x07a\tb\x1bc\x07'))).toMatch(
    /^21 °C\na\tb[^\p{Cc}]+\n$/u,
  );
});

test('each line is stamped with the time of its first character', () => {
  const chunks = [...heard('a\r\n\r'), ...heard('b', NOON + 1000), ...heard('c\n', NOON + 2000)];
  expect(log(chunks, { timestamps: true })).toBe('12:00:00.005 a\n12:00:01.005 bc\n');
});

test('hex has 16 bytes to a line, and a new one when the direction turns', () => {
  expect(log([...heard('0123456789abcdefg'), sent('hi')], { hex: true }).split('\n')).toEqual([
    '< 30 31 32 33 34 35 36 37 38 39 61 62 63 64 65 66  0123456789abcdef',
    `< ${'67'.padEnd(48)} g`,
    `> ${'68 69'.padEnd(48)} hi`,
    '',
  ]);
});

test('a key is masked in either view, unless it is asked for', () => {
  const key = '00112233445566778899aabbccddeeff';
  const chunks = [sent(`networkkey ${key}\r`), ...heard(`é ${key}\n`)];
  expect(log(chunks, { echo: true })).toBe(`networkkey ${'*'.repeat(32)}\né ${'*'.repeat(32)}\n`);
  expect(log(chunks, { hex: true })).not.toMatch(/3[0-9] /);
  expect(log(chunks, {}, true)).toContain(key);
});
