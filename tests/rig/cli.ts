import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './programs.js';

/** Without the user's settings, some of which cost every start of Node a tenth of a second. */
export const BARE_ENV = { PATH: process.env.PATH };

/** Runs the built command to its end. */
export function runCli(args: string[], input?: Uint8Array | string) {
  const command = [join(ROOT, 'bin/framedeck.js'), ...args];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    input,
    env: BARE_ENV,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
}
