#!/usr/bin/env node
import { existsSync } from 'node:fs';

const entry = new URL('../dist/cli/main.js', import.meta.url);
if (existsSync(entry)) {
  /** @type {typeof import('../src/cli/main.js')} */
  const cli = await import(entry.href);
  await cli.main(process.argv.slice(2));
} else {
  console.error('framedeck: NotBuilt: Run npm install, or npm run build, in this folder first');
  process.exitCode = 1;
}
