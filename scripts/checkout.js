/** Brings a checkout to where it can run. This works before anything is installed, so it uses Node alone. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

const BUILD_INPUTS = [
  'src',
  'static',
  'LICENSE',
  'scripts/bundle-cli.js',
  'scripts/notices.js',
  'scripts/embedded-notices',
  'package.json',
  'package-lock.json',
  'svelte.config.js',
  'vite.config.ts',
  'tsconfig.library.json',
  'tsconfig.package.json',
];
const INSTALL_STAMP = join(ROOT, 'node_modules', '.framedeck-install');

/**
 * A digest of the names and contents of these files and folders.
 * @param {string[]} inputs
 * @returns {string}
 */
function digest(inputs) {
  const hash = createHash('sha256');
  /** @type {(path: string) => void} */
  const add = (path) => {
    const full = join(ROOT, path);
    if (!existsSync(full)) return;
    if (statSync(full).isFile()) hash.update(`${path}\0`).update(readFileSync(full));
    else for (const name of readdirSync(full).sort()) add(`${path}/${name}`);
  };
  inputs.forEach(add);
  return hash.digest('hex').slice(0, 16);
}

/**
 * The same for the same sources, so that building again does not look like an update to the browser.
 * @returns {string}
 */
export function buildVersion() {
  return digest(BUILD_INPUTS);
}

/** @type {(stamp: string, value: string) => boolean} */
const stampIs = (stamp, value) => existsSync(stamp) && readFileSync(stamp, 'utf8') === value;

/** @type {(result: import('node:child_process').SpawnSyncReturns<unknown>) => void} */
const exitUnlessOk = ({ status, error }) => {
  if (error) console.error(error.message);
  if (status !== 0) process.exit(status ?? 1);
};

/** @type {(script: string, args?: string[]) => void} */
const runScript = (script, args = []) =>
  exitUnlessOk(spawnSync(process.execPath, [join(ROOT, script), ...args], { cwd: ROOT, stdio: 'inherit' }));

/**
 * Runs a script from node_modules, and exits if it fails.
 * @param {string} script
 * @param {string[]} args
 * @returns {void}
 */
export function runTool(script, args) {
  runScript(join('node_modules', script), args);
}

/** What makes each folder. The app comes first, since its build makes `.svelte-kit`, where the stamps are kept. */
const BUILDS = {
  build() {
    runTool('vite/bin/vite.js', ['build', '--logLevel', 'warn']);
  },
  dist() {
    rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
    runTool('typescript/bin/tsc', ['-p', 'tsconfig.library.json']);
    runScript('scripts/bundle-cli.js');
  },
};

/**
 * Builds the app into build/, and the library and command line into dist/, each unless it is up to date.
 * @param {{ force?: boolean }} options
 * @returns {void}
 */
export function build({ force = false } = {}) {
  const version = buildVersion();
  for (const [folder, make] of Object.entries(BUILDS)) {
    const stamp = join(ROOT, '.svelte-kit', `framedeck-${folder}`);
    if (!force && existsSync(join(ROOT, folder)) && stampIs(stamp, version)) continue;
    rmSync(stamp, { force: true });
    make();
    writeFileSync(stamp, version);
  }
}

/** @returns {boolean} */
export function hasTools() {
  return existsSync(join(ROOT, 'node_modules', 'vite'));
}

/**
 * Notes that node_modules matches the lock file.
 * @returns {void}
 */
export function markInstalled() {
  writeFileSync(INSTALL_STAMP, digest(['package-lock.json']));
}

/**
 * Installs and builds whatever is missing or out of date.
 * @returns {void}
 */
export function makeReady() {
  if (!hasTools() || !stampIs(INSTALL_STAMP, digest(['package-lock.json']))) {
    console.log('Installing what Framedeck is built with. This needs the network, once.');
    // Through a shell, since npm is a batch file on Windows.
    exitUnlessOk(spawnSync('npm ci --include=dev --no-audit', { cwd: ROOT, stdio: 'inherit', shell: true }));
    markInstalled();
  }
  build();
}
