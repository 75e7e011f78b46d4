import { expect, test } from 'vitest';
import { runCli } from '../rig/cli.js';
import { bytes, hex, joined } from '../rig/data.js';
import { C, J, W } from '../rig/lumberjack.js';

test('decode --as lumberjack shows the events inside a compressed frame, and then names the error', () => {
  const stream = joined([W(2), C(J(1, '{"n":\n9007199254740993}'), J(2, 'oops')), bytes('3243 04000001')]);
  const { status, stdout, stderr } = runCli(['decode', '--as', 'lumberjack', '--hex', hex(stream)]);
  const lines = stdout.trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { 'lumberjack.type': 'window', 'lumberjack.count': 2 },
    { 'lumberjack.seq': [1, 2], 'lumberjack.event': [{}, { text: 'oops' }] },
    { 'frame.error': 'PayloadTooLarge' },
  ]);
  expect(lines[1]).toContain('{"n":9007199254740993}');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/PayloadTooLarge: frame 3.*limit of 67,108,864/),
  ]);
});
