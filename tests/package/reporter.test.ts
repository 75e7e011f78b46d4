import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../rig/programs.js';

/** What our reporter prints after a real run of these test files. */
function closingLines(files: Record<string, string>) {
  const root = mkdtempSync(join(tmpdir(), 'framedeck-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text);
  const [vitest, reporter] = ['node_modules/vitest/vitest.mjs', 'tests/rig/reporter.ts'].map((path) =>
    join(ROOT, path),
  );
  const args = [vitest!, 'run', '--globals', '--no-isolate', '--maxWorkers=1', `--reporter=${reporter}`];
  const env = { PATH: process.env.PATH };
  return spawnSync(process.execPath, args, { cwd: root, env, encoding: 'utf8' }).stdout.trim().split('\n');
}

test('the closing lines name what failed, and advise no program when none is missing', () => {
  const lines = closingLines({
    'a.test.js': `
      test('holds', () => {});
      describe('a radio', () => test('acks', () => expect(1).toBe(2)));
      describe('a node', () => (afterAll(() => expect(1).toBe(2)), test('pairs', () => {})));
      describe.skip('captures (needs ../shared)', () => test('open', () => {}));`,
    'b.test.js': `throw new Error('does not load');`,
  });
  expect(lines.sort()).toEqual([
    '2 passed, 3 failed, 1 skipped',
    'Failed: a.test.js > a node',
    'Failed: a.test.js > a radio > acks',
    'Failed: b.test.js',
    'For ../shared, see docs/testing.md.',
    'Skipped: captures (needs ../shared)',
  ]);
});

test('the closing lines advise the missing programs alone', () => {
  const text = `describe.skip('ports (needs socat, umockdev)', () => test('open', () => {}));`;
  expect(closingLines({ 'a.test.js': text })).toEqual([
    'Skipped: ports (needs socat, umockdev)',
    'To install what is missing: sudo apt-get install socat umockdev',
    '0 passed, 0 failed, 1 skipped',
  ]);
});
