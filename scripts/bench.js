/** `npm run bench [-- NAME ARGUMENTS…]`: one file of bench/, or with no name, those about captures and the first visit. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './checkout.js';

const [only, ...rest] = process.argv.slice(2);
for (const name of only ? [only] : ['decode', 'files', 'live', 'first-visit']) {
  const script = `bench/${name}.ts`;
  if (!existsSync(join(ROOT, script))) {
    console.error(`There is no ${script}`);
    process.exit(1);
  }
  const run = spawnSync(process.execPath, [join(ROOT, 'scripts/run.js'), script, ...rest], {
    stdio: 'inherit',
  });
  if (run.status !== 0) process.exitCode = 1;
}
