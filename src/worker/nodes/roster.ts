import type { Sighting } from '../../lib/nodes/exchange.js';
import type { Host, Table } from '../../lib/nodes/store.js';
import { Emitter } from '../emitter.js';
import { type NodeView, type ViewCache, viewsOf } from './node-views.js';

export interface RosterChanges {
  version: number;
  /** The ids of all nodes. */
  order: string[];
  /** The nodes that the asker does not have as they are now. */
  changed: NodeView[];
}

/** The list of nodes for the page. It reads the hosts once and then follows what is written, so a change costs one row. */
export class Roster {
  /** All nodes, each time that the page has asked for them. */
  readonly listed = new Emitter<[NodeView[]]>();
  #hosts: Map<string, Host> | undefined;
  readonly #written = new Map<string, Host | undefined>();
  readonly #cache: ViewCache = new WeakMap();
  #sent = new Set<NodeView>();
  #version = 0;

  constructor(
    private readonly table: Table<Host>,
    private readonly sightings: () => Sighting[],
  ) {}

  /** Must hear of every host that this tab writes or deletes. */
  noteWritten(nodeId: string, host: Host | undefined): void {
    this.#written.set(nodeId, host);
  }

  /** What has changed since the answer with this version. `reread` is for what another tab may have written. */
  async changes(since?: number, reread = false): Promise<RosterChanges> {
    if (reread || !this.#hosts) {
      this.#hosts = undefined;
      this.#written.clear();
      this.#hosts = new Map((await this.table.all()).map((host) => [host.nodeId, host]));
    }
    for (const [nodeId, host] of this.#written) {
      if (host) this.#hosts.set(nodeId, host);
      else this.#hosts.delete(nodeId);
    }
    this.#written.clear();

    const views = viewsOf([...this.#hosts.values()], this.sightings(), this.#cache);
    const changed = since === this.#version ? views.filter((view) => !this.#sent.has(view)) : views;
    this.#sent = new Set(views);
    this.listed.emit(views);
    return { version: ++this.#version, order: views.map(({ nodeId }) => nodeId), changed };
  }
}
