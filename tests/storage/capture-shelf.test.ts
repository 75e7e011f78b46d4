import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { openDB } from 'idb';
import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { openDatabase } from '../../src/lib/storage/database.js';
import { dataPath } from '../rig/data.js';
import { MemoryFiles, wholeOf } from '../rig/files.js';

const MIB = 1 << 20;
const HEAD = Uint8Array.of(0xa1, 0xa2);

let files: MemoryFiles;
beforeEach(() => {
  globalThis.indexedDB = new IDBFactory();
  files = new MemoryFiles();
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

const openShelf = async () => (await openDatabase(() => {}, files)).captures!;
const contentOf = async (id: string) => wholeOf(await (await openShelf()).file(id));
const rowOf = (id: string, frames: number, bytes: number, dropped = 0) => ({
  ...{ id, startedMs: 1, frames, dropped, devices: ['Radio'], head: HEAD },
  bytes: HEAD.length + bytes,
});

describe('a capture whose browser is killed', () => {
  /** Each byte stands for a frame. */
  const indexOf = (size: number) => ({ capture: rowOf('a', size, size), segments: [{ first: 0, size }] });

  test('at any byte of a write opens up to its last whole piece', async () => {
    const [writer, reader] = [await openShelf(), await openShelf()];
    await writer.write(indexOf(2), Uint8Array.of(1, 2));
    await writer.write(indexOf(3), Uint8Array.of(3));
    const before = [...files.stored];
    const seen = new Set<string>();
    for (let steps = 0, done = false; !done; steps++) {
      for (const [path, bytes] of before) files.stored.set(path, bytes);
      files.stepsLeft = steps;
      done = await writer.write(indexOf(6), Uint8Array.of(4, 5, 6)).then(
        () => true,
        () => false,
      );
      const [{ frames }] = await reader.list();
      seen.add(`${frames}: ${(await wholeOf(await reader.file('a'))).toString('hex')}`);
    }
    expect([...seen]).toEqual(['3: a1a2010203', '6: a1a2010203040506']);
  });

  test('while its oldest frames are dropped opens with the rest', async () => {
    const shelf = await openShelf();
    const segments = [0, 2].map((first) => ({ first, size: 2 }));
    await shelf.write(indexOf(2), Uint8Array.of(1, 2));
    await shelf.write({ capture: rowOf('a', 4, 4), segments }, Uint8Array.of(3, 4));
    files.stepsLeft = 20;
    const trimmed = shelf.trim({ capture: rowOf('a', 2, 2, 2), segments: segments.slice(1) });
    await expect(trimmed).rejects.toThrow('Cut off');
    expect((await contentOf('a')).toString('hex')).toBe('a1a20304');
  });

  test('while it is deleted gives its room back at the next start', async () => {
    const shelf = await openShelf();
    await shelf.write(indexOf(2), Uint8Array.of(1, 2));
    files.stepsLeft = 1;
    await expect(shelf.delete('a')).rejects.toThrow('Cut off');
    files.stepsLeft = Infinity;
    await (await openShelf()).migrate(async () => {});
    expect(files.namesIn('captures')).toEqual([]);
  });
});

describe('a capture that release 0.1 left in the database', () => {
  const migrate = async () => (await openShelf()).migrate(async () => {});
  const rowCounts = async () => {
    const database = await openDB('framedeck');
    return Promise.all(['captures', 'capturePieces', 'reserve'].map((name) => database.count(name)));
  };

  /** Stores pieces of these sizes as that release does, and returns the file that they make. */
  async function leave(id: string, sizes: number[]) {
    await openShelf();
    const database = await openDB('framedeck');
    const pieces = sizes.map((size, i) => new Uint8Array(size).fill(i + 1));
    for (const [i, piece] of pieces.entries()) await database.put('capturePieces', piece, [id, i * 7]);
    const whole = Buffer.concat([HEAD, ...pieces]);
    await database.put('captures', rowOf(id, sizes.length * 7, whole.length - HEAD.length), id);
    await database.put('reserve', new Blob(['filler']), 'keys');
    return whole;
  }

  test('is moved to files byte for byte, and its rows and filler go', async () => {
    const { stores } = JSON.parse(readFileSync(dataPath('release-0.1/database.json'), 'utf8'), (_, value) =>
      value?.$hex === undefined ? value : Uint8Array.from(Buffer.from(value.$hex, 'hex')),
    );
    const shelf = await openShelf();
    const database = await openDB('framedeck');
    for (const name of ['captures', 'capturePieces', 'reserve']) {
      for (const [key, value] of stores[name].rows) await database.put(name, value, key);
    }
    await migrate();
    const [[id, row]] = stores.captures.rows;
    const pieces = stores.capturePieces.rows.map(([, piece]) => piece);
    expect([await rowCounts(), await shelf.list()]).toEqual([[0, 0, 0], [row]]);
    expect(await contentOf(id)).toEqual(Buffer.concat([row.head, ...pieces]));
  });

  test('is whole wherever the move is cut off, and is moved at the next start', async () => {
    const whole = await leave('a', [MIB, 300, 500]);
    for (const steps of [0, 1000, MIB, MIB + 400, MIB + 800, MIB + 850, MIB + 1500]) {
      files.stepsLeft = steps;
      await migrate().catch(() => {});
      expect(await rowCounts()).toEqual([1, 3, 0]);
      expect([(await (await openShelf()).list()).length, whole.equals(await contentOf('a'))]).toEqual([
        1,
        true,
      ]);
    }
    files.stepsLeft = Infinity;
    await migrate();
    expect([await rowCounts(), whole.equals(await contentOf('a'))]).toEqual([[0, 0, 0], true]);
  });

  test('is listed once if the move is cut off between the copy and the delete, and is deleted whole', async () => {
    await leave('a', [300]);
    const { delete: remove } = IDBObjectStore.prototype;
    const cut = vi.spyOn(IDBObjectStore.prototype, 'delete').mockImplementation(function (
      this: IDBObjectStore,
      key,
    ) {
      if (this.name === 'reserve') return remove.call(this, key);
      throw new Error('Cut off');
    });
    await migrate();
    cut.mockRestore();
    const shelf = await openShelf();
    expect([await rowCounts(), files.namesIn('captures')]).toEqual([
      [1, 1, 0],
      ['0', 'index-0'],
    ]);
    expect(await shelf.list()).toHaveLength(1);
    await shelf.delete('a');
    expect([await rowCounts(), files.namesIn('captures')]).toEqual([[0, 0, 0], []]);
  });

  test.each([
    ['says', () => vi.stubGlobal('navigator', { storage: { estimate: async () => ({ quota: 65 * MIB }) } })],
    ['turns out', () => (files.quota = 21.5 * MIB)],
  ])(
    'stays usable there if the storage %s to have no room for two copies, while a small one moves',
    async (_, fill) => {
      const [large, small] = [await leave('large', [MIB, MIB]), await leave('small', [300])];
      fill();
      await migrate();
      expect([await rowCounts(), await files.list('captures')]).toEqual([[1, 2, 0], ['small']]);
      expect([large.equals(await contentOf('large')), small.equals(await contentOf('small'))]).toEqual([
        true,
        true,
      ]);
      await (await openShelf()).delete('large');
      expect(await rowCounts()).toEqual([0, 0, 0]);
    },
  );

  test('is moved only when its tab has stopped writing it, and holds up no other', async () => {
    await leave('a', [300]);
    await leave('b', [200]);
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    const migrating = (await openShelf()).migrate(async (id) => id === 'a' && ended);
    await expect.poll(rowCounts).toEqual([1, 1, 0]);
    const whole = await leave('a', [300, 500]);
    end();
    await migrating;
    expect([await rowCounts(), await contentOf('a')]).toEqual([[0, 0, 0], whole]);
  });

  test('is moved once by two tabs that start together', async () => {
    const whole = await leave('a', [300, 500]);
    await Promise.all([migrate(), migrate()]);
    expect([await rowCounts(), await contentOf('a')]).toEqual([[0, 0, 0], whole]);
  });

  test('is read whole though it is moved meanwhile', async () => {
    const whole = await leave('a', [300, MIB, MIB, MIB]);
    const parts: Uint8Array[] = [];
    for await (const chunk of (await (await openShelf()).file('a')).chunks) {
      if (parts.push(chunk) === 2) await migrate();
    }
    expect([await rowCounts(), whole.equals(Buffer.concat(parts))]).toEqual([[0, 0, 0], true]);
  });

  test('gives up that release’s filler for a key that finds no room', async () => {
    await leave('a', [300]);
    const { secrets } = await openDatabase(() => {}, files);
    vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementationOnce(() => {
      throw new DOMException('', 'QuotaExceededError');
    });
    await secrets.update('a', () => ({ name: 'a', box: HEAD }));
    expect([await rowCounts(), await secrets.all()]).toEqual([[1, 1, 0], [{ name: 'a', box: HEAD }]]);
  });
});
