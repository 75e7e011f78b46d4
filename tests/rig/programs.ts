import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** Other people's captures. They are not part of the project, and are looked for beside it. */
export const SHARED = join(ROOT, '..', 'shared');

export function findProgram(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

const program = (name: string, ...packages: string[]) => ({ present: () => findProgram(name), packages });

/** What a suite may need, and the Debian packages that bring it. */
export const NEEDS = {
  'arm-none-eabi-gcc': program('arm-none-eabi-gcc', 'gcc-arm-none-eabi', 'libnewlib-arm-none-eabi'),
  'avr-gcc': {
    present: () => findProgram('avr-gcc') && findProgram('make'),
    packages: ['arduino-core-avr', 'avr-libc', 'gcc-avr', 'make'],
  },
  chromium: {
    present: () => findProgram('chromium') && findProgram('chromium-headless-shell'),
    packages: ['chromium', 'chromium-headless-shell'],
  },
  git: program('git', 'git'),
  libsodium: {
    present: () => findProgram('cc') && findProgram('make') && existsSync('/usr/include/sodium.h'),
    packages: ['gcc', 'libsodium-dev', 'make'],
  },
  'redis-server': program('redis-server', 'redis-server'),
  socat: program('socat', 'socat'),
  tshark: program('tshark', 'tshark'),
  umockdev: program('umockdev-run', 'umockdev'),
  zstd: program('zstd', 'zstd'),
  '../shared': { present: () => existsSync(join(SHARED, 'captures', 'public')), packages: [] },
};

export type Need = keyof typeof NEEDS;
