import type { Host, Table } from '../../lib/nodes/store.js';
import { Emitter } from '../emitter.js';
import { defineFeature } from '../feature.js';

/** The storage, with word of each host that this tab writes. */
export const storageFeature = defineFeature(({ rawStorage }) => {
  const { hosts } = rawStorage;
  const hostWritten = new Emitter<[nodeId: string, host: Host | undefined]>();
  const watched: Table<Host> = {
    get: (nodeId) => hosts.get(nodeId),
    all: () => hosts.all(),
    update: async (nodeId, change) => {
      const host = await hosts.update(nodeId, change);
      hostWritten.emit(nodeId, host);
      return host;
    },
  };
  return { service: { ...rawStorage, hosts: watched, hostWritten } };
});
