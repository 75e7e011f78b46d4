import { st } from '../codecs/index.js';
import type { Host, NodeStore } from './store.js';

/** Adds those that are not known, each with the lowest free alias, and leaves the others as they are. Returns how many were new. */
export function addHosts(store: NodeStore, hosts: readonly Host[]): Promise<number> {
  return store.lock('hosts', async () => {
    const known = await store.hosts.all();
    const ids = new Set(known.map(({ nodeId }) => nodeId));
    const aliases = new st.HostCache(
      known.flatMap(({ alias, nodeId, name }) => (alias ? [{ index: alias, host: nodeId, name }] : [])),
    );
    for (const host of hosts) {
      if (ids.has(host.nodeId)) continue;
      ids.add(host.nodeId);
      await store.hosts.update(host.nodeId, () => ({ ...host, alias: aliases.add(host.nodeId, host.name) }));
    }
    return ids.size - known.length;
  });
}

/** Whether pairing would replace a key that came from anything but an unfinished pairing here. */
export function isSpokenFor(host: Host | undefined): boolean {
  return host !== undefined && (host.key !== undefined || host.operator === undefined);
}

/** Changes a host, unless it has been removed meanwhile. */
export async function changeHost(
  store: NodeStore,
  nodeId: string,
  change: (host: Host) => Partial<Host>,
): Promise<void> {
  await store.hosts.update(nodeId, (host) => host && { ...host, ...change(host) });
}
