import { makeReady, runTool } from './checkout.js';

makeReady();
runTool('vitest/vitest.mjs', ['run', ...process.argv.slice(2)]);
