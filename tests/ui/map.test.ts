import { expect, test } from 'vitest';
import { type Graph, graphOf, nodeNamesOf } from '../../src/lib/ui/map/entries.js';
import { type Spots, arrange } from '../../src/lib/ui/map/layout.js';
import type { MapView, NodeView } from '../../src/worker/api.js';

const star = (ids: string[]) =>
  ({
    devices: ids.map((id) => ({ id, aliases: [id.replace('long ', '')], network: '' })),
    links: ids.slice(1).map((b) => ({ a: ids[0], b })),
  }) as unknown as Graph;
const place = async (graph: Graph, before: Spots = new Map()) =>
  (await arrange(graph, before, 1.5, () => true))!;

test('devices keep their places when another comes, and when their extended address is learnt', async () => {
  const before = await place(star(['hub', 'a', 'b', 'c']));
  const after = await place(star(['hub', 'a', 'b', 'long c', 'd']), before);
  expect(['hub', 'a', 'b', 'long c'].map((id) => after.get(id))).toEqual([...before.values()]);
  const newcomer = after.get('d')!;
  for (const { x, y } of before.values()) {
    expect(Math.hypot(x - newcomer.x, y - newcomer.y)).toBeGreaterThan(30);
  }
});

test('a device goes by the user’s name, then a paired node’s, then its address', () => {
  const nodes = [
    { standing: 'paired', title: 'Valve', addresses: ['wpan:15/fd01/02fd000000000031', 'commune:33'] },
    { standing: 'foreign', title: 'Stranger', addresses: ['commune:34'] },
  ] as NodeView[];
  const devices = [
    { id: '02:fd:00:00:00:00:00:31' },
    { id: 'commune/33', communeId: 33, name: 'Mine' },
    { id: 'commune/34', communeId: 34 },
  ].map((device) => ({ aliases: [], shorts: [], ...device }));
  const graph = graphOf({ devices, links: [] } as unknown as MapView, nodeNamesOf(nodes));
  expect(graph.devices.map(({ label }) => label)).toEqual(['Valve', 'Mine', 'Node 34']);
});
