const format = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function when(timeMs: number): string {
  return format.format(timeMs);
}
