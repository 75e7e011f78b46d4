import { spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * A folder for what several test files share. Vitest kills its processes and has no hook for their end, so a shell
 * removes the folder when its pipe closes. It first leaves a browser there the time to quit.
 */
export function folderOfProcess(): string {
  const folder = mkdtempSync(join(tmpdir(), 'framedeck-'));
  const sweeper = spawn('sh', ['-c', 'read -r _; sleep 5; rm -rf "$0"', folder], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  sweeper.unref();
  (sweeper.stdin as Socket).unref();
  return folder;
}
