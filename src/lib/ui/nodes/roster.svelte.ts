import { createSubscriber } from 'svelte/reactivity';
import type { KeysView, NodeView, Status, WorkerApi } from '../../../worker/api.js';
import { latest } from '../latest.js';
import { Drafts } from './drafts.svelte.js';

/** The page's copy of the known nodes and of the vault's public side, and which node is selected. */
export class Roster {
  nodes: NodeView[] = $state.raw([]);
  selected: string | undefined = $state();
  /** What the selected node's panel has yet to do, since it may be below the list and out of sight. */
  summons: 'show' | 'focus' | undefined = $state();
  readonly #api: WorkerApi;
  readonly #realDrafts = new Drafts();
  #demoDrafts: Drafts | undefined = $state.raw();
  #keys: KeysView | undefined = $state.raw();
  #keysShown = false;
  /** Of the worker's answer that `nodes` comes from. */
  #version: number | undefined;
  #rereadHosts = false;
  // In both, a storage that cannot be read is reported through the status.
  readonly #loadNodes = latest<void>(() => this.#takeChanges().catch(() => {}));
  readonly #loadKeys = latest<void>(async () => {
    this.#keys = await this.#api.keys.view().catch(() => this.#keys);
  });
  readonly #showKeys = createSubscriber(() => {
    this.#keysShown = true;
    this.#loadKeys();
    return (): void => void (this.#keysShown = false);
  });

  constructor(api: WorkerApi) {
    this.#api = api;
  }

  /** Absent until there is a vault. Working it out reads every host and secret, so it is kept up only while it is shown. */
  get keys(): KeysView | undefined {
    this.#showKeys();
    return this.#keys;
  }

  /** The part of `keys` that no action on a node changes, and that therefore costs nothing to show. */
  get vault(): Pick<KeysView, 'backedUpMs'> | undefined {
    return this.#keys;
  }

  /** The demo has its own, which end with it. */
  get drafts(): Drafts {
    return this.#demoDrafts ?? this.#realDrafts;
  }

  select(nodeId: string | undefined, summons?: Roster['summons']): void {
    [this.selected, this.summons] = [nodeId, summons];
  }

  /** Reads nodes and keys anew, which another tab may have changed. */
  lookAgain(): void {
    this.#rereadHosts = true;
    void this.#api.nodes.markChanged();
  }

  follow(status: Status, before: Status | undefined): void {
    if (status.demo !== before?.demo) {
      this.select(undefined);
      this.#demoDrafts = status.demo ? new Drafts() : undefined;
      [this.nodes, this.#keys, this.#version, this.#rereadHosts] = [[], undefined, undefined, true];
    } else if (status.nodes.revision === before.nodes.revision) {
      return;
    }
    const keysToo = this.#keysShown || this.#rereadHosts || !this.#keys;
    this.#loadNodes();
    if (keysToo) this.#loadKeys();
  }

  async #takeChanges(): Promise<void> {
    const [held, reread] = [this.nodes, this.#rereadHosts];
    this.#rereadHosts = false;
    const { version, order, changed } = await this.#api.roster.changes(this.#version, reread);
    // The demo has begun or ended meanwhile, and the next load is already asked for.
    if (this.nodes !== held) return;
    const byId = Object.fromEntries([...held, ...changed].map((node) => [node.nodeId, node]));
    this.nodes = order.flatMap((nodeId) => byId[nodeId] ?? []);
    this.#version = version;
  }
}
