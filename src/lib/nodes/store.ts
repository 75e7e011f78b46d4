/** What the node link keeps, and what it asks of a storage. */
import { equalBytes } from '../codecs/core/bytes.js';
import { nodeLink } from '../codecs/index.js';
import type { Identity } from './identity.js';

/** A node's settings as they were last read. */
export interface Snapshot {
  settings: nodeLink.Setting[];
  /** In the order of `settings`. A secret's is one byte: whether it is set. */
  values: Uint8Array[];
  revision: number;
  /** While this is not 0, the values are on trial, and not the stored ones. */
  trialId: number;
  readMs: number;
  /** No network key that it was given over an earlier revision can still be its own. Absent if that is not known. */
  keySince?: number;
}

/** A known node. Nothing in it is secret, and nothing in it comes from an open message but by the user's act. */
export interface Host {
  nodeId: string;
  /** Its ST index. There are 127, so it may have none. */
  alias?: number;
  name: string;
  model: string;
  /** The key that the node has proved to hold. */
  key?: Uint8Array;
  /** A key from a pairing that may not have ended, or that the user has accepted. It replaces `key` once proved. */
  newKey?: Uint8Array;
  /** The public key of ours that the node knows. */
  operator?: Uint8Array;
  /** Set while it is being moved to a new identity, and may still admit a retired one. */
  moving?: true;
  /** Where it answered last, then where else it may be. */
  addresses: string[];
  lastSeenMs?: number;
  snapshot?: Snapshot;
  /** The node's revision by a shared list, and the `readMs` of the snapshot that this outdates. It is void after the next reading. */
  listed?: { revision: number; overReadMs?: number };
  /** The profile that it was given, its number in that, and the keys for which its sheet had other values. */
  profile?: { name: string; n: number; overridden: string[] };
}

export interface StoredSession {
  id: Uint8Array;
  operator: Uint8Array;
  /** The handshake hash and both keys, sealed by the vault. */
  box: Uint8Array;
  /** The last counter that was handed out. */
  n: number;
}

/** A setup code, a network key or a profile's secret, sealed by the vault. */
export interface StoredSecret {
  name: string;
  box: Uint8Array;
  /**
   * Of a network key, so that it is recognised while the vault is locked. Empty where a node's key was taken away.
   * Release 0.1 stored none.
   */
  keyId?: string;
  /** Of a setup code: its node was reset from here, and has not been paired here since. */
  released?: true;
}

export interface LogEntry {
  timeMs: number;
  nodeId: string;
  nodeName: string;
  /** The fingerprint of the key that signed. */
  operator: string;
  action: string;
  /** `unknown` also stays on an entry whose console stopped before the end. */
  outcome: 'done' | 'failed' | 'unknown';
  detail?: string;
}

export interface Table<T> {
  get(key: string): Promise<T | undefined>;
  /** In the order of their keys. */
  all(): Promise<T[]>;
  /** Reads, changes and writes as one step, also among tabs, and resolves once that is on disk. `undefined` deletes. */
  update<Result extends T | undefined>(key: string, change: (old: T | undefined) => Result): Promise<Result>;
}

export interface NodeStore {
  hosts: Table<Host>;
  sessions: Table<StoredSession>;
  secrets: Table<StoredSecret>;
  log: Table<LogEntry>;
  /** Runs `task` while no other, in any tab, runs under this name. */
  lock<T>(name: string, task: () => Promise<T>): Promise<T>;
}

/** The unlocked vault, lent for one action that the user has allowed up to `level`. */
export interface Grant {
  level: 1 | 2 | 3;
  /** The current one first. */
  identities: readonly [Identity, ...Identity[]];
  /** A box opens only under the name that it was sealed with. */
  seal(name: string, plain: Uint8Array): Uint8Array;
  open(name: string, box: Uint8Array): Uint8Array | undefined;
}

export interface NodeDeps {
  store: NodeStore;
  nowMs(): number;
  random(length: number): Uint8Array;
}

export const setupCodeName = (nodeId: string): string => `setup-code/${nodeId}`;

/** A network key is kept under this and the revision that it was written over. Without an id: what all of them start with. */
export const networkKeyPrefix = (nodeId?: string): string => `network-key/${nodeId ? `${nodeId}/` : ''}`;

/** A key that the user has pasted is kept under this and a random part. */
export const PASTED_KEY_PREFIX = `${networkKeyPrefix()}pasted/`;

/** The node that was given the key of this name, and at which revision. Nothing for any other secret. */
export function givenKeyOf(name: string): { nodeId: string; revision: number } | undefined {
  const [, nodeId, revision] = /^network-key\/([\da-f]{16})\/(\d+)/.exec(name) ?? [];
  return nodeId === undefined ? undefined : { nodeId, revision: Number(revision) };
}

/** A secret's `keyId`, from the value of a node's `radio.key`. */
export function storedKeyId(key: Uint8Array): string {
  return key.length === nodeLink.NETWORK_KEY_BYTES ? nodeLink.keyIdOf(key) : '';
}

/** The same value again leaves the box as it is, so that a back-up which has it stays up to date. */
export async function putSecret(
  store: NodeStore,
  grant: Grant,
  name: string,
  plain: Uint8Array,
  keyId: string | undefined = givenKeyOf(name) && storedKeyId(plain),
): Promise<void> {
  await store.secrets.update(name, (stored) => {
    const old = stored && grant.open(name, stored.box);
    return { name, box: old && equalBytes(old, plain) ? stored.box : grant.seal(name, plain), keyId };
  });
}

/**
 * Overwrites nothing, and returns the record that now has the value. If the name holds another value, a network key goes
 * under the name and its `keyId`, and any other secret is not stored.
 */
export async function addSecret(
  store: NodeStore,
  grant: Grant,
  name: string,
  plain: Uint8Array,
  keyId: string | undefined = givenKeyOf(name) && storedKeyId(plain),
): Promise<StoredSecret | undefined> {
  const stored = await store.secrets.update(
    name,
    (old) => old ?? { name, box: grant.seal(name, plain), keyId },
  );
  const held = grant.open(name, stored.box);
  if (held && equalBytes(held, plain)) return stored;
  if (!keyId || (held && stored.keyId === keyId)) return undefined;
  // A revision comes again after a reset or a reverted write, and two browsers may each write over the same one.
  return addSecret(store, grant, `${name}/${keyId}`, plain, keyId);
}

export async function getSecret(
  store: NodeStore,
  grant: Grant,
  name: string,
): Promise<Uint8Array | undefined> {
  const secret = await store.secrets.get(name);
  return secret && grant.open(name, secret.box);
}
