import { expect, test } from 'vitest';
import { st, varta } from '../../src/lib/codecs/index.js';
import { HealthMonitor, type ListedNode } from '../../src/lib/nodes/health.js';

const NODE = { nodeId: 'a', addresses: ['commune:1', 'wpan:15/fd01/0001'], heartbeatS: 10 };
const LAST = { nonce: 2n ** 64n - 1n, status: 'critical' } as const;

function observing(...nodes: ListedNode[]) {
  const clock = { nowMs: 0 };
  const monitor = new HealthMonitor(() => clock.nowMs);
  monitor.setNodes(nodes);
  monitor.setMedia(['air']);
  const hear = (atMs: number, beat: Partial<varta.Frame> = {}, address = 'commune:1', rssiDbm?: number) => {
    clock.nowMs = atMs;
    const payload = varta.encodeFrame({
      version: 2,
      status: 'ok',
      pid: 9,
      timestamp: 0n,
      nonce: 1n,
      payload: 0n,
      ...beat,
    });
    monitor.hear(st.encodeFrame({ verb: 0x07, payload }), { address, medium: 'air', rssiDbm });
  };
  const at = (atMs: number, nodeId = 'a') => ((clock.nowMs = atMs), monitor.report().get(nodeId));
  return { monitor, hear, at };
}

test.each([
  [10, 32_000],
  [3600, 10_802_000],
  [undefined, 182_000],
])('with a heartbeat setting of %s, a node stalls after %i ms', (heartbeatS, thresholdMs) => {
  const { hear, at } = observing({ ...NODE, heartbeatS });
  hear(0, { status: 'degraded' });
  expect([at(thresholdMs - 1)!.condition, at(thresholdMs)!.condition]).toEqual(['degraded', 'stalled']);
});

test('a replay is counted and changes nothing, and a second receiver’s copy is not even counted', () => {
  const { hear, at } = observing(NODE);
  hear(0, { nonce: 5n });
  hear(10, { nonce: 5n });
  hear(20_000, { nonce: 4n, status: 'critical' });
  expect(at(20_000)).toMatchObject({ condition: 'ok', heardMs: 0, replays: 1 });
  expect(at(32_000)!.condition).toBe('stalled');
});

test('each new pid is a restart, however many come, and the run before it cannot be replayed', () => {
  const { hear, at } = observing(NODE);
  for (let boot = 0; boot <= 1000; boot++) hear(boot, { pid: 2 + boot });
  hear(2000, { pid: 1001, status: 'critical' });
  expect(at(2000)).toMatchObject({ condition: 'ok', heardMs: 1000, restarts: 1000, replays: 1 });
});

test('a terminal frame is a crash, then a stall, and over once the node is back', () => {
  const { hear, at } = observing(NODE);
  hear(0, LAST);
  expect(at(1)!.condition).toBe('crashed');
  expect(at(32_000)).toMatchObject({ condition: 'stalled', terminal: true });
  hear(40_000, { pid: 10 });
  expect(at(40_000)).toMatchObject({ condition: 'ok', terminal: false, restarts: 1 });
});

test('addresses are observed apart, and a node lives while one of its own is heard', () => {
  const { hear, at } = observing(NODE, { nodeId: 'b', addresses: ['commune:2'] });
  hear(0, {}, 'wpan:15/fd01/0001', -71);
  hear(1000);
  hear(2000, { status: 'critical' }, 'commune:2');
  expect(at(2000)).toMatchObject({ condition: 'ok', rssiDbm: -71, replays: 0 });
  expect(at(2000, 'b')).toMatchObject({ condition: 'critical', rssiDbm: undefined, replays: 0 });
  hear(40_000, { nonce: 5n });
  expect(at(40_000)).toMatchObject({ condition: 'ok', rssiDbm: undefined });
});

test('an address that two nodes share counts for the one that has answered there, or for neither', () => {
  const twin = { ...NODE, nodeId: 'b' };
  const { monitor, hear, at } = observing(NODE, twin);
  hear(0);
  expect(monitor.report().size).toBe(0);
  monitor.setNodes([NODE, { ...twin, claim: {} }]);
  expect([at(0), at(0, 'b')?.condition]).toEqual([undefined, 'ok']);
});

test('silence is no stall unless it was listened to throughout, nor once the heartbeat is turned off', () => {
  const { monitor, hear, at } = observing(NODE);
  hear(0);
  monitor.setMedia([]);
  expect(at(100_000)!.condition).toBe('unheard');
  monitor.setMedia(['air']);
  expect([at(131_999)!.condition, at(132_000)!.condition]).toEqual(['unheard', 'stalled']);
  monitor.setNodes([{ ...NODE, heartbeatS: 0 }]);
  expect(at(132_000)).toBeUndefined();
});

test('of a flood of unknown senders the latest 1,024 are kept, and no listed node is pushed out', () => {
  const { monitor, hear } = observing(NODE);
  const flood = Array.from({ length: 3000 }, (_, i) => ({ nodeId: `${i}`, addresses: [`commune:${i + 2}`] }));
  hear(0);
  for (const { addresses } of flood) hear(1, {}, addresses[0]);
  monitor.setNodes([NODE, ...flood]);
  expect([...monitor.report().keys()]).toEqual(['a', ...flood.slice(-1024).map(({ nodeId }) => nodeId)]);
});
