/** Sorting and searching the list of nodes. */
import type { Health, NodeView } from '../../../worker/api.js';

type HealthOf = (nodeId: string) => Health | undefined;

/** The worst first. */
export const CONDITIONS: Readonly<Record<Health['condition'], { label: string; tone: string }>> = {
  crashed: { label: 'Crashed', tone: 'bad' },
  stalled: { label: 'Stalled', tone: 'bad' },
  critical: { label: 'Critical', tone: 'bad' },
  degraded: { label: 'Degraded', tone: 'warn' },
  unheard: { label: 'Not listening', tone: '' },
  ok: { label: 'OK', tone: 'good' },
};

export const ORDERS = {
  number: 'Number',
  name: 'Name',
  status: 'Worst status',
  heard: 'Longest silent',
  signal: 'Weakest signal',
} as const;

export type Order = keyof typeof ORDERS;

const SEVERITY = Object.keys(CONDITIONS);
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });
const texts = new WeakMap<NodeView, string>();

/** By a heartbeat, or by an answer under its key. */
export function lastHeardMs({ lastSeenMs }: NodeView, health: Health | undefined): number | undefined {
  return health ? Math.max(health.heardMs, lastSeenMs ?? 0) : lastSeenMs;
}

/** `nodes` come in the order of their numbers. Those of which nothing is known go last, and ties stay as they are. */
export function sortNodes(nodes: readonly NodeView[], order: Order, healthOf: HealthOf): readonly NodeView[] {
  if (order === 'number') return nodes;
  if (order === 'name') return nodes.toSorted((a, b) => collator.compare(a.title, b.title));
  const rankOf = (node: NodeView): number | undefined => {
    const health = healthOf(node.nodeId);
    if (order === 'heard') return lastHeardMs(node, health);
    return order === 'signal' ? health?.rssiDbm : health && SEVERITY.indexOf(health.condition);
  };
  return nodes
    .map((node) => ({ node, rank: rankOf(node) ?? Number.MAX_VALUE }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ node }) => node);
}

/** The nodes that have every word: as their number or status, or in their name, model, id or address. */
export function searchNodes(
  nodes: readonly NodeView[],
  query: string,
  healthOf: HealthOf,
): readonly NodeView[] {
  const words = query.toLowerCase().match(/\S+/g);
  if (!words) return nodes;
  const tests = words.map((word) => {
    const digits = word.replace(/^0x|[:-]/g, '') || word;
    return (node: NodeView): boolean => {
      if (word === `#${node.alias}` || textOf(node).includes(word) || node.nodeId.includes(digits)) {
        return true;
      }
      const health = healthOf(node.nodeId);
      const status = health ? CONDITIONS[health.condition].label.toLowerCase() : '';
      return status.split(' ').some((part) => part.startsWith(word));
    };
  });
  return nodes.filter((node) => tests.every((test) => test(node)));
}

function textOf(node: NodeView): string {
  if (!texts.has(node)) {
    texts.set(
      node,
      `${node.title} ${node.model} ${node.claim?.address ?? node.lastAddress ?? ''}`.toLowerCase(),
    );
  }
  return texts.get(node)!;
}
