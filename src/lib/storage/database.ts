import { type IDBPDatabase, openDB } from 'idb';
import type { Table } from '../nodes/store.js';
import { CaptureRows } from './capture-rows.js';
import { CaptureShelf } from './capture-shelf.js';
import { type Files, isQuotaError, privateFiles } from './files.js';
import { LossWatch, hadDatabase } from './loss.js';
import { releaseReserve } from './reserve.js';
import { type SavedFrame, swapSavedFrame } from './saved-frames.js';
import type { Storage } from './storage.js';
import { webLocks } from './tables.js';
import type { VaultRecord } from './vault.js';

export const DATABASE_NAME = 'framedeck';

/** Step n takes a database from version n to n + 1. A released step never changes. */
const MIGRATIONS: readonly ((database: IDBPDatabase) => void)[] = [
  (database): void => {
    database.createObjectStore('settings');
    database.createObjectStore('savedFrames', { keyPath: 'name' });
  },
  (database): void => {
    for (const name of ['vault', 'hosts', 'sessions', 'secrets', 'log']) database.createObjectStore(name);
  },
  (database): void => void database.createObjectStore('frameCounters'),
  (database): void => {
    for (const name of ['profiles', 'runs', 'outcomes']) database.createObjectStore(name);
  },
  (database): void => {
    for (const name of ['captures', 'capturePieces', 'reserve']) database.createObjectStore(name);
  },
];

const ENDS = {
  superseded: {
    reason: 'a newer version of Framedeck has stored data here',
    advice: 'This one leaves it alone, and stores nothing. Reload to get the newer one',
  },
  cleared: {
    reason: 'the browser has cleared or closed Framedeck’s storage',
    advice:
      'Nothing more is stored, and the offline copy may be gone. Save what you need, then reload. If your keys are gone, restore a back-up',
  },
} as const;

/** This page cannot use the database, and will not until it is reloaded. */
export class StorageGone extends Error {
  /** As part of a sentence. */
  readonly reason: string;

  constructor(end: keyof typeof ENDS) {
    const { reason, advice } = ENDS[end];
    super(`${reason[0]!.toUpperCase()}${reason.slice(1)}. ${advice}.`);
    this.reason = reason;
  }
}

/**
 * Rejects with `StorageGone`, and changes nothing, if a later version of the app made the database. `onGone` is called
 * when such a version opens it in another tab, which is not kept waiting, and when the browser clears it.
 */
export async function openDatabase(
  onGone: (gone: StorageGone) => void,
  files: Files = privateFiles(),
): Promise<Storage> {
  // Read first, since a tab that starts beside this one sets the marker as soon as the database is made.
  const expected = await hadDatabase(files);
  let made = false;
  let gone: StorageGone | undefined;
  const end = (why: keyof typeof ENDS): void => {
    database.close();
    onGone((gone ??= new StorageGone(why)));
  };
  const database = await openDB(DATABASE_NAME, MIGRATIONS.length, {
    upgrade(upgrading, oldVersion): void {
      made = oldVersion === 0;
      for (const migrate of MIGRATIONS.slice(oldVersion)) migrate(upgrading);
    },
    blocking: (_, wantedVersion) => end(wantedVersion === null ? 'cleared' : 'superseded'),
    terminated: () => end('cleared'),
  }).catch((error: unknown) => {
    throw error instanceof DOMException && error.name === 'VersionError'
      ? new StorageGone('superseded')
      : error;
  });
  const connection = (): IDBPDatabase => {
    if (gone) throw gone;
    return database;
  };
  const ownFiles = (): Files => {
    if (gone) throw gone;
    return files;
  };
  const captureRows = new CaptureRows(connection);
  const store = writerTo(
    connection,
    async () => (await releaseReserve(files, 'keys')) || captureRows.releaseReserve(),
  );
  const table = <T>(name: string): Table<T> => tableIn(connection, store, name);
  const vault = table<VaultRecord>('vault');
  const lossWatch = new LossWatch(ownFiles, vault, expected && made);
  return {
    vault: {
      ...vault,
      async update(key, change) {
        const row = await vault.update(key, change);
        // The vault is stored, whatever becomes of its marker.
        await lossWatch.check().catch(() => {});
        return row;
      },
    },
    hosts: table('hosts'),
    sessions: table('sessions'),
    secrets: table('secrets'),
    log: table('log'),
    frameCounters: table('frameCounters'),
    profiles: table('profiles'),
    runs: table('runs'),
    outcomes: table('outcomes'),
    captures: new CaptureShelf(ownFiles, captureRows),
    lossWatch,
    lock: webLocks('framedeck/'),
    setting: async (key) => (await connection().get('settings', key)) as object | undefined,
    putSetting: (key, value) => store(async (open) => void (await open.put('settings', value, key))),
    savedFrames: async () => (await connection().getAll('savedFrames')) as SavedFrame[],
    putSavedFrame: (frame, replacing) => store((open) => swapSavedFrame(open, frame.name, replacing, frame)),
    deleteSavedFrame: (frame) => store((open) => swapSavedFrame(open, frame.name, frame)),
  };
}

type Writer = <T>(write: (database: IDBPDatabase) => Promise<T>) => Promise<T>;

function tableIn<T>(connection: () => IDBPDatabase, store: Writer, name: string): Table<T> {
  return {
    get: async (key) => (await connection().get(name, key)) as T | undefined,
    all: async () => (await connection().getAll(name)) as T[],
    update: <Result extends T | undefined>(key: string, change: (old: T | undefined) => Result) =>
      store(async (database) => {
        // Strict, or the browser may call a write done while it is still in a cache that a power cut would empty.
        const { store: rows, done } = database.transaction(name, 'readwrite', { durability: 'strict' });
        const write = async (): Promise<Result> => {
          const row = change((await rows.get(key)) as T | undefined);
          await (row === undefined ? rows.delete(key) : rows.put(row, key));
          return row;
        };
        return (await Promise.all([write(), done]))[0];
      }),
  };
}

/** Tries once more if `makeRoom` has freed any, and gives a failure the words that the browser's error lacks. */
function writerTo(connection: () => IDBPDatabase, makeRoom: () => Promise<boolean>): Writer {
  return async (write) => {
    try {
      return await write(connection()).catch(async (error: unknown) => {
        if (isQuotaError(error) && (await makeRoom())) return write(connection());
        throw error;
      });
    } catch (error) {
      if (!(error instanceof DOMException)) throw error;
      const why = isQuotaError(error)
        ? 'its storage is full. Delete saved captures, or free some disk space'
        : error.message;
      throw new Error(`The browser could not store this: ${why}`, { cause: error });
    }
  };
}
