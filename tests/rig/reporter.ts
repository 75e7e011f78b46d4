import type { Reporter, TestModule } from 'vitest/node';
import { NEEDS, type Need } from './programs.js';

/** Closes a run with what was skipped and how to get it, and what failed. With FRAMEDECK_NO_SKIPS set, a skip fails the run. */
export default class ClosingReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[], uncaught: readonly { message?: string }[]) {
    const inState = (state: 'passed' | 'skipped') =>
      modules.flatMap(({ children }) => [...children.allTests(state)]);
    const skipped = inState('skipped');
    const failures = [
      ...modules.flatMap(failuresIn),
      ...uncaught.map(({ message }) => `uncaught: ${message}`),
    ];
    const strict = Boolean(process.env.FRAMEDECK_NO_SKIPS);
    if (strict && skipped.length > 0) process.exitCode = 1;
    const failed = failures.length + (strict ? skipped.length : 0);
    const lines = [
      ...aboutSkips(skipped.map(({ fullName }) => fullName)),
      ...failures.map((failure) => `Failed: ${failure}`),
      `${inState('passed').length} passed, ${failed} failed, ${skipped.length} skipped`,
    ];
    console.log(lines.join('\n'));
  }
}

/** A file that does not load, or a suite whose hook throws, has failed with no failed test. */
function failuresIn(module: TestModule): string[] {
  const { children, relativeModuleId: file } = module;
  const suites = [...children.allSuites()].filter((suite) => suite.errors().length > 0);
  const named = [...suites, ...children.allTests('failed')].map(({ fullName }) => `${file} > ${fullName}`);
  return module.errors().length > 0 ? [file, ...named] : named;
}

function aboutSkips(names: string[]): string[] {
  const suites = new Map(
    names.flatMap((name) => {
      const [suite, needs] = /^.*\(needs (.*?)\)/.exec(name) ?? [];
      return suite ? [[suite, needs!.split(', ') as Need[]] as const] : [];
    }),
  );
  const missing = [...suites.values()].flat();
  const packages = new Set(missing.flatMap((need) => NEEDS[need]?.packages ?? []));
  const lines = [...suites.keys()].map((suite) => `Skipped: ${suite}`);
  if (packages.size > 0) {
    lines.push(`To install what is missing: sudo apt-get install ${[...packages].join(' ')}`);
  }
  if (missing.includes('../shared')) lines.push('For ../shared, see docs/testing.md.');
  return lines;
}
