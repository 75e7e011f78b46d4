import { randomBytes } from '@noble/hashes/utils.js';
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { count, printable } from '../../lib/codecs/core/text.js';
import { nodeLink, parseHex } from '../../lib/codecs/index.js';
import { LinkError, isLinkError } from '../../lib/nodes/errors.js';
import { Fleet, type PairingRequest } from '../../lib/nodes/fleet.js';
import { fingerprintOf } from '../../lib/nodes/identity.js';
import { logAsCsv } from '../../lib/nodes/log-export.js';
import { type Merge, mergeHosts } from '../../lib/nodes/host-merge.js';
import { readNodeList, writeNodeList } from '../../lib/nodes/node-list.js';
import type { NodeActions } from '../../lib/nodes/provision/job.js';
import { parseSetupCode } from '../../lib/nodes/setup-code.js';
import {
  type Grant,
  type LogEntry,
  type NodeStore,
  type Snapshot,
  setupCodeName,
} from '../../lib/nodes/store.js';
import { levelFor, settingsOf } from '../../lib/nodes/writing.js';
import { Cancelled, type Gate } from '../keys/gate.js';
import { type NodeKeys, noKey } from '../keys/node-keys.js';
import type { Preferences } from '../preferences.js';
import { checkCable, explainFailure, withKeyHint } from './failures.js';
import type { Finder } from './finder.js';
import { type NodeView, titleOf, viewsOf } from './node-views.js';

export interface NodesStatus {
  /** Changes whenever what the page has read of nodes, keys or the log may be out of date. */
  revision: string;
  searching: boolean;
  /** By node id: what is being done to it. */
  busy: Record<string, string>;
}

export interface OperatorView extends nodeLink.Operator {
  fingerprint: string;
  own: boolean;
}

export interface NodesContext {
  store: NodeStore;
  gate: Gate;
  finder: Finder;
  keys: NodeKeys;
  preferences: Preferences;
  nowMs: () => number;
  onChange: () => void;
}

interface Manner {
  /** The action begins by asking that itself, so the cable need not be checked for it. */
  asksWhoIsThere?: boolean;
  /** Whether a node that is not reached is searched for, which would hold up a batch. */
  looksForIt?: boolean;
}

const MAX_LOG_ROWS = 200;

/** What the Nodes page does: each action gets its confirmation here, and is then the Fleet's. */
export class Nodes {
  readonly #fleet: Fleet;
  readonly #busy = new Map<string, string>();
  #changes = 0;
  #searches = 0;

