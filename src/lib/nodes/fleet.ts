import { NO_BYTES, equalBytes } from '../codecs/core/bytes.js';
import { nodeLink } from '../codecs/index.js';
import { describeChange, formatValue } from '../codecs/node-link/settings.js';
import type { Route } from './carrier.js';
import { NodeSession } from './node-session.js';
import { LinkError, anotherNode, noRoute } from './errors.js';
import { identify } from './exchange.js';
import { addHosts, changeHost, isSpokenFor } from './hosts.js';
import { fingerprintOf, isOperatorKey } from './identity.js';
import { deny, factoryReset, listOperators, moveToCurrentIdentity, permit } from './operators.js';
import { Journal } from './journal.js';
import { keySinceOf } from './key-users.js';
import { pair } from './pairing.js';
import { newKeyIdIn, settledAddresses } from './radio-places.js';
import { readSnapshot, readValues, snapshotOf } from './reading.js';
import {
  type Grant,
  type Host,
  type Snapshot,
  type NodeDeps,
  addSecret,
  getSecret,
  networkKeyPrefix,
  setupCodeName,
} from './store.js';
import { endTrial, settingsOf, write } from './writing.js';

export interface PairingRequest {
  /** As the user gave it. Without one: the stored code, or else the one that the node shows on a cable. */
  setupCode?: Uint8Array;
  /** The user's word to take the code on the cable although another is stored. */
  useShownCode?: boolean;
  operatorName: string;
  /** The user's word that a node which is paired here already is to be paired anew. */
  again?: boolean;
}

/** What an operator does to nodes. Each action holds its node's lock, keeps the host up to date, and is logged if it changes anything. */
export class Fleet {
  readonly #journal: Journal;

  constructor(
    private readonly deps: NodeDeps,
    private readonly routesTo: (nodeId: string, host: Host | undefined) => Route[],
  ) {
    this.#journal = new Journal(deps);
  }

