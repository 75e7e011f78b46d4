import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../src/lib/storage/database.js';
import type { SavedFrame } from '../../src/lib/storage/saved-frames.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';

const frame = (byte: number): SavedFrame => ({
  name: 'ping',
  protocol: 'wpan',
  frames: [Uint8Array.of(2, 0, byte)],
});

function twoTabs() {
  globalThis.indexedDB = new IDBFactory();
  return Promise.all([openDatabase(() => {}), openDatabase(() => {})]);
}

describe.each([
  ['in the database', twoTabs],
  ['in memory', async () => Array(2).fill(memoryStorage())],
])('a saved frame %s', (_, open) => {
  test('is not overwritten by one that is saved under its name at the same moment', async () => {
    const [one, two] = await open();
    const results = await Promise.allSettled([one.putSavedFrame(frame(1)), two.putSavedFrame(frame(2))]);
    expect(results).toMatchObject([
      { status: 'fulfilled' },
      { reason: { message: expect.stringMatching(/Another tab.*“ping”/) } },
    ]);
    expect(await two.savedFrames()).toEqual([frame(1)]);
  });

  test('is replaced or deleted only from a list that shows it', async () => {
    const [one, two] = await open();
    await one.putSavedFrame(frame(1));
    await two.putSavedFrame(frame(2), frame(1));
    await expect(one.putSavedFrame(frame(3), frame(1))).rejects.toThrow('nothing was changed');
    await expect(one.deleteSavedFrame(frame(1))).rejects.toThrow('nothing was changed');
    const [current] = await one.savedFrames();
    expect(current).toEqual(frame(2));
    await one.deleteSavedFrame(current);
    expect(await two.savedFrames()).toEqual([]);
  });
});
