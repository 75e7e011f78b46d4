/** Which known nodes are under which network key. */
import { UNKNOWN_KEY } from '../codecs/node-link/radio.js';
import { placesOf } from './radio-places.js';
import { valuesByKey } from './reading.js';
import { type Host, type Snapshot, type StoredSecret, givenKeyOf } from './store.js';

interface GivenKey {
  keyId: string;
  /** The revision that it was written over. */
  revision: number;
}

/** By key id, the nodes that have the key or may have it, as far as is known here. */
export function usersByKey(hosts: readonly Host[], secrets: readonly StoredSecret[]): Map<string, Host[]> {
  const given = new Map<string, GivenKey[]>();
  for (const { name, keyId } of secrets) {
    const to = givenKeyOf(name);
    if (to && keyId !== undefined) append(given, to.nodeId, { keyId, revision: to.revision });
  }
  const users = new Map<string, Host[]>();
  for (const host of hosts) {
    for (const keyId of new Set(keyIdsOf(host, given.get(host.nodeId) ?? []))) {
      if (keyId) append(users, keyId, host);
    }
  }
  return users;
}

/** The `keySince` of a reading, which may have to come from the one before it. */
export function keySinceOf(snapshot: Snapshot, earlier?: Snapshot): number | undefined {
  const { revision, trialId, keySince = earlier?.keySince } = snapshot;
  const hasKey = valuesByKey(snapshot).get('radio.key')?.some(Boolean);
  if (!hasKey && trialId === 0) return revision;
  // A node that is flashed anew counts from the start.
  return keySince !== undefined && keySince <= revision ? keySince : undefined;
}

function keyIdsOf(host: Host, given: GivenKey[]): string[] {
  const places = placesOf(host);
  if (places.length > 0) {
    return places.flatMap(({ keyId }) =>
      keyId === UNKNOWN_KEY ? given.map((each) => each.keyId) : (keyId ?? []),
    );
  }
  // No address names its key. One is stored before it is written, so the latest may never have reached the node.
  const since = (host.snapshot && keySinceOf(host.snapshot)) ?? 0;
  return given.filter(({ revision }) => revision >= since).map(({ keyId }) => keyId);
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
