import { defineConfig } from 'vitest/config';

/** Each of these has a process of its own. All other files share theirs, which load and optimise the sources once. */
const APART = [
  // The longest, which must start first.
  'tests/package/install.test.ts',
  // It measures its process's memory.
  'tests/fuzz/fuzz.test.ts',
  // zstd must not have been loaded before them.
  'tests/{codecs,worker/terminal}/redwire.test.ts',
];
/** These share only with each other, so that Playwright never meets a fake clock. */
const BROWSER = ['tests/browser/**/*.test.ts', 'tests/limits/page.test.ts'];

export default defineConfig({
  test: {
    // Vitest starts them in the order of their names, which leaves the short files for the end.
    projects: [
      { extends: true, test: { name: 'apart', include: APART } },
      { extends: true, test: { name: 'browser', include: BROWSER, isolate: false } },
      {
        extends: true,
        test: {
          name: 'shared',
          include: ['tests/**/*.test.ts'],
          exclude: [...APART, ...BROWSER],
          isolate: false,
          setupFiles: ['tests/rig/clean-up.ts'],
        },
      },
    ],
    setupFiles: ['tests/rig/setup.ts'],
    // So that tests/rig/quick-curves.ts can replace their exports.
    server: { deps: { inline: ['@noble/ed25519', /@noble\/curves\/ed25519\.js$/] } },
    reporters: ['default', './tests/rig/reporter.ts'],
    // Tests wait for conditions. These only end a test that would otherwise hang.
    testTimeout: 240_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
    // One more than the two cores of CI, since a browser test spends much of its time waiting for a device.
    maxWorkers: 3,
  },
});
