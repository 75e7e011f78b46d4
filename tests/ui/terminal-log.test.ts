import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { logOf } from '../../src/lib/ui/terminal/log.js';
import { bytes, dataPath, text } from '../rig/data.js';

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

describe('a setup code', () => {
  const { node, steps } = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));
  const reply: string = steps[1].fromNode;
  const logged = (digits: string, keepKeys = false) => {
    const chunks = Array.from(bytes(digits), (byte) => ({
      timeMs: NOON,
      direction: 'in',
      bytes: Uint8Array.of(byte),
    }));
    const lines = log(chunks, { hex: true }, keepKeys).split('\n');
    return lines.map((line) => line.slice(2, 50).replaceAll(' ', '')).join('');
  };

  test('is masked in a CONTEXT reply, unless it is asked for', () => {
    const stream = `6f6b0a0000${reply}0600`;
    expect(logged(stream)).toBe(stream.replace(node.setupCode, '2a'.repeat(16)));
    expect(logged(stream, true)).toContain(node.setupCode);
  });

  test('is masked where it has bytes that are escaped', () => {
    const escaped = `1b00${'77'.repeat(13)}901b1b`;
    expect(logged(reply.replace(node.setupCode, escaped))).toBe(
      reply.replace(node.setupCode, '2a'.repeat(18)),
    );
  });

  test.each([
    ['is cut off', reply.slice(0, -8)],
    ['has lost a byte', reply.replace('2e53', '2e')],
  ])('is masked in a reply that %s', (_, damaged) => {
    expect(logged(damaged)).toMatch(/^0901f4ce.*4d6a1b00(2a)+(00)?$/);
  });

  test('is masked where a node prints it', () => {
    const printed = `${node.label}\ncode \x1b[1mATAD-12HE-AFZW-NR63-20Z5-NNQP-0YX2\x1b[0m\n`;
    expect(log(heard(printed))).toBe(`FD1:F4CE36001B7A0042:${'*'.repeat(28)}\ncode ${'*'.repeat(34)}\n`);
  });
});
