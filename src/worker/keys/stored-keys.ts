/** Network keys as the vault has them: a node's as its 16 bytes, once for each node that was given it, and a pasted one as JSON. */
import { parseKey } from '../../lib/analysis/keys/hint-text.js';
import type { NetworkKey } from '../../lib/analysis/keys/hints.js';
import { NO_BYTES } from '../../lib/codecs/core/bytes.js';
import { decodeText, encodeText, printable } from '../../lib/codecs/core/text.js';
import { ipv6, nodeLink, toHex } from '../../lib/codecs/index.js';
import {
  type Grant,
  type NodeStore,
  PASTED_KEY_PREFIX,
  type StoredSecret,
  networkKeyPrefix,
  storedKeyId,
} from '../../lib/nodes/store.js';
import type { Vault } from '../../lib/storage/vault.js';

/** A node's key has no label of its own. */
export type StoredKey = Omit<NetworkKey, 'label'> & { label?: string };

interface PastedKey {
  key: string;
  label: string;
  dataset?: Omit<NonNullable<NetworkKey['dataset']>, 'meshLocalPrefix'> & { meshLocalPrefix?: string };
}

export function encodePastedKey({ key, label, dataset }: NetworkKey): Uint8Array {
  const meshLocalPrefix = dataset?.meshLocalPrefix && ipv6.formatPrefix(dataset.meshLocalPrefix);
  const pasted: PastedKey = { key: toHex(key), label, dataset: dataset && { ...dataset, meshLocalPrefix } };
  return encodeText(JSON.stringify(pasted));
}

/** Nothing for what is no key: a node's key may have been emptied, and a back-up can hold anything. */
function decodeKey(name: string, plain: Uint8Array): StoredKey | undefined {
  if (!name.startsWith(PASTED_KEY_PREFIX)) {
    return plain.length === nodeLink.NETWORK_KEY_BYTES ? { key: plain } : undefined;
  }
  try {
    const { key, label, dataset } = JSON.parse(decodeText(plain)) as PastedKey;
    const meshLocalPrefix =
      dataset?.meshLocalPrefix === undefined ? undefined : ipv6.parsePrefix(dataset.meshLocalPrefix);
    return {
      key: parseKey(key).key,
      label: printable(label),
      dataset: dataset && { ...dataset, meshLocalPrefix },
    };
  } catch {
    return undefined;
  }
}

export function isNetworkKey(name: string): boolean {
  return name.startsWith(networkKeyPrefix());
}

export function openKey(vault: Pick<Grant, 'open'>, { name, box }: StoredSecret): StoredKey | undefined {
  const plain = isNetworkKey(name) ? vault.open(name, box) : undefined;
  return plain && decodeKey(name, plain);
}

/** The `keyId` that is stored with a secret of this name and value. */
export function keyIdFor(name: string, plain: Uint8Array): string | undefined {
  return isNetworkKey(name) ? storedKeyId(decodeKey(name, plain)?.key ?? NO_BYTES) : undefined;
}

/** The network keys among these. Those without a `keyId` get it here, if the vault is unlocked. */
export function keysAmong(vault: Vault, secrets: readonly StoredSecret[]): StoredSecret[] {
  return secrets
    .filter(({ name }) => isNetworkKey(name))
    .map((secret) =>
      secret.keyId === undefined && vault.unlocked
        ? { ...secret, keyId: storedKeyId(openKey(vault, secret)?.key ?? NO_BYTES) }
        : secret,
    );
}

/** Gives each key that lacks one its `keyId` for good. The box stays as it is. */
export async function storeKeyIds(vault: Vault, { secrets }: NodeStore): Promise<void> {
  const lacking = (await secrets.all()).filter(({ keyId }) => keyId === undefined);
  for (const { name } of lacking.filter((secret) => isNetworkKey(secret.name))) {
    await secrets.update(name, (stored) => stored && keysAmong(vault, [stored])[0]);
  }
}

/** How many different keys there are. Nothing if that takes unlocking. */
export function countKeys(vault: Vault, secrets: readonly StoredSecret[]): number | undefined {
  const ids = new Set(keysAmong(vault, secrets).map(({ keyId }) => keyId));
  ids.delete('');
  return ids.has(undefined) ? undefined : ids.size;
}
