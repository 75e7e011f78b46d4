/** The figures of docs/limits.md for the room that captures leave in the browser's storage. */
import 'fake-indexeddb/auto';
import { expect, test, vi } from 'vitest';
import { StorageFull } from '../../src/lib/storage/capture-shelf.js';
import { openDatabase } from '../../src/lib/storage/database.js';
import { MemoryFiles } from '../rig/files.js';

const MIB = 2 ** 20;

test('captures warn 200 MiB before the last 64 MiB of the quota, and hold 4 and 16 MiB in reserve', async () => {
  const files = new MemoryFiles();
  const writeWith = async (quota: number) => {
    vi.stubGlobal('navigator', { storage: { estimate: async () => ({ quota, usage: 0 }) } });
    const shelf = (await openDatabase(() => {}, files)).captures!;
    const head = new Uint8Array();
    const capture = { id: 'a', startedMs: 0, frames: 1, bytes: 1, dropped: 0, devices: [], head };
    await shelf.write({ capture, segments: [{ first: 0, size: 1 }] }, new Uint8Array(1));
    return shelf.nearlyFull;
  };
  expect(await writeWith(264 * MIB + 1)).toBe(false);
  expect([await writeWith(264 * MIB), await writeWith(64 * MIB + 1)]).toEqual([true, true]);
  await expect(writeWith(64 * MIB)).rejects.toThrow(StorageFull);
  expect([await files.size('reserve/keys'), await files.size('reserve/warning')]).toEqual([
    4 * MIB,
    16 * MIB,
  ]);
});
