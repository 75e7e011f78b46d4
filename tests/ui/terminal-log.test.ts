import xterm from '@xterm/xterm';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { logOf } from '../../src/lib/ui/terminal/log.js';
import { printerFor } from '../../src/lib/ui/terminal/printers.js';
import { bytes, dataPath, text } from '../rig/data.js';

const NOON = new Date(2026, 0, 1, 12, 0, 0, 5).getTime();
const PLAIN = { hex: false, timestamps: false, echo: false };
const origin = { port: 'Uno', mode: 'plain', framing: 'cobs', payload: 'data' } as const;
const chunk = (direction: 'in' | 'out', bytes: Uint8Array, timeMs = NOON) => ({
  kind: 'chunk' as const,
  origin,
  timeMs,
  direction,
  bytes,
});
const heard = (said: string, timeMs = NOON) =>
  [...text(said)].map((byte) => chunk('in', Uint8Array.of(byte), timeMs));
const sent = (said: string) => chunk('out', text(said));
const log = (items, look = {}, keepKeys = false) =>
  logOf({ items, cut: false }, { ...PLAIN, ...look, keepKeys });
const MASKED = '  [secret masked]';

/** The rows that xterm shows. */
async function screenAfter(printed: string) {
  const terminal = new xterm.Terminal({ cols: 160, rows: 24, convertEol: true, logLevel: 'off' });
  await new Promise<void>((done) => terminal.write(printed, done));
  const { active } = terminal.buffer;
  const rows = Array.from({ length: active.length }, (_, y) =>
    active.getLine(y)!.translateToString().trimEnd(),
  );
  terminal.dispose();
  return rows.join('\n').trimEnd();
}

test('text loses its escape sequences and keeps its characters, however it was cut', () => {
  expect(log(heard('\x1b[1;31m21 °C\x1b[0m\r\n\x1b]0;title\x07a\tb\x1bc\x07'))).toBe('21 °C\na\tb\n');
});

test.each([
  ['a backspace', 'helo\b \blo\r\n', 'hello\n'],
  ['a lone CR', 'Writing  10%\rWriting 100%\r\nlong line\rshort\n', 'Writing 100%\nshortline\n'],
  ['an erased line', 'uart:~$ hel\x1b[11D\x1b[J[log] up\r\nuart:~$ hel', '[log] up\nuart:~$ hel\n'],
  ['a cleared screen, whose text stays', 'one\r\n\x1b[H\x1b[Jtwo\x1b[2J\x1b[Hthree', 'one\ntwo\nthree\n'],
  ['more lines than a screen has', '.\r1\n\n2\n'.repeat(20), '1\n\n2\n'.repeat(20)],
  ['a very long line', `${'xyz'.repeat(1000)}\nend`, `${'xyz'.repeat(1000)}\nend\n`],
])('text reads as the screen did after %s', (_, printed, shown) => {
  expect(log(heard(printed))).toBe(shown);
});

test('text reads as xterm shows it, after any mix of text, controls and editing sequences', async () => {
  const counted = fc
    .tuple(fc.constantFrom('', 0, 1, 2, 3), fc.constantFrom(...'ABCDEFGPX@m'))
    .map(([n, final]) => `\x1b[${n}${final}`);
  const piece = fc.oneof(
    fc.constantFrom('a', 'bc', 'é°', 'x y', '\r', '\n', '\r\n', '\b', '\x07', '\0', '\t'),
    fc.constantFrom(
      '\x1b[K',
      '\x1b[1K',
      '\x1b[2K',
      '\x1b[2;3H',
      '\x1b[?25l',
      '\x1b(B',
      '\x1b]0;t\x1b\\',
      '\x1b7z\x1b8',
    ),
    counted,
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 20, size: 'max' }), async (pieces) => {
      const printed = pieces.join('');
      const untabbed = log(heard(printed)).replace(/[^\t\n]*\t/g, (run) =>
        run.slice(0, -1).padEnd(8 * Math.ceil(run.length / 8)),
      );
      expect(untabbed.trimEnd()).toBe(await screenAfter(printed));
    }),
  );
});

test('a lone CR prints over no timestamp, on the screen or in the log', async () => {
  const chunks = heard('10%\r99%\r\nok');
  const printer = printerFor({ ...PLAIN, timestamps: true }, 80);
  const shown = '12:00:00.005 99%\n12:00:00.005 ok';
  expect(await screenAfter(chunks.map((one) => printer.print(one)).join(''))).toBe(shown);
  expect(log(chunks, { timestamps: true })).toBe(`${shown}\n`);
});

test('a second port starts afresh under its name, on the screen and in the log', async () => {
  const second = heard('two').map((one) => ({ ...one, origin: { ...origin, port: 'Uno 2' } }));
  const chunks = [...heard('one\x1b]0;'), ...second];
  const printer = printerFor(PLAIN, 80);
  expect(await screenAfter(chunks.map((one) => printer.print(one)).join(''))).toBe('one\n--- Uno 2 ---\ntwo');
  expect(log(chunks)).toBe('--- Uno: Plain terminal ---\none\n--- Uno 2: Plain terminal ---\ntwo\n');
});

test('what was typed and not shown, such as a password, is left out, and the log says so', () => {
  expect(log([...heard('Password: '), sent('hunter2\r')])).toMatch(
    /^Password:\n\[Left out, as on the screen: 8 bytes sent\..*\]\n$/,
  );
});

test('a key that was typed with a correction is masked, and only its line says so', () => {
  const typed = `> networkkey 0011223344556677x\b \b8899aabbccddeeff\r\nDone\r\n`;
  expect(log([chunk('in', text(typed))])).toBe(`> networkkey ${'*'.repeat(32)}${MASKED}\nDone\n`);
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
  expect(log(chunks, { echo: true })).toBe(
    `networkkey ${'*'.repeat(32)}${MASKED}\né ${'*'.repeat(32)}${MASKED}\n`,
  );
  expect(log(chunks, { hex: true })).not.toMatch(/3[0-9] /);
  expect(log(chunks, {}, true)).toContain(key);
});

describe('a setup code', () => {
  const { node, steps } = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));
  const reply: string = steps[1].fromNode;
  const logged = (digits: string, keepKeys = false) => {
    const chunks = Array.from(bytes(digits), (byte) => chunk('in', Uint8Array.of(byte)));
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
    expect(log(heard(printed))).toBe(
      `FD1:F4CE36001B7A0042:${'*'.repeat(28)}${MASKED}\ncode ${'*'.repeat(34)}${MASKED}\n`,
    );
  });
});
