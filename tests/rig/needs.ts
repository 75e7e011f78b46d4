import { describe } from 'vitest';
import { NEEDS, type Need } from './programs.js';

export const REAL_SERIAL: Need[] = ['chromium', 'socat', 'umockdev'];

/** A suite that is skipped, with the reason in its name, where something that it needs is missing. */
export function describeWith(needs: Need[], name: string, suite: () => void) {
  const missing = needs.filter((need) => !NEEDS[need].present());
  if (missing.length === 0) describe(name, suite);
  else describe.skip(`${name} (needs ${missing.join(', ')})`, suite);
}
