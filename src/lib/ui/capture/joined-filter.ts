export type Joint = 'only' | 'and' | 'or' | 'and not';

/** `current` with one more test. */
export function joinedFilter(current: string, joint: Joint, term: string): string {
  const test = joint === 'and not' ? `not (${term})` : term;
  const before = current.trim();
  if (joint === 'only' || before === '') return test;
  if (joint === 'or') return `${before} or ${test}`;
  return `${/\bor\b|\|\|/i.test(before) ? `(${before})` : before} and ${test}`;
}
