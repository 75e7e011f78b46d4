import type { ProvisionStore } from '../nodes/provision/run-store.js';
import type { NodeStore, Table } from '../nodes/store.js';
import type { CaptureShelf } from './capture-shelf.js';
import type { CounterRecord } from './frame-counters.js';
import type { LossWatch } from './loss.js';
import { type SavedFrame, checkAsSeen } from './saved-frames.js';
import { memoryLocks, memoryTable } from './tables.js';
import type { VaultRecord } from './vault.js';

/** What outlives the page. */
export interface Storage extends NodeStore, ProvisionStore {
  vault: Table<VaultRecord>;
  frameCounters: Table<CounterRecord>;
  /** Absent where nothing outlasts the page. */
  captures?: CaptureShelf;
  /** Absent there too. */
  lossWatch?: LossWatch;
  /** A stored setting is whatever an earlier version wrote, so lay it over the defaults. */
  setting(key: string): Promise<object | undefined>;
  putSetting(key: string, value: object): Promise<void>;
  /** In the order of their names. */
  savedFrames(): Promise<SavedFrame[]>;
  /** Rejects if another frame than `replacing` has that name, as when a second tab has saved one. */
  putSavedFrame(frame: SavedFrame, replacing?: SavedFrame): Promise<void>;
  /** Rejects if another frame has taken its name. */
  deleteSavedFrame(frame: SavedFrame): Promise<void>;
}

/** Storage that ends with the page: for the demo, and for when the database cannot be opened. */
export function memoryStorage(table: <T>() => Table<T> = memoryTable): Storage {
  const settings = new Map<string, object>();
  const frames = memoryTable<SavedFrame>();
  const swap = async (name: string, seen?: SavedFrame, next?: SavedFrame): Promise<void> =>
    void (await frames.update(name, (stored) => (checkAsSeen(stored, seen), next)));
  return {
    vault: table(),
    hosts: table(),
    sessions: table(),
    secrets: table(),
    log: table(),
    frameCounters: table(),
    profiles: table(),
    runs: table(),
    outcomes: table(),
    lock: memoryLocks(),
    setting: (key) => Promise.resolve(settings.get(key)),
    putSetting: (key, value) => Promise.resolve(void settings.set(key, value)),
    savedFrames: () => frames.all(),
    putSavedFrame: (frame, replacing) => swap(frame.name, replacing, frame),
    deleteSavedFrame: (frame) => swap(frame.name, frame),
  };
}
