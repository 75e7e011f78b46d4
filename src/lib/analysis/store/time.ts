export interface Time {
  seconds: number;
  nanoseconds: number;
}

export const EPOCH: Time = { seconds: 0, nanoseconds: 0 };

export function timeFromMs(ms: number): Time {
  const microseconds = Math.round(ms * 1000);
  return { seconds: Math.floor(microseconds / 1e6), nanoseconds: (microseconds % 1e6) * 1000 };
}

export function timeToMs({ seconds, nanoseconds }: Time): number {
  return seconds * 1000 + nanoseconds / 1e6;
}

/** The seconds from `from` to `to` with nine decimals, exactly. */
export function formatInterval(from: Time, to: Time): string {
  const borrow = to.nanoseconds < from.nanoseconds ? 1 : 0;
  const seconds = to.seconds - from.seconds - borrow;
  if (seconds < 0) return `-${formatInterval(to, from)}`;
  return `${seconds}.${String(to.nanoseconds - from.nanoseconds + borrow * 1e9).padStart(9, '0')}`;
}

export function formatUtc({ seconds, nanoseconds }: Time): string {
  const date = new Date(seconds * 1000);
  if (Number.isNaN(date.getTime())) return 'out of range';
  return `${date.toISOString().slice(0, -4).replace('T', ' ')}${String(nanoseconds).padStart(9, '0')} UTC`;
}
