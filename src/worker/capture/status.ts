/** What the page is told of the captures. */
import type { Layout } from '../../lib/analysis/store/layout.js';
import type { DecryptStats } from '../../lib/analysis/keys/results.js';
import type { RoomStatus } from './recording.js';

export interface CaptureStatus {
  /** Another id means other frames at the same indexes. */
  id: number;
  showing: 'live' | 'file';
  frames: number;
  /** The number of rows in the list: the frames that the filter has let through so far. */
  rows: number;
  filter?: {
    text: string;
    /** Another one means that the rows are being found anew. */
    run: number;
    /** The number of frames that have been tested. */
    checked: number;
  };
  errors: number;
  /** Changes when frames that were read before may now read otherwise. */
  revision: string;
  /** The number of devices or interfaces that the frames came from. */
  sources: number;
  /** From 0 to 1 while the frames are being read with other keys, or another layout. */
  rereading?: number;
  /** While the errors and the map of a large file are still being counted: the number of frames that they cover. */
  counted?: number;
  decryption: DecryptStats;
  live: {
    frames: number;
    paused: boolean;
    /** Frames that were not kept because the capture was paused. */
    skipped: number;
    drops: number;
    lastDrop?: string;
    /** Whether frames are neither stored nor saved. */
    unsaved: boolean;
    room: RoomStatus;
    /** How many frames an undo of Clear would bring back. */
    cleared: number;
  };
  file?: FileStatus;
}

export interface FileStatus {
  name: string;
  frames: number;
  /** From 0 to 1 while it is being read. */
  progress?: number;
  problems: string[];
  /** Present if the file does not say what surrounds its frames. */
  layout?: Layout & { guess?: string };
}

/** Shared by all workspaces, so that the page never takes the demo's capture for the real one. */
const ids = new WeakMap<object, number>();
let nextId = 1;

export function idOf(thing: object): number {
  if (!ids.has(thing)) ids.set(thing, nextId++);
  return ids.get(thing)!;
}
