import { beforeEach, expect, test, vi } from 'vitest';
import { nodeLink } from '../../../src/lib/codecs/index.js';
import { Air } from '../../../src/lib/demo/air.js';
import { Demo } from '../../../src/lib/demo/demo.js';
import { beatOnRadio, onRadio } from '../../../src/lib/demo/node-carriers.js';
import { designNode } from '../../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import type { Host } from '../../../src/lib/nodes/store.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS } from '../../../src/serial/attach.js';
import { MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { text } from '../../rig/data.js';
import { outcomeOf, pass } from '../../rig/devices.js';
import { NODE_ID, seededRandom } from '../../rig/link.js';
import { radioDesk } from '../../rig/radio-desk.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const host = (nodeId: string, ...addresses: string[]): Host => ({ nodeId, name: '', model: 'm', addresses });

test('heartbeats are heard on all three carriers with nothing sent, and touch neither storage nor the list', async () => {
  const [demo, storage] = [new Demo(), memoryStorage()];
  for (const known of [
    host('02fd000000000022', 'commune:34'),
    host('02fd000000000032', 'wpan:15/fd01/02fd000000000032'),
  ]) {
    await storage.hosts.update(known.nodeId, () => known);
  }
  const { devices, roster, heartbeats, nodes, survey } = createWorkspace(
    demo.ports,
    storage,
    expect.unreachable,
    () => {},
  );
  await devices.refresh();
  for (const [i, driver] of (['rcp', 'commune', 'node'] as const).entries()) {
    await outcomeOf(devices.connect(i + 1, { ...DEFAULT_PORT_SETTINGS, driver }));
  }
  await roster.changes();
  const { revision } = nodes.status;
  const uses = (['get', 'all', 'update'] as const).map((use) => vi.spyOn(storage.hosts, use));
  demo.start();
  await pass(12_000);
  expect(Object.fromEntries(heartbeats.report())).toMatchObject({
    '02fd000000000022': { condition: 'ok', rssiDbm: undefined, replays: 0, restarts: 0 },
    '02fd000000000032': { condition: 'degraded', rssiDbm: expect.closeTo(-72, -1) },
    '02fd000000000042': { condition: 'ok' },
  });
  expect([nodes.status.revision, ...uses.map(({ mock }) => mock.calls.length)]).toEqual([revision, 0, 0, 0]);

  demo.stop();
  const surveyed = survey.start({ deviceId: 1, dwellMs: 16_000, askForBeacons: false });
  await pass(200_000);
  expect(heartbeats.report().get('02fd000000000032')).toMatchObject({ condition: 'unheard' });
  survey.stop();
  await outcomeOf(surveyed);

  await outcomeOf(devices.configure(1, { channel: 20 }));
  await outcomeOf(devices.disconnect(2));
  await pass(200_000);
  expect(Object.fromEntries(heartbeats.report())).toMatchObject({
    '02fd000000000022': { condition: 'unheard' },
    '02fd000000000032': { condition: 'unheard' },
    '02fd000000000042': { condition: 'stalled' },
  });
});

test('a node that is given a heartbeat and a key is heard under that key, restarts, and stalls by its setting', async () => {
  const [air, random] = [new Air(), seededRandom('beats')];
  const node = new SimulatedNode(designNode(NODE_ID, 'vent', random, 'wpan'), () => Date.now(), random);
  const station = onRadio(node, air, -60, (action) => setTimeout(action, 8));
  const { workspace, act } = await radioDesk(air);
  const { nodes, roster, heartbeats } = workspace;
  await act(nodes.search());
  await act(nodes.pair(NODE_ID, { code: formatSetupCode(node.design.setupCode) }));
  const changes = [
    { key: 'heartbeat', value: nodeLink.encodeInteger(2) },
    { key: 'radio.key', value: text('sixteen byte key') },
  ];
  expect(await act(nodes.write(NODE_ID, (await nodes.snapshot(NODE_ID))!, changes))).toBeUndefined();
  await roster.changes();
  for (let boots = 0; boots < 2; boots++) {
    await pass(1000);
    node.reboot();
    beatOnRadio(node, station);
  }
  await pass(7900);
  expect(heartbeats.report().get(NODE_ID)).toMatchObject({ condition: 'ok', restarts: 1 });
  await pass(200);
  expect(heartbeats.report().get(NODE_ID)!.condition).toBe('stalled');
});

test('the roster hands out only what has changed, and reads all hosts again only when told to', async () => {
  const stored = memoryStorage();
  const [a, b, c, d] = [...'abcd'].map((digit) => digit.repeat(16));
  for (const id of [b, c]) await stored.hosts.update(id, () => host(id));
  const { roster, storage } = createWorkspace(new MemoryPorts(), stored, expect.unreachable, () => {});
  const first = await roster.changes();
  await storage.hosts.update(a, () => host(a));
  await storage.hosts.update(c, () => undefined);
  await stored.hosts.update(d, () => host(d));
  const second = await roster.changes(first.version);
  expect(second).toMatchObject({ order: [a, b], changed: [{ nodeId: a }] });
  expect((await roster.changes(first.version)).changed, 'for one who missed an answer').toHaveLength(2);
  expect((await roster.changes(undefined, true)).order).toEqual([a, b, d]);
});
