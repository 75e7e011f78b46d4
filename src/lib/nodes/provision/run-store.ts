/** What is kept of a run, so that it can go on after a reload. There is one at a time. */
import type { Table } from '../store.js';
import type { Profile } from './profile.js';

export const CURRENT_RUN = 'current';
export const RUN_BOX = 'run';

export interface RunRecord {
  /** It also tells this run's outcomes from an earlier one's. */
  startedMs: number;
  title: string;
  nodes: { nodeId: string; row: number }[];
  /** The jobs as JSON, sealed by the vault. It goes once every node is verified or skipped. */
  box?: Uint8Array;
  /** The USB ids of the devices that it has used, which are connected again when it goes on. */
  usbIds: string[];
  /** The profile whose values went into the jobs, and its stamp at that time. */
  profile?: { name: string; stamp: string };
}

/** It holds no secret. A node with none is waiting. */
export interface Outcome {
  nodeId: string;
  runStartedMs: number;
  state: 'waiting' | 'verified' | 'failed' | 'question' | 'skipped';
  reason?: string;
  timeMs?: number;
  /** In hex: the key that the question is about, and whether the user has accepted it. */
  otherKey?: { key: string; fingerprint: string; accepted: boolean };
  /** In hex: the key that the node showed at its last turn. A device that shows another gets a turn of its own. */
  shownKey?: string;
  /** Set before a write: the revision that shows that it was carried out. */
  expectedRevision?: number;
  /** By key, in words, as read back. */
  readBack?: [key: string, value: string][];
  via?: string;
  name?: string;
}

export interface ProvisionStore {
  profiles: Table<Profile>;
  runs: Table<RunRecord>;
  outcomes: Table<Outcome>;
}
