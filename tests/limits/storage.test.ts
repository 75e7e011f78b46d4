/** The figures of docs/limits.md for the room that captures leave in the browser's storage. */
import 'fake-indexeddb/auto';
import { openDB } from 'idb';
import { expect, test, vi } from 'vitest';
import { CaptureShelf, StorageFull } from '../../src/lib/storage/capture-shelf.js';
import { openDatabase } from '../../src/lib/storage/database.js';

const MIB = 2 ** 20;

test('captures warn 200 MiB before the last 64 MiB of the quota, and hold 4 and 16 MiB in reserve', async () => {
  await openDatabase(() => {});
  const database = await openDB('framedeck');
  const writeWith = async (quota: number) => {
    vi.stubGlobal('navigator', { storage: { estimate: async () => ({ quota, usage: 0 }) } });
    const shelf = new CaptureShelf(() => database);
    const head = new Uint8Array();
    await shelf.write(
      { id: 'a', startedMs: 0, frames: 1, bytes: 1, dropped: 0, devices: [], head },
      0,
      new Uint8Array(1),
    );
    return shelf.nearlyFull;
  };
  expect(await writeWith(264 * MIB + 1)).toBe(false);
  expect([await writeWith(264 * MIB), await writeWith(64 * MIB + 1)]).toEqual([true, true]);
  await expect(writeWith(64 * MIB)).rejects.toThrow(StorageFull);
  expect((await database.getAll('reserve')).map(({ size }) => size)).toEqual([4 * MIB, 16 * MIB]);
});
