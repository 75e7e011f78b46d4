/** Keeps one tab from overwriting or deleting a saved frame that it has not seen. */
import type { IDBPDatabase } from 'idb';
import type { Transmission } from '../analysis/store/records.js';

export interface SavedFrame extends Transmission {
  name: string;
  /** The text of a form that bytes do not stand for, since each sending makes new ones. It has no key. */
  typed?: { form: string; draft: object };
}

/** Throws unless what is stored under a name is what the user saw there. */
export function checkAsSeen(stored: SavedFrame | undefined, seen: SavedFrame | undefined): void {
  // If another tab has deleted it, there is nothing to lose.
  if (!stored || JSON.stringify(stored) === JSON.stringify(seen)) return;
  throw new Error(
    `Another tab has saved a frame as “${stored.name}”, so nothing was changed. The list now has that frame`,
  );
}

/** Checks and writes in one transaction. With no `next`, it deletes. */
export async function swapSavedFrame(
  database: IDBPDatabase,
  name: string,
  seen?: SavedFrame,
  next?: SavedFrame,
): Promise<void> {
  const { store, done } = database.transaction('savedFrames', 'readwrite');
  const write = async (): Promise<void> => {
    checkAsSeen((await store.get(name)) as SavedFrame | undefined, seen);
    await (next ? store.put(next) : store.delete(name));
  };
  await Promise.all([write(), done]);
}
