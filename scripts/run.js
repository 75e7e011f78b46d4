/** Runs a TypeScript file against a fresh build. Node 20 cannot read TypeScript itself. */
import { join } from 'node:path';
import { ROOT, makeReady } from './checkout.js';

makeReady();
const { runnerImport } = await import('vite');
await runnerImport(join(ROOT, process.argv[2] ?? ''), { configFile: false, root: ROOT });
