/** Runs programs and times them, and has Wiregasm, which is under the GPL and no dependency, installed when it is first needed. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../tests/rig/programs.js';
import { SCRATCH } from './workload.js';

const WIREGASM = '@goodtools/wiregasm';

/** A figure of Linux's about a process, in MB. Nothing once it has ended. */
export function megabytesOf(pid: number, figure: 'VmHWM' | 'RssAnon') {
  try {
    return (
      (Number(new RegExp(`${figure}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) *
        1024) /
      1e6
    );
  } catch {
    return undefined;
  }
}

const outputOf = (name: string) => join(SCRATCH, `${name}.txt`);

export async function timed(name: string, program: string, args: string[], env: NodeJS.ProcessEnv = {}) {
  const output = openSync(outputOf(name), 'w');
  const startMs = performance.now();
  const child = spawn(program, args, {
    stdio: ['ignore', output, 'ignore'],
    env: { ...process.env, ...env },
  });
  let megabytes = 0;
  const watch = setInterval(() => (megabytes = megabytesOf(child.pid!, 'VmHWM') ?? megabytes), 50);
  const [status] = await once(child, 'exit').finally(() => clearInterval(watch));
  const seconds = (performance.now() - startMs) / 1000;
  closeSync(output);
  if (status !== 0) throw new Error(`${name} ended with status ${status}`);
  return { seconds, megabytes };
}

/** What the last run of this name printed. */
export const linesOf = (name: string) => readFileSync(outputOf(name), 'latin1').split('\n');

export function wiregasm(file: string, filter: string): { loadS: number; filterS: number; matches: number } {
  const folder = join(SCRATCH, 'node_modules', WIREGASM);
  if (!existsSync(folder)) {
    execFileSync('npm', [
      'install',
      '--prefix',
      SCRATCH,
      '--ignore-scripts',
      '--no-audit',
      `${WIREGASM}@1.9.1`,
    ]);
  }
  const args = [join(ROOT, 'bench/wiregasm.js'), folder, file, filter];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }).trim().split('\n').at(-1)!);
}
