import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { plainExports } from './tests/rig/plain-exports.js';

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

/** Short in text and long in time. With no earlier run to go by, Vitest starts a project's largest files first. */
const LONG = /\/(faults|node-storage|[\w-]*tshark)\.test\.ts$/;

class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => (LONG.test(moduleId) ? 0 : 1);
    // The projects' names put the shortest files at the end.
    return (await super.sort(files)).sort(
      (a, b) => a.project.name.localeCompare(b.project.name) || rank(a) - rank(b),
    );
  }
}

export default defineConfig({
  plugins: [plainExports],
  test: {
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
    sequence: { sequencer: LongFirst },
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
    // Tests are over before the compiler's best work has paid for itself.
    execArgv: ['--no-turbo-inlining'],
  },
});
