/**
 * Room that is held back by files of filler, since a browser may state a quota far above the true one. No capture is
 * written without the filler for `keys`, and it goes when any write finds the storage full. That for `warning` goes
 * first, and its room is the user's time to choose.
 */
import type { Files } from './files.js';

export const RESERVE_BYTES = { keys: 4 << 20, warning: 16 << 20 } as const;

type Purpose = keyof typeof RESERVE_BYTES;

/** Throws if there is no room for all of it, and then holds none. */
export function holdReserve(files: Files, purpose: Purpose): Promise<void> {
  const path = `reserve/${purpose}`;
  return files.lock(path, async () => {
    if ((await files.size(path)) === RESERVE_BYTES[purpose]) return;
    try {
      // Written out, since a file that is only made longer takes no room on the disk.
      await files.write(path, 0, new Uint8Array(RESERVE_BYTES[purpose]));
    } catch (error) {
      await files.remove(path);
      throw error;
    }
  });
}

/** Whether there was any to release. */
export function releaseReserve(files: Files, purpose: Purpose): Promise<boolean> {
  const path = `reserve/${purpose}`;
  return files.lock(path, async () => {
    if ((await files.size(path)) === undefined) return false;
    await files.remove(path);
    return true;
  });
}
