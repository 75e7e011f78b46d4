import { nodeLink } from '../../lib/codecs/index.js';
import { UNKNOWN_KEY } from '../../lib/codecs/node-link/radio.js';
import { LinkError } from '../../lib/nodes/errors.js';
import { placesOf } from '../../lib/nodes/radio-places.js';
import { type Grant, type Host, type NodeStore, networkKeyPrefix } from '../../lib/nodes/store.js';
import { titleOf } from '../nodes/node-views.js';
import type { Gate } from './gate.js';
import type { NetworkKeys } from './network-keys.js';
import { openKey } from './stored-keys.js';

/** The keys that nodes' addresses name. They come from the vault, or the user has pasted them. */
export class NodeKeys {
  /** Kept here as well, since the capture's list is limited and a fleet may have a key for each node. */
  readonly #ofNodes = new Map<string, Uint8Array>();

  constructor(
    private readonly networkKeys: NetworkKeys,
    private readonly store: NodeStore,
    private readonly gate: Gate,
  ) {
    networkKeys.removed.subscribe((keyId) => this.#ofNodes.delete(keyId));
  }

  /** By key id, the latest first. */
  get atHand(): Map<string, Uint8Array> {
    const { networkKeys } = this;
    const listed = networkKeys.status.keys.map(({ id, keyId }) => [keyId, networkKeys.keyOf(id)] as const);
    return new Map([...listed.reverse(), ...this.#ofNodes]);
  }

  get(keyId: string): Uint8Array {
    const key = this.atHand.get(keyId);
    if (!key) throw noKey();
    return key;
  }

  /** From now on the capture opens its frames too. */
  add(key: Uint8Array, host: Host): void {
    if (key.length !== nodeLink.NETWORK_KEY_BYTES) return;
    this.#ofNodes.set(nodeLink.keyIdOf(key), key);
    this.networkKeys.useForNode(key, host);
  }

  /** Takes the keys that these nodes need from the vault, as far as it has them. */
  async load(grant: Grant, hosts: readonly Host[]): Promise<void> {
    const lacking = this.#lacking(hosts);
    if (lacking.length === 0) return;
    for (const secret of await this.store.secrets.all()) {
      const { name } = secret;
      const key = openKey(grant, secret)?.key;
      if (!key) continue;
      const id = nodeLink.keyIdOf(key);
      const needy = lacking.find(({ host, keyId }) =>
        keyId === UNKNOWN_KEY ? name.startsWith(networkKeyPrefix(host.nodeId)) : keyId === id,
      );
      if (needy) this.add(key, needy.host);
    }
  }

  /** The same, for an action that needs the vault for nothing else. Asks only if that can help. Throws `Cancelled`. */
  async unlock(purpose: string, hosts: readonly Host[]): Promise<void> {
    if (this.#lacking(hosts).length === 0) return;
    if (!(await this.store.secrets.all()).some(({ name }) => name.startsWith(networkKeyPrefix()))) return;
    await this.gate.allow(1, purpose, (grant) => this.load(grant, hosts));
  }

  /** For a frame that is not part of the node link. */
  async keyOfNode(nodeId: string): Promise<Uint8Array> {
    const host = await this.store.hosts.get(nodeId);
    if (!host) throw noKey();
    await this.unlock(`To use the network key of “${titleOf(nodeId, host)}”`, [host]);
    return this.get(placesOf(host)[0]?.keyId ?? UNKNOWN_KEY);
  }

  /** Whether the node's likeliest place is under a key that is not at hand. Its older places are still tried. */
  lacksKeyOf(host: Host): boolean {
    const { keyId = UNKNOWN_KEY } = placesOf(host)[0] ?? {};
    return keyId !== UNKNOWN_KEY && !this.atHand.has(keyId);
  }

  #lacking(hosts: readonly Host[]): { host: Host; keyId: string }[] {
    const { atHand } = this;
    return hosts.flatMap((host) =>
      placesOf(host).flatMap(({ keyId }) => (keyId && !atHand.has(keyId) ? [{ host, keyId }] : [])),
    );
  }
}

export function noKey(): LinkError {
  return new LinkError(
    'NoRoute',
    'This node hears only frames under its network key, which this browser does not have. Get it from whoever set it and add it under Keys, or connect the node by cable',
  );
}
