/** ST's four forms of address, wherever a destination is typed. */
import { nodeLink, st, wpan } from '../codecs/index.js';
import { unknownHost } from '../codecs/st/address.js';
import { inputError } from './input.js';

/** What is needed of a known node. */
export interface Addressee {
  nodeId: string;
  alias?: number;
  name: string;
  /** What lists show for it, which for a node without a name is made of its model and id. */
  title?: string;
  communeId: number;
  radio?: nodeLink.RadioPlace;
}

export type Destination =
  { kind: 'local' | 'broadcast' } | { kind: 'node'; node: Addressee } | { kind: 'commune'; id: number };

/** `local`; `broadcast` or `*`; `#3`; or inline, a node's name or id, or `commune:66`. Throws `UnknownHost`. */
export function parseDestination(text: string, nodes: readonly Addressee[]): Destination {
  const address = st.parseAddress(text);
  if (address.type === 'local' || address.type === 'broadcast') return { kind: address.type };
  const cache = new st.HostCache(
    nodes.flatMap(({ alias, nodeId, name }) => (alias ? [{ index: alias, host: nodeId, name }] : [])),
  );
  const host = cache.resolve(address)!.toLowerCase();
  const id = nodeLink.communeIdOf(host.replace(/\s/g, ''));
  if (id !== undefined) {
    return id === nodeLink.COMMUNE_EVERYONE ? { kind: 'broadcast' } : { kind: 'commune', id };
  }

  const byId = nodes.filter(({ nodeId }) => nodeId === host.replace(/^0x|[\s:-]/g, ''));
  const [node, ...others] = byId.length > 0 ? byId : named(host, nodes);
  if (!node) throw unknownHost(text.trim());
  if (others.length > 0) {
    throw inputError(`${others.length + 1} nodes have this name. Give its # number or its id`);
  }
  return { kind: 'node', node };
}

/** The nodes that have this name, or else those that are shown under it. A page shows a run of spaces as one. */
function named(text: string, nodes: readonly Addressee[]): Addressee[] {
  const typed = text.trim().toLowerCase();
  if (typed === '') return [];
  const shown = (words: string): string => words.trim().toLowerCase().replace(/\s+/g, ' ');
  const byName = nodes.filter(({ name }) => name.trim().toLowerCase() === typed);
  return byName.length > 0 ? byName : nodes.filter(({ title = '' }) => shown(title) === shown(typed));
}

/** A node's extended address is its id, unless it has answered from another. */
export function macAddressOf(destination: Destination): wpan.Address {
  if (destination.kind === 'node') {
    return destination.node.radio?.mac ?? BigInt(`0x${destination.node.nodeId}`);
  }
  if (destination.kind === 'broadcast') return wpan.BROADCAST;
  throw inputError(
    destination.kind === 'local'
      ? 'A radio does not hear itself, so a frame cannot go to local'
      : 'A commune id is no 802.15.4 address',
  );
}

/** Reads a field that takes a plain address or any destination. The plain reading wins, and so does its error for what is neither. */
export function plainOrDestination<T>(
  text: string,
  nodes: readonly Addressee[],
  plain: (text: string) => T,
  resolved: (destination: Destination) => T,
): T {
  try {
    return plain(text);
  } catch (plainError) {
    let destination: Destination;
    try {
      destination = parseDestination(text, nodes);
    } catch (error) {
      const meantAsOne = text.trim().startsWith('#') || named(text, nodes).length > 0;
      throw meantAsOne ? error : plainError;
    }
    return resolved(destination);
  }
}
