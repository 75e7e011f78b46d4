import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { deleteDB, openDB } from 'idb';
import { beforeEach, expect, test, vi } from 'vitest';
import { openDatabase } from '../../src/lib/storage/database.js';
import { Preferences } from '../../src/worker/preferences.js';
import { MemoryFiles } from '../rig/files.js';

beforeEach(() => void (globalThis.indexedDB = new IDBFactory()));

test('a database of version 1 opens whole', async () => {
  const frame = { name: 'ping', protocol: 'wpan', frames: [Uint8Array.of(2, 0, 1)] };
  const port = {
    driver: 'commune',
    baudRate: 9600,
    flowControl: 'none',
    framing: 'slip',
    lastBaudRate: 9600,
  };
  const radio = {
    channel: 20,
    powerDbm: -8,
    mode: 'node',
    pan: 0x1234,
    shortAddress: 1,
    extendedAddress: 5n,
  };
  const old = await openDB('framedeck', 1, {
    upgrade(database) {
      const settings = database.createObjectStore('settings');
      void settings.put(port, 'port/2341:0043');
      void settings.put(radio, 'radio/00:00:00:00:00:00:00:07');
      void settings.put({ channel: 25 }, 'last-channel');
      void database.createObjectStore('savedFrames', { keyPath: 'name' }).put(frame);
    },
  });
  old.close();

  const storage = await openDatabase(() => {});
  const preferences = new Preferences(storage, expect.unreachable);
  expect(await storage.hosts.all()).toEqual([]);
  expect(await storage.savedFrames()).toEqual([frame]);
  expect(await preferences.port('2341:0043')).toEqual({ ...port, communeId: 0 });
  expect(await preferences.radio(7n)).toEqual(radio);
  expect(await preferences.radio(8n)).toMatchObject({ channel: 25, mode: 'sniff' });
});

test('a database of version 2 keeps its nodes, and gains the later stores', async () => {
  const host = { nodeId: 'f4ce36001b7a0042', name: 'North', model: 'valve', addresses: ['commune:66'] };
  const old = await openDB('framedeck', 2, {
    upgrade(database) {
      database.createObjectStore('savedFrames', { keyPath: 'name' });
      for (const name of ['settings', 'vault', 'sessions', 'secrets', 'log']) {
        database.createObjectStore(name);
      }
      void database.createObjectStore('hosts').put(host, host.nodeId);
    },
  });
  old.close();

  const { hosts, frameCounters, profiles, runs, outcomes } = await openDatabase(() => {});
  expect(await Promise.all([profiles.all(), runs.all(), outcomes.all()])).toEqual([[], [], []]);
  await frameCounters.update('own', () => ({ address: 5n, next: 7 }));
  expect([await hosts.all(), await frameCounters.all()]).toEqual([[host], [{ address: 5n, next: 7 }]]);
});

test('a database of version 4 keeps its counter, and gains a shelf for captures', async () => {
  const counter = { address: 5n, next: 0x1234 };
  const old = await openDB('framedeck', 4, {
    upgrade(database) {
      database.createObjectStore('savedFrames', { keyPath: 'name' });
      for (const name of 'settings vault hosts sessions secrets log profiles runs outcomes'.split(' ')) {
        database.createObjectStore(name);
      }
      void database.createObjectStore('frameCounters').put(counter, 'own');
    },
  });
  old.close();

  const { frameCounters, captures } = await openDatabase(() => {}, new MemoryFiles());
  const row = { id: 'a', startedMs: 1, frames: 1, bytes: 3, dropped: 0, devices: [], head: Uint8Array.of(1) };
  await captures!.write({ capture: row, segments: [{ first: 0, size: 2 }] }, Uint8Array.of(2, 3));
  expect([await frameCounters.all(), await captures!.list()]).toEqual([[counter], [row]]);
  const bytes: number[] = [];
  for await (const chunk of (await captures!.file('a')).chunks) bytes.push(...chunk);
  expect(bytes).toEqual([1, 2, 3]);
});

test('a later version is let in, and its database is then refused untouched', async () => {
  const superseded = vi.fn();
  await openDatabase(superseded);
  (await openDB('framedeck', 99)).close();
  expect(superseded).toHaveBeenCalledOnce();
  await expect(openDatabase(() => {})).rejects.toThrow('A newer version of Framedeck');
  expect((await openDB('framedeck')).version).toBe(99);
});

test.each([
  ['a later version', 'A newer version', () => openDB('framedeck', 99)],
  ['deletion', 'has cleared', () => deleteDB('framedeck')],
])('after %s, every use of the database says why it fails', async (_, reason, end) => {
  const storage = await openDatabase(() => {});
  await end();
  for (const use of [
    () => storage.hosts.all(),
    () => storage.hosts.update('a', () => undefined),
    () => storage.putSetting('a', {}),
    () => storage.savedFrames(),
    () => storage.captures!.list(),
    () => storage.captures!.delete('a'),
    () => storage.lossWatch!.check(),
  ]) {
    await expect(use()).rejects.toThrow(reason);
  }
});

test('a saved frame or a setting that finds no room says so, though the browser’s error has no words', async () => {
  const storage = await openDatabase(() => {});
  const put = vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(() => {
    throw new DOMException('', 'QuotaExceededError');
  });
  await expect(storage.putSavedFrame({ name: 'a', protocol: 'wpan', frames: [] })).rejects.toThrow(
    'storage is full',
  );
  await expect(storage.putSetting('a', {})).rejects.toThrow('storage is full');
  put.mockRestore();
});

test('a row is written strictly, and a full disk is named and leaves it as it was', async () => {
  const { secrets } = await openDatabase(() => {});
  const row = { name: 'a', box: Uint8Array.of(1) };
  const transaction = vi.spyOn(IDBDatabase.prototype, 'transaction');
  await secrets.update('a', () => row);
  expect(transaction).toHaveBeenCalledWith('secrets', 'readwrite', { durability: 'strict' });
  vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementationOnce(() => {
    throw new DOMException('', 'QuotaExceededError');
  });
  await expect(secrets.update('a', () => ({ ...row, box: Uint8Array.of(2) }))).rejects.toThrow(
    'storage is full',
  );
  expect(await secrets.all()).toEqual([row]);
});

test('two tabs that count at once never get the same number', async () => {
  const tabs = [await openDatabase(() => {}), await openDatabase(() => {})];
  const counts = Array.from({ length: 20 }, (_, i) =>
    tabs[i % 2]!.sessions.update('a', (old) => ({ ...old!, n: (old?.n ?? 0) + 1 })),
  );
  expect(new Set((await Promise.all(counts)).map(({ n }) => n)).size).toBe(20);
});
