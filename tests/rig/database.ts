/** What a page has stored: its whole IndexedDB database as JSON and back, and its captures. */
import type { Page } from '@playwright/test';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Dump {
  version: number;
  stores: Record<string, { keyPath: string | null; rows: [key: unknown, value: unknown][] }>;
}

/** Bytes become `{ $hex }`, a bigint `{ $bigint }`, and a Blob, which is only ever filler, `{ $zeros }`. */
export async function dumpDatabase(page: Page, only?: string[]): Promise<Dump> {
  const json = await page.evaluate(async (only) => {
    const result = <T>(request: IDBRequest<T>) =>
      new Promise<T>((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await result(indexedDB.open('framedeck'));
    const stores = {};
    for (const name of only ?? database.objectStoreNames) {
      const store = database.transaction(name).objectStore(name);
      const [keys, values] = await Promise.all([result(store.getAllKeys()), result(store.getAll())]);
      stores[name] = { keyPath: store.keyPath, rows: keys.map((key, i) => [key, values[i]]) };
    }
    database.close();
    return JSON.stringify({ version: database.version, stores }, (_, value) => {
      if (typeof value === 'bigint') return { $bigint: String(value) };
      if (value instanceof Blob) return { $zeros: value.size };
      if (!(value instanceof Uint8Array)) return value;
      return { $hex: Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join('') };
    });
  }, only);
  return JSON.parse(json);
}

/** For a page of the app's origin that is not the app, where there is no database yet. */
export function loadDatabase(page: Page, dump: Dump) {
  return page.evaluate(async (json) => {
    const { version, stores }: Dump = JSON.parse(json, (_, value) => {
      if (value?.$bigint) return BigInt(value.$bigint);
      if (value?.$zeros) return new Blob([new Uint8Array(value.$zeros)]);
      if (value?.$hex === undefined) return value;
      return Uint8Array.from(value.$hex.match(/../g) ?? [], (byte: string) => parseInt(byte, 16));
    });
    const request = indexedDB.open('framedeck', version);
    request.onupgradeneeded = () => {
      for (const [name, { keyPath, rows }] of Object.entries(stores)) {
        const store = request.result.createObjectStore(name, { keyPath });
        for (const [key, value] of rows) store.put(value, keyPath ? undefined : (key as IDBValidKey));
      }
    };
    await new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onerror: reject }));
    request.result.close();
  }, JSON.stringify(dump));
}

/** The number of frames of each capture that is stored in files. */
export function filedCaptures(page: Page) {
  return page.evaluate(async () => {
    const root = await navigator.storage.getDirectory();
    const captures = await root.getDirectoryHandle('captures').catch(() => undefined);
    const counts: number[] = [];
    for await (const [id, folder] of captures?.entries() ?? []) {
      await navigator.locks.request(`framedeck/files/captures/${id}`, async () => {
        const indexes: { revision: number; capture: { frames: number } }[] = [];
        for await (const [name, file] of (folder as FileSystemDirectoryHandle).entries()) {
          if (!name.startsWith('index')) continue;
          const json = await (await (file as FileSystemFileHandle).getFile()).slice(8).text();
          if (json) indexes.push(JSON.parse(json.replaceAll('\0', '')));
        }
        const [newest] = indexes.sort((a, b) => b.revision - a.revision);
        if (newest) counts.push(newest.capture.frames);
      });
    }
    return counts.sort((a, b) => a - b);
  });
}

/** Flips a byte of the log of a closed profile's IndexedDB, which makes Chromium discard the database. */
export function damageDatabase(profile: string) {
  const folder = join(profile, 'Default/IndexedDB');
  const names = readdirSync(folder, { recursive: true }) as string[];
  const log = join(
    folder,
    names.find((name) => name.endsWith('.log'))!,
  );
  const bytes = readFileSync(log);
  // In the first record's content: a wrong length could pass for the end of the log.
  bytes[10] ^= 0xff;
  writeFileSync(log, bytes);
}
