import { expect, test } from 'vitest';
import { runCli } from '../rig/cli.js';
import { hex, text } from '../rig/data.js';

test.each([
  ['', 0, /^$/],
  ['$5\r\nhe', 1, /ClosedMidFrame.*6 bytes/],
  ['*2\r\n?', 1, /InvalidTypeByte.*0x3f/],
  ['$99999999999\r\n', 1, /TooLong.*16,777,216/],
])('decode --as resp prints the frames before %j, and exits with %i', (rest, code, complaint) => {
  const stream = hex(text(`:9223372036854775807\r\n*1\r\n$-1\r\n${rest}`));
  const { status, stdout, stderr } = runCli(['decode', '--as', 'resp', '--hex', stream]);
  expect(stdout.split('\n', 2).map((line) => JSON.parse(line))).toMatchObject([
    { 'resp.integer': '9223372036854775807' },
    { 'resp.value': { type: 'array', items: [{ type: 'null' }] } },
  ]);
  expect([status, stderr]).toEqual([code, expect.stringMatching(complaint)]);
});
