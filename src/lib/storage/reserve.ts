/**
 * Room that is held back by rows of filler, since a browser may state a quota far above the true one. No capture is
 * written without the row for `keys`, and it goes when any write finds the storage full. The row for `warning` goes
 * first, and its room is the user's time to choose.
 */
import type { IDBPDatabase, IDBPObjectStore } from 'idb';

export const RESERVE_STORE = 'reserve';
export const RESERVE_BYTES = { keys: 4 << 20, warning: 16 << 20 } as const;

type Purpose = keyof typeof RESERVE_BYTES;

export function isQuotaError(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'QuotaExceededError';
}

export async function holdReserve(
  store: IDBPObjectStore<unknown, string[], typeof RESERVE_STORE, 'readwrite'>,
  purpose: Purpose,
): Promise<void> {
  if ((await store.count(purpose)) > 0) return;
  // A Blob, since the browser would compress an array.
  await store.put(new Blob([new Uint8Array(RESERVE_BYTES[purpose])]), purpose);
}

/** Whether there was any to release. */
export async function releaseReserve(database: IDBPDatabase, purpose: Purpose): Promise<boolean> {
  if ((await database.count(RESERVE_STORE, purpose)) === 0) return false;
  await database.delete(RESERVE_STORE, purpose);
  return true;
}
