/** The file of nodes and their public keys that one operator hands to another. It holds no secret. */
import { type DocumentKind, documentError, readDocument, writeDocument } from '../codecs/core/document.js';
import { attempt } from '../codecs/core/error.js';
import { shorten } from '../codecs/core/text.js';
import { nodeLink, parseHex, toHex } from '../codecs/index.js';
import { addressesOf } from './host-merge.js';
import { revisionOf } from './hosts.js';
import type { Host } from './store.js';

const NODE_LIST: DocumentKind = {
  format: 'framedeck-nodes',
  version: 1,
  noun: 'node list',
  maxBytes: 16 << 20,
};

export function writeNodeList(hosts: readonly Host[]): Blob {
  const nodes = hosts.flatMap((host) => {
    const { nodeId: id, name, model, key } = host;
    return key
      ? [{ id, name, model, key: toHex(key), revision: revisionOf(host), addresses: addressesOf(host) }]
      : [];
  });
  const file = writeDocument(NODE_LIST, { nodes });
  if (file.size <= NODE_LIST.maxBytes) return file;
  throw documentError(
    `These nodes are too many for a list, whose limit is ${NODE_LIST.maxBytes >> 20} MiB. A back-up holds them`,
  );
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
    // Lists of release 0.1 have none.
    const revision = Number.isSafeInteger(entry?.revision) ? Number(entry?.revision) : undefined;
    return {
      nodeId: toHex(hex('id', nodeLink.NODE_ID_BYTES)),
      newKey: hex('key', nodeLink.KEY_BYTES),
      name: text(entry?.name),
      model: text(entry?.model),
      addresses,
      listed: revision === undefined ? undefined : { revision },
    };
  });
}
