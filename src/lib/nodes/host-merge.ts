/** Brings what a back-up or a shared list says of nodes together with what is known here. */
import { equalBytes } from '../codecs/core/bytes.js';
import { printable } from '../codecs/core/text.js';
import { nodeLink } from '../codecs/index.js';
import { UNKNOWN_KEY } from '../codecs/node-link/radio.js';
import { CABLE } from './carrier.js';
import { addHosts, changeHost, listedRevisionOf, revisionOf } from './hosts.js';
import { placesOf } from './radio-places.js';
import { valuesByKey } from './reading.js';
import type { Host, NodeStore } from './store.js';

/** Nodes are given by name, or by id where they have none. A list that would be empty is absent. */
export interface Merge {
  added: number;
  /** The ids of nodes that are known here under another key. Those were left as they are. */
  conflicts: string[];
  /** The file was newer, and was taken. */
  updated?: string[];
  /** Which is newer cannot be told, so the file's addresses are tried as well. */
  widened?: string[];
  /** The file was older, and was not taken. */
  kept?: string[];
  /** The file puts these under a network key that the vault is not known to have. */
  keyless?: string[];
  /** The file's alias, and the one here. */
  renumbered?: { node: string; from: number; to?: number }[];
}

interface Verdict {
  outcome?: 'conflict' | 'updated' | 'widened' | 'kept';
  change?: Partial<Host>;
}

/** Files only add addresses, and a reading prunes them. */
const MAX_MERGED_ADDRESSES = 16;

/** Where the node may be, the likeliest first, with the commune address that its last reading gives. */
export function addressesOf(host: Host): string[] {
  const id = nodeLink.decodeInteger(valuesByKey(host.snapshot).get('commune.id'));
  if (id === undefined || listedRevisionOf(host) !== undefined) return host.addresses;
  const first = host.addresses.findIndex((address) => nodeLink.communeIdOf(address) !== undefined);
  const at = first < 0 ? host.addresses.length : first;
  return [...new Set(host.addresses.toSpliced(at, 0, nodeLink.communeAddress(id)))];
}

/** `own` is for a back-up that has proved to be of this browser's identity. Only that can replace a node's key. */
export async function mergeHosts(
  store: NodeStore,
  hosts: readonly Host[],
  { own = false }: { own?: boolean } = {},
): Promise<Merge> {
  const known = new Set((await store.hosts.all()).map(({ nodeId }) => nodeId));
  const merge: Merge = { added: await addHosts(store, hosts), conflicts: [] };
  const stored = new Map((await store.hosts.all()).map((host) => [host.nodeId, host]));
  const keyIds = new Set((await store.secrets.all()).map(({ keyId }) => keyId));
  for (const theirs of hosts) {
    const { nodeId } = theirs;
    const ours = stored.get(nodeId);
    if (!ours) continue;
    const { outcome, change } = judge(ours, theirs, own);
    if (outcome === 'conflict') {
      merge.conflicts.push(nodeId);
      continue;
    }
    // Judged again within the write, since an action on the node may have ended meanwhile.
    if (change) await changeHost(store, nodeId, (now) => judge(now, theirs, own).change ?? {});

    const node = printable((change?.name ?? ours.name).trim()) || nodeId;
    if (outcome) (merge[outcome] ??= []).push(node);
    const { keyId = UNKNOWN_KEY } = placesOf(theirs)[0] ?? {};
    const isNews = !known.has(nodeId) || (change && !placesOf(ours).some((place) => place.keyId === keyId));
    if (isNews && keyId !== UNKNOWN_KEY && !keyIds.has(keyId)) (merge.keyless ??= []).push(node);
    if (theirs.alias !== undefined && theirs.alias !== ours.alias) {
      (merge.renumbered ??= []).push({ node, from: theirs.alias, to: ours.alias });
    }
  }
  return merge;
}

function judge(ours: Host, theirs: Host, own: boolean): Verdict {
  const seenLater = (theirs.lastSeenMs ?? 0) > (ours.lastSeenMs ?? 0);
  const { key, newKey, operator, moving } = theirs;
  if (!agree(ours, theirs)) {
    if (!own || !key) return { outcome: 'conflict' };
    // It was reset or flashed anew, so its revisions may not compare.
    return seenLater
      ? { outcome: 'updated', change: { ...newer(ours, theirs), key, newKey, operator, moving } }
      : { outcome: 'conflict' };
  }

  const [here, there] = [revisionOf(ours), revisionOf(theirs)];
  // A node's operators change without a new revision.
  const operators = own && seenLater && operator && { operator, moving, lastSeenMs: theirs.lastSeenMs };
  if (there !== undefined && there > (here ?? -1)) {
    const change = { ...newer(ours, theirs), ...operators };
    return { outcome: theirs.snapshot || differ(ours, theirs) ? 'updated' : undefined, change };
  }
  if (there !== undefined && there < here!) return { outcome: 'kept' };

  const more = onAir(theirs).filter((address) => !addressesOf(ours).includes(address));
  const addresses = [...ours.addresses, ...more].slice(0, MAX_MERGED_ADDRESSES);
  if (addresses.length > ours.addresses.length) {
    return { outcome: 'widened', change: { addresses, ...operators } };
  }
  return { change: operators || undefined };
}

/** Our addresses stay, after theirs: a file that is wrong must not put a node out of reach. */
function newer(ours: Host, theirs: Host): Partial<Host> {
  const snapshot = theirs.snapshot ?? ours.snapshot;
  const revision = listedRevisionOf(theirs);
  return {
    name: theirs.name,
    model: theirs.model,
    addresses: [...new Set([...addressesOf(theirs), ...ours.addresses])].slice(0, MAX_MERGED_ADDRESSES),
    snapshot,
    listed: revision === undefined ? undefined : { revision, overReadMs: snapshot?.readMs },
    lastSeenMs: theirs.lastSeenMs ?? ours.lastSeenMs,
    profile: theirs.profile ?? ours.profile,
  };
}

function agree(ours: Host, theirs: Host): boolean {
  const keysOf = ({ key, newKey }: Host): Uint8Array[] => [key, newKey].filter((each) => each !== undefined);
  const offered = keysOf(theirs);
  return offered.length === 0
    ? keysOf(ours).length === 0
    : offered.some((key) => keysOf(ours).some((known) => equalBytes(known, key)));
}

function differ(ours: Host, theirs: Host): boolean {
  return ours.name !== theirs.name || onAir(ours).join() !== onAir(theirs).join();
}

function onAir(host: Host): string[] {
  return addressesOf(host).filter((address) => address !== CABLE);
}
