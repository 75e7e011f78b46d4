import type { Reporter, TestModule } from 'vitest/node';

const INSTALL =
  'sudo apt-get install arduino-core-avr avr-libc chromium gcc gcc-arm-none-eabi gcc-avr git libnewlib-arm-none-eabi libsodium-dev make redis-server socat tshark umockdev zstd';

/** Names what was skipped and how to get it. With FRAMEDECK_NO_SKIPS set, a skip fails the run. */
export default class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const inState = (state: 'passed' | 'failed' | 'skipped') =>
      modules.flatMap(({ children }) => [...children.allTests(state)]);
    const skipped = inState('skipped');
    const suites = new Set(
      skipped.map(({ fullName }) => /^.*\(needs .*?\)/.exec(fullName)?.[0]).filter(Boolean),
    );
    for (const suite of suites) console.log(`Skipped: ${suite}`);
    if (suites.size > 0) {
      console.log(`To install the programs: ${INSTALL}\nFor ../shared, see docs/testing.md.`);
    }

    const strict = Boolean(process.env.FRAMEDECK_NO_SKIPS);
    if (strict && skipped.length > 0) process.exitCode = 1;
    const failed = inState('failed').length + (strict ? skipped.length : 0);
    console.log(`${inState('passed').length} passed, ${failed} failed, ${skipped.length} skipped`);
  }
}
