import { st } from '../codecs/index.js';
import type { Host, NodeStore } from './store.js';

/**
 * Adds those that are not known, and leaves the others as they are. Each keeps the alias that it comes with if that is
 * free, and the rest then get the lowest free ones. Returns how many were new.
 */
export function addHosts(store: NodeStore, hosts: readonly Host[]): Promise<number> {
  return store.lock('hosts', async () => {
    const known = await store.hosts.all();
    const ids = new Set(known.map(({ nodeId }) => nodeId));
    const fresh = hosts.filter(({ nodeId }) => !ids.has(nodeId) && ids.add(nodeId));
    const claims = [...known, ...fresh].flatMap(({ alias = 0, nodeId, name }) =>
      alias >= 1 && alias <= st.MAX_HOST_INDEX ? [{ index: alias, host: nodeId, name }] : [],
    );
    // In the cache, the last claim to an index wins.
    const aliases = new st.HostCache(claims.reverse());
    for (const host of fresh) {
      const alias = aliases.add(host.nodeId, host.name);
      await store.hosts.update(host.nodeId, () => ({ ...host, alias }));
    }
    return fresh.length;
  });
}

/** The node's revision by a shared list, if that is newer than the last reading. */
export function listedRevisionOf({ listed, snapshot }: Host): number | undefined {
  return listed?.overReadMs === snapshot?.readMs ? listed?.revision : undefined;
}

/** The latest of the node's revisions that is known here. The node counts them, so no two clocks need agree. */
export function revisionOf(host: Host): number | undefined {
  return listedRevisionOf(host) ?? host.snapshot?.revision;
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
