import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOG_COST } from '../../src/lib/storage/boxes.js';
import { ROOT } from './programs.js';
import { folderOfProcess } from './scratch.js';

export const BUILD = join(ROOT, 'build');

let quick: string | undefined;

/**
 * A copy of the built app whose new vaults have scrypt's N at 16, which saves a second for each passphrase. A vault and
 * a back-up state their own cost, so those of a release are still opened at theirs.
 */
export function quickBuild(): string {
  if (quick) return quick;
  const root = folderOfProcess();
  cpSync(BUILD, root, { recursive: true });
  const workers = join(root, '_app/immutable/workers');
  const worker = join(
    workers,
    readdirSync(workers).find((name) => name.startsWith('main'))!,
  );
  const parts = readFileSync(worker, 'utf8').split(`logCost:${LOG_COST}`);
  if (parts.length !== 2) throw new Error(`The cost of a new vault should be in ${worker} once`);
  writeFileSync(worker, parts.join('logCost:4'));
  return (quick = root);
}
