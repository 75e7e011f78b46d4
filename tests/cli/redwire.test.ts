import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BARE_ENV } from '../rig/cli.js';
import { bytes, hex, joined } from '../rig/data.js';
import { ROOT } from '../rig/programs.js';
import { wire, zstdOfRuns } from '../rig/redwire.js';

function node(args: string[], input?: Uint8Array) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    input,
    cwd: ROOT,
    env: BARE_ENV,
    encoding: 'utf8',
  });
  return { status, lines: stdout.split('\n').slice(0, -1), stderr };
}

const decode = (args: string[], input?: Uint8Array) =>
  node([join(ROOT, 'bin/framedeck.js'), 'decode', ...args], input);
const BOMB = wire(2, 1, zstdOfRuns(Array(200).fill(1 << 17)), 1);

test('decode --as redwire passes a preface, inflates, and names the error after the frames before it', () => {
  const stream = joined([
    bytes('fe01'),
    wire(0x10, 1, '{}'),
    wire(2, 2n ** 64n - 1n, zstdOfRuns([3]), 1),
    BOMB,
  ]);
  const { status, lines, stderr } = decode(['--as', 'redwire', '--hex', hex(stream)]);
  expect(lines.slice(0, 2).map((line) => JSON.parse(line))).toMatchObject([
    { 'redwire.kind_name': 'Hello' },
    {
      'redwire.correlation_id': '18446744073709551615',
      'redwire.flags.compressed': true,
      'redwire.text': 'aaa',
    },
  ]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/InflatedTooLarge: frame 3.*16,777,200 bytes/)]);
});

test('a saved capture with compressed frames is read in full', () => {
  const records = [wire(2, 1, zstdOfRuns([100_000]), 1), BOMB].map((frame) => {
    const header = Buffer.alloc(16);
    for (const at of [8, 12]) header.writeUint32LE(16 + frame.length, at);
    return joined([header, bytes('000c 0008 7265647769726500 00000000'), frame]);
  });
  const pcap = joined([bytes('d4c3b2a1 0200 0400 00000000 00000000 00000400 fc000000'), ...records]);
  const { status, lines } = decode(['-', '-e', 'redwire.text', '-e', 'frame.error'], pcap);
  expect([status, lines]).toEqual([0, [`${'a'.repeat(100_000)}\t`, '\tInflatedTooLarge']]);
});

test('framedeck/codecs loads zstd under Node', () => {
  const script = `import { redwire as r } from 'framedeck/codecs';
    await r.loadZstd();
    const sent = r.encodeFrame(r.FrameBuilder.request(1n).kind(1).payload(new Uint8Array(999)).compress().build());
    console.log(sent.length < 99, r.decodeFrame(sent).payload.length);`;
  expect(node(['--input-type=module', '-e', script]).lines).toEqual(['true 999']);
});
