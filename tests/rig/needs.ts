import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { SHARED, findProgram } from './programs.js';

const PRESENT = {
  'arm-none-eabi-gcc': () => findProgram('arm-none-eabi-gcc'),
  'avr-gcc': () => findProgram('avr-gcc') && findProgram('make'),
  chromium: () => findProgram('chromium'),
  git: () => findProgram('git'),
  libsodium: () => findProgram('cc') && findProgram('make') && existsSync('/usr/include/sodium.h'),
  'redis-server': () => findProgram('redis-server'),
  socat: () => findProgram('socat'),
  tshark: () => findProgram('tshark'),
  umockdev: () => findProgram('umockdev-run'),
  zstd: () => findProgram('zstd'),
  '../shared': () => existsSync(join(SHARED, 'captures', 'public')),
};

type Need = keyof typeof PRESENT;

export const REAL_SERIAL: Need[] = ['chromium', 'socat', 'umockdev'];

/** A suite that is skipped, with the reason in its name, where something that it needs is missing. */
export function describeWith(needs: Need[], name: string, suite: () => void) {
  const missing = needs.filter((need) => !PRESENT[need]());
  if (missing.length === 0) describe(name, suite);
  else describe.skip(`${name} (needs ${missing.join(', ')})`, suite);
}
