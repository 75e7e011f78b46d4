import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../rig/programs.js';

const notices = readFileSync(join(ROOT, 'build', 'notices.txt'), 'utf8');
const sectionOf = (name: string) => notices.split(/^=+\n/m).find((section) => section.startsWith(`${name} `));

test.each([
  ['the page', 'svelte', 'Permission is hereby granted'],
  ['a library’s library', 'd3-ease', 'Robert Penner'],
  ['a comment in the code', '@xterm/xterm', 'Microsoft Corporation'],
  ['the worker', 'idb', 'Jake Archibald'],
  ['the service worker', 'workbox-precaching', 'Google LLC'],
  ['the WebAssembly', '@hpcc-js/wasm-zstd', 'Meta Platforms'],
  ['a licence that must come whole', 'comlink', 'END OF TERMS AND CONDITIONS'],
])('the notices cover %s: %s', (_, name, words) => {
  expect(sectionOf(name)).toContain(words);
});

test('the notices name no tool that is not shipped, and no path of the build', () => {
  expect(['typescript', 'vitest', 'avr8js'].filter(sectionOf)).toEqual([]);
  expect(notices).not.toContain(ROOT);
});
