/** What the list of network keys says of each. */
import { count, nameSome } from '../../lib/codecs/core/text.js';
import { UNKNOWN_KEY } from '../../lib/codecs/node-link/radio.js';
import { usersByKey } from '../../lib/nodes/key-users.js';
import { placesOf } from '../../lib/nodes/radio-places.js';
import { type Host, type StoredSecret, givenKeyOf } from '../../lib/nodes/store.js';
import { titleOf } from '../nodes/node-views.js';

/** What the vault and the known nodes have to do with one key. */
export interface KeyStanding {
  /** The names of its records in the vault. */
  names: string[];
  /** The known nodes that have it, or may have. */
  users: Host[];
  /** Its label, if it has none of its own. Absent unless a node has it or was given it. */
  label?: string;
}

const NAMED_NODES = 3;

/** By key id. `keys` are the vault's network keys. */
export function standingsOf(hosts: readonly Host[], keys: readonly StoredSecret[]): Map<string, KeyStanding> {
  const standings = new Map<string, KeyStanding>();
  for (const [keyId, users] of usersByKey(hosts, keys)) {
    const current = users.filter((host) => isLikeliest(keyId, host));
    standings.set(keyId, {
      names: [],
      users,
      label: current.length > 0 ? labelFor(current) : formerLabel(users),
    });
  }
  const known = new Map(hosts.map((host) => [host.nodeId, host]));
  for (const { name, keyId } of keys) {
    if (!keyId) continue;
    if (!standings.has(keyId)) standings.set(keyId, { names: [], users: [] });
    standings.get(keyId)!.names.push(name);
  }
  for (const standing of standings.values()) {
    const given = [...new Set(standing.names.flatMap((name) => givenKeyOf(name)?.nodeId ?? []))];
    if (standing.label !== undefined || given.length === 0) continue;
    // A forgotten node may still have the key.
    const former = given.flatMap((nodeId) => known.get(nodeId) ?? []);
    const forgotten = given.length === 1 ? `node ${given[0]}` : count(given.length, 'forgotten node');
    standing.label = former.length > 0 ? formerLabel(former) : `Key of ${forgotten}`;
  }
  return standings;
}

/** After a file or a lost reply, a node is looked for under other keys too. */
function isLikeliest(keyId: string, host: Host): boolean {
  const [place] = placesOf(host);
  return !place || place.keyId === keyId || place.keyId === UNKNOWN_KEY;
}

export function formerLabel(hosts: readonly Host[]): string {
  return `${labelFor(hosts)}, not current`;
}

export function labelFor(hosts: readonly Host[]): string {
  return `Key of ${hosts.length === 1 ? nameNodes(hosts) : count(hosts.length, 'node')}`;
}

export function nameNodes(hosts: readonly Host[]): string {
  return nameSome(hosts, NAMED_NODES, (host) => titleOf(host.nodeId, host));
}

/** Enough of a key's id to tell keys apart by eye. It is the same in every browser. */
export function shortKeyId(keyId: string): string {
  return keyId.slice(0, 8);
}
