import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, createWriteStream, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text as textOf } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { pausing } from '../../src/cli/pipe.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE, THREAD_KEY, pcapOf } from '../rig/captures.js';
import { BARE_ENV, runCli } from '../rig/cli.js';
import { joined, text } from '../rig/data.js';
import { macFrame } from '../rig/mesh.js';
import { ROOT } from '../rig/programs.js';
import { folderOfProcess } from '../rig/scratch.js';

const DECODE = [join(ROOT, 'bin/framedeck.js'), 'decode', '-'];

/** `framedeck decode -`, with its input left open. */
function listening(...options: string[]) {
  const child = spawn(process.execPath, [...DECODE, ...options], { env: BARE_ENV });
  onTestFinished(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const [closed, stderr] = [once(child, 'close'), textOf(child.stderr)];
  return {
    async lineAfter(chunk: Uint8Array) {
      child.stdin.write(chunk);
      return (await lines.next()).value;
    },
    async end() {
      child.stdin.end();
      return { more: (await lines.next()).value, status: (await closed)[0], stderr: await stderr };
    },
  };
}

const SEQUENCES = [17, 34, 51];
const FRAMES = SEQUENCES.map((sequence) => macFrame(0x0102, 0x0304, { sequence }));
const FORMATS = {
  pcap: (count: number) => pcapOf(FRAMES.slice(0, count)),
  pcapng: (count: number) =>
    joined([...files.encodePcapng(files.decodeFile(pcapOf(FRAMES.slice(0, count))).records)]),
};

test.each([
  ['pcap', ['-e', 'frame.number', '-e', 'wpan.seq_no']],
  ['pcapng', []],
] as const)('a line comes for each frame of %s while the pipe is open', async (format, options) => {
  const decoder = listening(...options);
  let sent = 0;
  for (const [index, sequence] of SEQUENCES.entries()) {
    const file = FORMATS[format](index + 1);
    expect(await decoder.lineAfter(file.subarray(sent))).toMatch(
      new RegExp(`^ *${index + 1}\\s(.*\\s)?${sequence}\\b`),
    );
    sent = file.length;
  }
  expect(await decoder.end()).toEqual({ more: undefined, status: 0, stderr: '' });
});

test('a named pipe is read as it comes, too', async () => {
  const path = join(folderOfProcess(), 'sniffer');
  expect(spawnSync('mkfifo', [path]).status).toBe(0);
  const child = spawn(process.execPath, [...DECODE.with(-1, path), '-e', 'wpan.seq_no'], { env: BARE_ENV });
  onTestFinished(() => void child.kill());
  const closed = once(child, 'close');
  const sniffer = createWriteStream(path);
  sniffer.write(FORMATS.pcap(1));
  expect(await once(createInterface(child.stdout), 'line')).toEqual(['17']);
  sniffer.end();
  expect(await closed).toEqual([0, null]);
});

test('a named pipe in a wrong format is refused while it is still open', async () => {
  const path = join(folderOfProcess(), 'sniffer');
  expect(spawnSync('mkfifo', [path]).status).toBe(0);
  const child = spawn(process.execPath, DECODE.with(-1, path), { env: BARE_ENV });
  const sniffer = createWriteStream(path);
  onTestFinished(() => void sniffer.destroy());
  sniffer.write('Sniffing on channel 15\n'.repeat(9));
  const [stderr, closed] = await Promise.all([textOf(child.stderr), once(child, 'close')]);
  expect([stderr, closed]).toEqual([expect.stringContaining('UnknownFormat'), [1, null]]);
});

test('large blocks that keep coming are printed though they never pause for long', async () => {
  let paused = false;
  async function* relay() {
    while (!paused) yield await setTimeout(100, new Uint8Array(20_000));
  }
  let bytes = 0;
  for await (const block of pausing(relay(), async () => void (paused = true))) {
    if ((bytes += block.length) > 1_000_000) break;
  }
  expect(paused).toBe(true);
});

test('a problem in a pipe is reported once, though frames follow it', async () => {
  const decoder = listening('-e', 'wpan.seq_no');
  const ack = (sequence: string) => `1 0.5 5 0200${sequence}ffff\n`;
  // A format with no magic number is known only from its first 64 bytes.
  const head = `#Format=4\n${'#'.repeat(64)}\n`;
  expect(await decoder.lineAfter(text(`${head}${ack('07')}bad\n${ack('08')}`))).toBe('7');
  expect(await decoder.lineAfter(text(''))).toBe('8');
  expect(await decoder.lineAfter(text(ack('09')))).toBe('9');
  const { status, stderr } = await decoder.end();
  expect([status, stderr.trim().split('\n').length, stderr.trim()]).toEqual([
    1,
    1,
    expect.stringMatching(/\w/),
  ]);
});

test('a file gives the same through a pipe, as redirected input and by its path', () => {
  const options = [
    '--key',
    THREAD_KEY,
    ...['wpan.src64', 'ipv6.src', 'wpan.ack_in'].flatMap((name) => ['-e', name]),
  ];
  const byPath = runCli(['decode', THREAD_CAPTURE, ...options]);
  expect([byPath.status, byPath.stdout]).toEqual([0, expect.stringContaining('fe80::')]);
  expect(runCli(['decode', '-', ...options], readFileSync(THREAD_CAPTURE))).toEqual(byPath);

  const input = openSync(THREAD_CAPTURE, 'r');
  onTestFinished(() => closeSync(input));
  const { status, stdout, stderr } = spawnSync(process.execPath, [...DECODE, ...options], {
    stdio: [input, 'pipe', 'pipe'],
    env: BARE_ENV,
    encoding: 'utf8',
  });
  expect({ status, stdout, stderr }).toEqual(byPath);
});