  constructor(private readonly context: NodesContext) {
    const { store, nowMs, finder } = context;
    this.#fleet = new Fleet({ store, nowMs, random: randomBytes }, (nodeId, host) =>
      finder.routesTo(nodeId, host),
    );
  }

  get status(): NodesStatus {
    return {
      revision: `${this.#changes} ${this.context.finder.fingerprint}`,
      searching: this.#searches > 0,
      busy: Object.fromEntries(this.#busy),
    };
  }

  /** For a change that was made elsewhere: by the vault, or by another tab. */
  markChanged(): void {
    this.#changes++;
    this.context.onChange();
  }

  async list(): Promise<NodeView[]> {
    return viewsOf(await this.context.store.hosts.all(), this.context.finder.sightings);
  }

  /** The settings as they were last read. This needs neither the node nor the vault. */
  async snapshot(nodeId: string): Promise<Snapshot | undefined> {
    return (await this.context.store.hosts.get(nodeId))?.snapshot;
  }

  async knowsSetupCode(nodeId: string): Promise<boolean> {
    return (await this.context.store.secrets.get(setupCodeName(nodeId))) !== undefined;
  }

  /** Of a node that is not stored: whether it was paired here and, as far as is known, still admits this browser. */
  async wasForgotten(nodeId: string): Promise<boolean> {
    const code = await this.context.store.secrets.get(setupCodeName(nodeId));
    return code !== undefined && !code.released;
  }

  /** Asks who is at a carrier address, or everyone. Returns the ids of those that answered. */
  async search(address?: string): Promise<string[]> {
    this.#searches++;
    this.markChanged();
    try {
      const { store, finder, keys, onChange } = this.context;
      const hosts = address === undefined && finder.hasRadio ? await store.hosts.all() : [];
      await keys.unlock('To find the nodes that have a network key', hosts).catch((error: unknown) => {
        if (!(error instanceof Cancelled)) throw error;
      });
      const found = await finder.search(address, hosts, onChange);
      return [...new Set(found.map(({ context }) => context.nodeId))];
    } finally {
      this.#searches--;
      this.markChanged();
    }
  }

  /** Pairs, and then reads the settings. Returns why, if it is the setup code that stands in the way. */
  async pair(
    nodeId: string,
    { code, ...choices }: { code?: string } & Pick<PairingRequest, 'again' | 'useShownCode'> = {},
  ): Promise<string | undefined> {
    const setupCode = code ? parseSetupCode(code).code : undefined;
    const operatorName = await this.context.preferences.operatorName();
    const pair = async (grant: Grant): Promise<string | undefined> => {
      try {
        await this.#fleet.pair(grant, nodeId, { ...choices, setupCode, operatorName });
      } catch (error) {
        if (isLinkError(error, 'WrongCode')) return error.message;
        throw error;
      }
      await this.#refresh(nodeId);
      await this.#fleet.read(grant, nodeId).catch((error: Error) => {
        throw new Error(`The node is paired, but its settings were not read. ${error.message}`);
      });
      return undefined;
    };
    return this.#act(3, nodeId, 'Pairing', 'To pair', pair, { asksWhoIsThere: true });
  }

  /** Accepts the key that the user was shown, and reads the node with it. */
  async trust(nodeId: string, key: string): Promise<void> {
    const nodeKey = parseHex(key);
    const sighting = this.context.finder.sightings.find(
      ({ context }) => context.nodeId === nodeId && equalBytes(context.nodeKey, nodeKey),
    );
    if (!sighting) throw new LinkError('NotAllowed', 'The node no longer shows that key');
    await this.#act(1, nodeId, 'Reading', 'To connect to', async (grant) => {
      await this.#fleet.trust(sighting.context, sighting.address);
      await this.#fleet.read(grant, nodeId);
    });
  }

  read(nodeId: string): Promise<void> {
    return this.#act(1, nodeId, 'Reading', 'To read', (grant) => this.#fleet.read(grant, nodeId));
  }

  async write(nodeId: string, before: Snapshot, changes: nodeLink.Change[]): Promise<void> {
    const settings = settingsOf(before, changes);
    await this.#act(
      levelFor(settings),
      nodeId,
      'Writing',
      `To change ${count(changes.length, 'setting')} of`,
      async (grant) => {
        await this.#write(grant, nodeId, before, changes);
        if (settings.some((setting) => nodeLink.hasFlag(setting, 'mayCutLink'))) await this.#refresh(nodeId);
      },
    );
  }

  revertTrial(nodeId: string, { settings, trialId }: Snapshot): Promise<void> {
    const level = levelFor(settings.filter(nodeLink.isWritable));
    return this.#act(level, nodeId, 'Ending the trial', 'To end the trial on', (grant) =>
      this.#fleet.revertTrial(grant, nodeId, trialId),
    );
  }

  /** Makes a change, if one is given, and lists the operators, under one confirmation. */
  operators(
    nodeId: string,
    change?: { permit: nodeLink.Operator } | { revoke: Uint8Array },
  ): Promise<OperatorView[]> {
    const purpose = change
      ? 'permit' in change
        ? 'To add an operator to'
        : 'To revoke an operator of'
      : 'To list the operators of';
    return this.#act(3, nodeId, 'Asking', purpose, async (grant) => {
      if (change) {
        await ('permit' in change
          ? this.#fleet.permit(grant, nodeId, change.permit)
          : this.#fleet.revoke(grant, nodeId, change.revoke));
      }
      const operators = await this.#fleet.operators(grant, nodeId);
      const own = (await this.context.store.hosts.get(nodeId))?.operator;
      return operators.map((operator) => ({
        ...operator,
        name: printable(operator.name),
        fingerprint: fingerprintOf(operator.publicKey),
        own: own !== undefined && equalBytes(own, operator.publicKey),
      }));
    });
  }

  reset(nodeId: string): Promise<void> {
    return this.#act(3, nodeId, 'Resetting', 'To reset', async (grant) => {
      await this.#fleet.reset(grant, nodeId);
      await this.#refresh(nodeId);
    });
  }

  async forget(nodeId: string): Promise<void> {
    await this.#fleet.forget(nodeId);
    this.markChanged();
  }

  /** One node of a batch that has its confirmation already. */
  moveToCurrentIdentity(grant: Grant, nodeId: string): Promise<void> {
    return this.#working(grant, nodeId, 'Moving to the new key', () =>
      this.#fleet.moveToCurrentIdentity(grant, nodeId),
    );
  }

  /** Likewise. Afterwards the node is asked anew who it is, if it has been changed. */
  inBatch<T>(
    grant: Grant,
    nodeId: string,
    doing: string,
    work: (node: NodeActions) => Promise<T>,
  ): Promise<T> {
    return this.#working(grant, nodeId, doing, () => this.#lend(grant, nodeId, work));
  }

  /** Several steps on one node, under a confirmation of their own. */
  inOneAction<T>(
    level: Grant['level'],
    nodeId: string,
    doing: string,
    purpose: string,
    work: (node: NodeActions, grant: Grant) => Promise<T>,
  ): Promise<T> {
    return this.#act(level, nodeId, doing, purpose, (grant) =>
      this.#lend(grant, nodeId, (node) => work(node, grant)),
    );
  }

  /** The latest entries, newest first. */
  async log(nodeId: string): Promise<LogEntry[]> {
    return (await this.context.store.log.all())
      .filter((entry) => entry.nodeId === nodeId)
      .slice(-MAX_LOG_ROWS)
      .reverse();
  }

  async exportLog(): Promise<Blob> {
    return logAsCsv(await this.context.store.log.all());
  }

  async exportList(): Promise<Blob> {
    return writeNodeList(await this.context.store.hosts.all());
  }

  async importList(file: Blob): Promise<Merge> {
    try {
      return await mergeHosts(this.context.store, await readNodeList(file));
    } finally {
      this.markChanged();
    }
  }

  async #act<T>(
    level: Grant['level'],
    nodeId: string,
    doing: string,
    purpose: string,
    action: (grant: Grant) => Promise<T>,
    manner: Manner = {},
  ): Promise<T> {
    const { store, finder, gate } = this.context;
    const host = await store.hosts.get(nodeId);
    // It may have taken another's place on an adapter.
    if (finder.routesTo(nodeId, host).length === 0) await finder.askCables().then(() => this.markChanged());
    finder.checkRoute(nodeId, host, { keysLoaded: false });
    const title = titleOf(
      nodeId,
      host ?? finder.sightings.find(({ context }) => context.nodeId === nodeId)?.context,
    );
    return gate.allow(level, `${purpose} “${title}”`, (grant) =>
      this.#working(grant, nodeId, doing, () => action(grant), { ...manner, looksForIt: true }),
    );
  }

  async #working<T>(
    grant: Grant,
    nodeId: string,
    doing: string,
    work: () => Promise<T>,
    { asksWhoIsThere, looksForIt }: Manner = {},
  ): Promise<T> {
    const { store, finder, keys } = this.context;
    this.#busy.set(nodeId, doing);
    this.context.onChange();
    try {
      const host = await store.hosts.get(nodeId);
      if (host && finder.hasRadio) await keys.load(grant, [host]);
      if (!asksWhoIsThere) await checkCable(finder, nodeId, host);
      finder.checkRoute(nodeId, host, { keysLoaded: true });
      return await work().catch(async (error: unknown) => {
        if (isLinkError(error, 'NoAnswer', 'Unsure') && host && finder.hasRadio && keys.lacksKeyOf(host)) {
          throw new LinkError(error.code, `${error.message}. ${noKey().message}`, error.reason);
        }
        const routes = finder.routesTo(nodeId, host);
        throw looksForIt ? await explainFailure(error, finder, host, routes) : withKeyHint(error, routes);
      });
    } finally {
      this.#busy.delete(nodeId);
      this.markChanged();
    }
  }

  async #lend<T>(grant: Grant, nodeId: string, work: (node: NodeActions) => Promise<T>): Promise<T> {
    const { store, preferences } = this.context;
    const fleet = this.#fleet;
    let changed = false;
    const result = await work({
      host: () => store.hosts.get(nodeId),
      wasForgotten: () => this.wasForgotten(nodeId),
      forget: () => fleet.forget(nodeId),
      pair: async (request): Promise<void> => {
        await fleet.pair(grant, nodeId, { ...request, operatorName: await preferences.operatorName() });
        changed = true;
      },
      trust: ({ context, address }) => fleet.trust(context, address),
      read: () => fleet.read(grant, nodeId).then(async () => (await this.snapshot(nodeId))!),
      write: (before, changes) =>
        this.#write(grant, nodeId, before, changes).then(() => void (changed = true)),
      revertTrial: (trialId) => fleet.revertTrial(grant, nodeId, trialId),
    });
    if (changed) await this.#refresh(nodeId);
    return result;
  }

  async #write(grant: Grant, nodeId: string, before: Snapshot, changes: nodeLink.Change[]): Promise<void> {
    const host = await this.context.store.hosts.get(nodeId);
    const networkKey = changes.find(({ key }) => key === 'radio.key');
    if (host && networkKey) this.context.keys.add(networkKey.value, host);
    await this.#fleet.write(grant, nodeId, before, changes);
  }

  async #refresh(nodeId: string): Promise<void> {
    const { store, finder } = this.context;
    await finder.refresh(nodeId, await store.hosts.get(nodeId));
  }
}