  pair(grant: Grant, nodeId: string, request: PairingRequest): Promise<void> {
    const { store } = this.deps;
    return this.#session(grant, nodeId, async (session, host) => {
      if (isSpokenFor(host) && !request.again) {
        throw new LinkError('NotAllowed', 'A node with this id is known here already');
      }
      const sighting = await identify(
        session.routes,
        session.routes[0]!.carrier.overAir ? nodeId : undefined,
      );
      if (!sighting) throw new LinkError('NoAnswer', 'The node does not answer');
      if (sighting.context.nodeId !== nodeId) throw anotherNode(sighting.context.nodeId);
      session.routes = [sighting];
      const shown = sighting.carrier.overAir ? NO_BYTES : sighting.context.setupCode;
      const stored = request.useShownCode ? undefined : await getSecret(store, grant, setupCodeName(nodeId));
      const setupCode = request.setupCode ?? stored ?? shown;
      if (setupCode.length === 0) throw new LinkError('WrongCode', 'Pairing this node needs its setup code');
      await this.#journal.record(session, 'Paired', () =>
        pair(session, { ...request, setupCode, model: sighting.context.model }),
      );
    });
  }

  /** Takes the user's word for a node's key. It replaces a proved key only once the node has proved it too. */
  async trust(
    { nodeId, nodeKey, model }: Pick<nodeLink.Context, 'nodeId' | 'nodeKey' | 'model'>,
    address: string,
  ): Promise<void> {
    const { store } = this.deps;
    await addHosts(store, [{ nodeId, name: '', model, addresses: [address] }]);
    await store.lock(lockName(nodeId), () => changeHost(store, nodeId, () => ({ newKey: nodeKey })));
  }

  read(grant: Grant, nodeId: string): Promise<void> {
    return this.#session(grant, nodeId, async (session) => this.#keep(session, await readSnapshot(session)));
  }

  /** `before` is what the user saw. If the node has moved on from it, nothing is written. */
  write(grant: Grant, nodeId: string, before: Snapshot, changes: nodeLink.Change[]): Promise<void> {
    const settings = settingsOf(before, changes);
    const words = settings.map((setting, i) => {
      const old = before.values[before.settings.indexOf(setting)]!;
      return `${setting.label}: ${describeChange(setting, old, changes[i]!.value)}`;
    });
    return this.#session(grant, nodeId, async (session) => {
      // Reading first also finds the node and renews a stale session, while a silence still means "nothing changed".
      const read = await readValues(session);
      // New firmware may bring other settings, and leave the revision as it was.
      const sameSettings = read.values.length === before.settings.length;
      const now = sameSettings
        ? snapshotOf(before.settings, read, this.deps.nowMs())
        : await readSnapshot(session);
      await this.#keep(session, now);
      if (!sameSettings || now.revision !== before.revision || now.trialId !== before.trialId) {
        throw new LinkError(
          'Refused',
          'The node’s settings have changed since they were read. Nothing was written; check the changes and apply them again',
        );
      }
      const networkKey = changes.find(({ key }) => key === 'radio.key');
      if (networkKey) {
        await addSecret(this.deps.store, grant, networkKeyPrefix(nodeId) + now.revision, networkKey.value);
      }

      const revision = await this.#journal.record(session, words.join('; '), () =>
        write(session, before, changes),
      );
      const written = new Map(changes.map(({ key, value }) => [key, value]));
      const values = now.values.map((value, i) => {
        const setting = before.settings[i]!;
        const wanted = written.get(setting.key);
        return wanted && nodeLink.hasFlag(setting, 'secret')
          ? Uint8Array.of(Number(wanted.length > 0))
          : (wanted ?? value);
      });
      const keySince = networkKey && now.revision;
      // The change is stored on the node, so from here on no failure may pass for its failure.
      await this.#keep(session, { ...now, values, revision, keySince }, newKeyIdIn(changes)).catch(() => {});
    });
  }

  /** Ends a trial that is running, by anyone. */
  revertTrial(grant: Grant, nodeId: string, trialId: number): Promise<void> {
    return this.#session(grant, nodeId, async (session) => {
      const { routes } = session;
      await this.#journal.record(session, 'Ended a trial', () => endTrial(session, trialId));
      session.routes = routes;
      await this.#keep(session, await readSnapshot(session));
    });
  }

  operators(grant: Grant, nodeId: string): Promise<nodeLink.Operator[]> {
    return this.#session(grant, nodeId, listOperators);
  }

  async permit(grant: Grant, nodeId: string, operator: nodeLink.Operator): Promise<void> {
    if (!isOperatorKey(operator.publicKey)) {
      throw new LinkError(
        'NotAllowed',
        'This is not an operator’s public key. Copy it again from their Keys page',
      );
    }
    await this.#refuseOwn(grant, nodeId, operator.publicKey);
    const action = `Admitted ${JSON.stringify(operator.name)} (${fingerprintOf(operator.publicKey)}) at level ${operator.level}`;
    await this.#session(grant, nodeId, (session) =>
      this.#journal.record(session, action, () => permit(session, operator)),
    );
  }

  async revoke(grant: Grant, nodeId: string, publicKey: Uint8Array): Promise<void> {
    await this.#refuseOwn(grant, nodeId, publicKey);
    await this.#session(grant, nodeId, (session) =>
      this.#journal.record(session, `Revoked ${fingerprintOf(publicKey)}`, () => deny(session, publicKey)),
    );
  }

  moveToCurrentIdentity(grant: Grant, nodeId: string): Promise<void> {
    const action = `Moved to the key ${fingerprintOf(grant.identities[0].publicKey)}`;
    return this.#session(grant, nodeId, (session) =>
      this.#journal.record(session, action, () => moveToCurrentIdentity(session)),
    );
  }

  /** The host goes, and its setup code stays in the vault for the next pairing. */
  async reset(grant: Grant, nodeId: string): Promise<void> {
    await this.#session(grant, nodeId, (session) => {
      // Should the reply be lost, the node can repeat it only where the reset has put it.
      const address = nodeLink.radioAddress(nodeLink.newNodePlace(nodeId));
      const radio = session.routes.find(({ carrier }) => carrier.reaches(address));
      if (radio && radio.address !== address) session.routes = [...session.routes, { ...radio, address }];
      return this.#journal.record(session, 'Factory reset', () => factoryReset(session));
    });
    await this.deps.store.secrets
      .update(setupCodeName(nodeId), (code) => code && { ...code, released: true as const })
      .catch(() => {});
    await this.forget(nodeId).catch(() => {});
  }

  /** Only in this browser. The node still admits its key. */
  forget(nodeId: string): Promise<void> {
    const { store } = this.deps;
    return store.lock(lockName(nodeId), async () => {
      await store.sessions.update(nodeId, () => undefined);
      await store.hosts.update(nodeId, () => undefined);
    });
  }

  /** One slip would lock this browser out. */
  async #refuseOwn({ identities }: Grant, nodeId: string, publicKey: Uint8Array): Promise<void> {
    const own = (await this.deps.store.hosts.get(nodeId))?.operator ?? identities[0].publicKey;
    if (equalBytes(own, publicKey)) {
      throw new LinkError(
        'NotAllowed',
        'That is this browser’s own key. To change it, replace the identity under Keys',
      );
    }
  }

  #session<T>(
    grant: Grant,
    nodeId: string,
    action: (session: NodeSession, host: Host | undefined) => Promise<T>,
  ): Promise<T> {
    const { store } = this.deps;
    return store.lock(lockName(nodeId), async () => {
      const host = await store.hosts.get(nodeId);
      const routes = this.routesTo(nodeId, host);
      if (routes.length === 0) throw noRoute();
      const session = new NodeSession(this.deps, grant, nodeId, routes);
      try {
        return await action(session, host);
      } finally {
        const address = session.route?.address;
        const seen = ({ addresses }: Host): Partial<Host> => ({
          lastSeenMs: this.deps.nowMs(),
          addresses: latest([...new Set([address!, ...addresses])]),
        });
        if (address) await changeHost(store, nodeId, seen).catch(() => {});
      }
    });
  }

  #keep({ nodeId, route }: NodeSession, snapshot: Snapshot, writtenKeyId?: string): Promise<void> {
    const at = snapshot.settings.findIndex(
      (setting) => setting.key === 'name' && !nodeLink.hasFlag(setting, 'secret'),
    );
    const name = at < 0 ? undefined : formatValue(snapshot.settings[at]!, snapshot.values[at]!);
    const keyId = writtenKeyId ?? (route && nodeLink.radioPlaceOf(route.address)?.keyId);
    return changeHost(this.deps.store, nodeId, (host) => ({
      snapshot: { ...snapshot, keySince: keySinceOf(snapshot, host.snapshot) },
      name: name ?? host.name,
      // From a trial, the node may yet go back to where it was.
      addresses:
        snapshot.trialId === 0 ? settledAddresses(nodeId, host.addresses, snapshot, keyId) : host.addresses,
    }));
  }
}

const MAX_ADDRESSES = 4;

/** Radio addresses are left alone: one may be all that is known of a node's move, and each reading prunes them. */
function latest(addresses: string[]): string[] {
  const stale = addresses.filter((address) => !nodeLink.radioPlaceOf(address)).slice(MAX_ADDRESSES);
  return addresses.filter((address) => !stale.includes(address));
}

function lockName(nodeId: string): string {
  return `node/${nodeId}`;
}
