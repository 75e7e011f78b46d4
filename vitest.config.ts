import { defineConfig } from 'vitest/config';

/** These change nothing global, so their files share a process and load the sources once. */
const SHARING = 'tests/{analysis,browser,compose,docs,firmware,package}/**/*.test.ts';

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'shared', include: [SHARING], isolate: false } },
      { extends: true, test: { name: 'apart', include: ['tests/**/*.test.ts'], exclude: [SHARING] } },
    ],
    setupFiles: ['tests/rig/setup.ts'],
    reporters: ['default', './tests/rig/reporter.ts'],
    // Tests wait for conditions. These only end a test that would otherwise hang.
    testTimeout: 240_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
    // One more than the two cores of CI, since a browser test spends much of its time waiting for a device.
    maxWorkers: 3,
  },
});
