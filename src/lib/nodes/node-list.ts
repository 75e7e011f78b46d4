/** The file of nodes and their public keys that one operator hands to another. It holds no secret. */
import { equalBytes } from '../codecs/core/bytes.js';
import { type DocumentKind, documentError, readDocument, writeDocument } from '../codecs/core/document.js';
import { attempt } from '../codecs/core/error.js';
import { shorten } from '../codecs/core/text.js';
import { nodeLink, parseHex, toHex } from '../codecs/index.js';
import { addHosts } from './hosts.js';
import type { Host, NodeStore } from './store.js';

const NODE_LIST: DocumentKind = {
  format: 'framedeck-nodes',
  version: 1,
  noun: 'node list',
  maxBytes: 16 << 20,
};

export function writeNodeList(hosts: readonly Host[]): Blob {
  const nodes = hosts.flatMap(({ nodeId, name, model, key, addresses, snapshot }) => {
    const communeId = nodeLink.decodeInteger(
      snapshot?.values[snapshot.settings.findIndex((setting) => setting.key === 'commune.id')],
    );
    const all =
      communeId === undefined ? addresses : [...new Set([...addresses, nodeLink.communeAddress(communeId)])];
    return key ? [{ id: nodeId, name, model, key: toHex(key), addresses: all }] : [];
  });
  return writeDocument(NODE_LIST, { nodes });
}

/** Refuses the whole list if any entry is wrong. */
export async function readNodeList(file: Blob): Promise<Host[]> {
  const { nodes } = await readDocument(file, NODE_LIST);
  if (!Array.isArray(nodes)) throw documentError('This node list has no "nodes"');
  return nodes.map((entry: Record<string, unknown> | null, i): Host => {
    const hex = (name: string, size: number): Uint8Array => {
      const bytes = attempt(() => parseHex(typeof entry?.[name] === 'string' ? entry[name] : ''));
      if (bytes instanceof Uint8Array && bytes.length === size) return bytes;
      throw documentError(
        `Node ${i + 1} of the list has no "${name}" of ${2 * size} hex digits. Nothing was added`,
      );
    };
    const text = (value: unknown): string => (typeof value === 'string' ? shorten(value, 255) : '');
    const addresses = Array.isArray(entry?.addresses) ? entry.addresses.slice(0, 8).map(text) : [];
    return {
      nodeId: toHex(hex('id', nodeLink.NODE_ID_BYTES)),
      newKey: hex('key', nodeLink.KEY_BYTES),
      name: text(entry?.name),
      model: text(entry?.model),
      addresses,
    };
  });
}

export interface Merge {
  added: number;
  /** The ids of nodes that are known here under another key. Those were left as they are. */
  conflicts: string[];
}

export async function mergeHosts(store: NodeStore, hosts: readonly Host[]): Promise<Merge> {
  const added = await addHosts(store, hosts);
  const stored = new Map((await store.hosts.all()).map((host) => [host.nodeId, host]));
  const keysOf = (host: Host | undefined): Uint8Array[] =>
    [host?.key, host?.newKey].filter((key) => key !== undefined);
  const agrees = (host: Host): boolean =>
    keysOf(host).some((key) => keysOf(stored.get(host.nodeId)).some((known) => equalBytes(known, key)));
  return { added, conflicts: hosts.filter((host) => !agrees(host)).map(({ nodeId }) => nodeId) };
}
