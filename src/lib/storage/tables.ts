import type { Table } from '../nodes/store.js';

export function memoryTable<T>(): Table<T> {
  const rows = new Map<string, T>();
  return {
    get: (key) => Promise.resolve(rows.get(key)),
    all: () => Promise.resolve([...rows.keys()].sort().map((key) => rows.get(key)!)),
    update: (key, change) =>
      new Promise((resolve) => {
        const row = change(rows.get(key));
        if (row === undefined) rows.delete(key);
        else rows.set(key, row);
        resolve(row);
      }),
  };
}

/** For keys, where there is no database: a key that ended with the page would lock its owner out of every node paired with it. */
export function refusingTable<T>(reason: string): Table<T> {
  return { ...memoryTable<T>(), update: () => Promise.reject(new Error(reason)) };
}

/** Locks that hold within this page alone. */
export function memoryLocks(): <T>(name: string, task: () => Promise<T>) => Promise<T> {
  const tails = new Map<string, Promise<unknown>>();
  return (name, task) => {
    const result = (tails.get(name) ?? Promise.resolve()).then(task);
    tails.set(
      name,
      result.catch(() => {}),
    );
    return result;
  };
}

/** Locks across tabs, whose names begin with `prefix`. A page from an insecure origin has none, and locks for itself alone. */
export function webLocks(prefix: string): ReturnType<typeof memoryLocks> {
  const locks = globalThis.navigator?.locks;
  return locks ? (name, task) => locks.request(prefix + name, task) : memoryLocks();
}
