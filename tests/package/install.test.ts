/** What a stranger gets from the repository. These install from the registry, or from npm's cache. */
import { type Browser, type Page, chromium } from '@playwright/test';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { serve } from '../../src/cli/serve.js';
import { CHROMIUM, button, rows, see } from '../rig/browser.js';
import { THREAD_CAPTURE, THREAD_KEY } from '../rig/captures.js';
import { hex } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { ROOT } from '../rig/programs.js';
import { wire, zstdOfRuns } from '../rig/redwire.js';

const INSTALL_MS = 400_000;
// As in a new shell: without what the test runner has set.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(NODE_ENV|VITEST|npm_(package|lifecycle|command|config_local))/.test(name),
);
const env = {
  ...Object.fromEntries(inherited),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};
const run = async (cwd: string, program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { cwd, env })).stdout;

const runTool = (cwd: string, script: string, ...args: string[]) =>
  run(cwd, process.execPath, join(ROOT, 'node_modules', script), ...args);

/** This checks our declarations too, but not TypeScript's own of the DOM. */
const compile = (cwd: string, ...options: string[]) =>
  runTool(cwd, 'typescript/bin/tsc', '--strict', '--skipDefaultLibCheck', ...options, 'use.ts');

const USER_OUTPUT = '106 true 1000';
const USER_FILES = {
  'package.json': '{"type": "module"}',
  'sheet.csv': 'ID;Name\nF4CE36001B7A0042;North\n',
  'index.html': '<script type="module" src="./use.ts"></script>',
  'use.ts': `import { parseHex, redwire, wpan } from 'framedeck/codecs';
    const frame: wpan.Frame = wpan.decodeFrame(parseHex('02 00 6a'));
    // @ts-expect-error: the types are not just \`any\`
    frame.absent;
    await redwire.loadZstd();
    const rows = new Uint8Array(1000);
    const packed = redwire.encodeFrame(redwire.FrameBuilder.replyTo(7n).kind(redwire.KIND.Result).payload(rows).compress().build());
    const output = [frame.header.sequence, packed.length < 100, redwire.decodeFrame(packed).payload.length].join(' ');
    if (typeof document === 'undefined') console.log(output);
    else document.title = output;`,
};

/** Starts a server in a process group of its own, and hands `use` the address that it prints. */
async function whileServing(cwd: string, [program, ...args]: string[], use: (url: string) => Promise<void>) {
  const server = spawn(program, [...args, '--port', '0'], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  try {
    for await (const chunk of server.stdout) {
      const url = /(http:\/\/localhost:\d+)\n/.exec((output += chunk))?.[1];
      if (url) return await use(url);
    }
    throw new Error(`No address was printed: ${output}`);
  } finally {
    if (server.exitCode === null) await Promise.all([once(server, 'exit'), process.kill(-server.pid!)]);
  }
}

describeWith(['git', 'chromium'], 'a fresh copy of the repository', () => {
  let folder: string;
  let repository: string;
  let browser: Browser;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'framedeck-'));
    repository = join(folder, 'frame deck');
    const made = ['.git', '.svelte-kit', 'node_modules', 'build', 'dist'];
    for (const name of readdirSync(ROOT)) {
      if (!made.includes(name)) cpSync(join(ROOT, name), join(repository, name), { recursive: true });
    }
    await run(repository, 'git', 'init');
    await run(repository, 'git', 'add', '.');
    await run(
      repository,
      'git',
      '-c',
      'user.name=Test',
      '-c',
      'user.email=test@example.invalid',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-m',
      'Copy',
    );
  });
  beforeAll(async () => void (browser = await chromium.launch(CHROMIUM)));
  afterAll(async () => {
    await browser.close();
    rmSync(folder, { recursive: true, force: true });
  });

  async function inPage(url: string, use: (page: Page) => Promise<void>) {
    const page = await browser.newPage({ serviceWorkers: 'block' });
    await page.goto(url);
    await use(page);
    await page.close();
  }

  const expectDemo = (url: string) =>
    inPage(url, async (page) => {
      await button(page, 'Try the demo').click();
      await see(rows(page).first()).toBeVisible();
    });

  /** A new project that depends on Framedeck alone, and all that it can do with it. */
  async function useIn(name: string, source: string) {
    const user = join(folder, name);
    mkdirSync(user);
    for (const [file, content] of Object.entries(USER_FILES)) writeFileSync(join(user, file), content);
    await run(user, 'npm', 'install', source);
    expect(existsSync(join(user, 'node_modules', 'vite'))).toBe(false);
    for (const file of ['LICENSE', 'build/notices.txt']) {
      expect(readFileSync(join(user, 'node_modules/framedeck', file), 'utf8')).toContain(
        'The Framedeck authors',
      );
    }

    const command = join(user, 'node_modules', '.bin', 'framedeck');
    const compressed = hex(wire(2, 1, zstdOfRuns([3]), 1));
    const [decoded, inflated, plan] = await Promise.all([
      run(user, command, 'decode', THREAD_CAPTURE, '--key', THREAD_KEY, '-Y', 'coap', '-e', 'frame.number'),
      run(user, command, 'decode', '--as', 'redwire', '--hex', compressed),
      run(user, command, 'plan', 'sheet.csv'),
    ]);
    expect(decoded).toMatch(/^(\d+\n)+$/);
    expect(JSON.parse(inflated)).toMatchObject({ 'redwire.payload_length': 3 });
    expect(JSON.parse(plan)).toEqual([{ id: 'f4ce36001b7a0042', name: 'North' }]);
    await whileServing(user, [command], expectDemo);

    await compile(user, '--module', 'nodenext', '--outDir', 'node');
    expect(await run(user, process.execPath, 'node/use.js')).toBe(`${USER_OUTPUT}\n`);
    return user;
  }

  test('installs from its git URL', { timeout: INSTALL_MS }, async () => {
    await run(folder, 'git', 'clone', '--bare', repository, 'framedeck.git');
    const url = `git+${pathToFileURL(join(folder, 'framedeck.git'))}`;
    await expect(
      run(folder, 'npm', 'install', '--global', '--prefix', join(folder, 'global'), url),
    ).rejects.toThrow('install that tarball');
    await useIn('from git', url);
  });

  test(
    'is not packed unbuilt; starts with npm start; and its tarball installs, also for Vite',
    { timeout: INSTALL_MS },
    async () => {
      await expect(run(repository, 'npm', 'pack')).rejects.toThrow('was not built');
      // The install from git builds the app from these sources. Here only the library and the command are left to build.
      for (const name of ['build', '.svelte-kit']) {
        cpSync(join(ROOT, name), join(repository, name), { recursive: true });
      }
      await whileServing(repository, ['npm', 'start', '--'], async (url) => {
        expect(await (await fetch(`${url}/capture/`)).text()).toContain('<title>Framedeck</title>');
      });
      const tarball = (await run(repository, 'npm', 'pack')).trim().split('\n').at(-1)!;
      const user = await useIn('from tarball', join(repository, tarball));

      await compile(user, '--module', 'preserve', '--noEmit');
      await runTool(user, 'vite/bin/vite.js', 'build');
      const site = await serve(join(user, 'dist'), 0);
      await inPage(site.url, (page) => see(page).toHaveTitle(USER_OUTPUT)).finally(site.close);
    },
  );
});
