/** The local time of day, to the millisecond. The Swedish form is ISO 8601. */
export function clock(timeMs: number): string {
  return `${new Date(timeMs).toLocaleTimeString('sv')}.${String(Math.floor(timeMs) % 1000).padStart(3, '0')}`;
}
