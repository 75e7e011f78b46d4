/** Leaves the process to the next test file as this one found it. Vitest itself restores only the spies. */
import { afterAll, vi } from 'vitest';

const real = { setTimeout, setInterval };
// One that is left running would go on under a later file's fake clock, and be counted there.
const timers: NodeJS.Timeout[] = [];
for (const [name, start] of Object.entries(real)) {
  globalThis[name] = (...args: Parameters<typeof setTimeout>) => {
    timers.push(start(...args));
    return timers.at(-1);
  };
}

afterAll(() => {
  vi.useRealTimers().unstubAllGlobals();
  Object.assign(globalThis, real);
  for (const timer of timers) clearTimeout(timer);
});
