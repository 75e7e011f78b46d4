/** Two tabs, each with port objects of its own, and Web Locks in common. */
import { beforeEach, expect, test, vi } from 'vitest';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { MemoryPorts } from '../../src/serial/ports/memory-port.js';
import type { Locks } from '../../src/worker/port-claims.js';
import { createWorkspace } from '../../src/worker/workspace.js';
import { outcomeOf, pass, recordingPort, simulatedStick } from '../rig/devices.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

/** Exclusive locks that can be stolen. A wait for one has no limit. */
function webLocks() {
  const held = new Map<string, { released: Promise<unknown>; rob(error: Error): void }>();
  async function request(name: string, ...rest) {
    if (rest[0].steal) held.get(name)?.rob(new DOMException('Stolen', 'AbortError'));
    else while (held.has(name)) await held.get(name)!.released;
    let rob!: (error: Error) => void;
    const result = new Promise((resolve, reject) => {
      rob = reject;
      Promise.resolve().then(rest.at(-1)).then(resolve, reject);
    });
    const lock = {
      rob,
      released: result.catch(() => {}).then(() => held.get(name) === lock && held.delete(name)),
    };
    held.set(name, lock);
    await lock.released;
    return result;
  }
  return { request, query: async () => ({ held: [...held.keys()].map((name) => ({ name })) }) } as Locks;
}

async function tabsWith(port: ReturnType<typeof recordingPort>) {
  const locks = webLocks();
  const [first, second] = [port, simulatedStick().port].map((own) => {
    const ports = new MemoryPorts();
    const { devices } = createWorkspace(ports, memoryStorage(), expect.unreachable, () => {}, { locks });
    ports.plug(own);
    return { ports, devices };
  });
  await pass();
  const states = () =>
    [first, second].map(({ devices }) => devices.status[0].problem?.code ?? devices.status[0].state);
  return { first, second, states };
}

test('a device that is still being asked is taken over', async () => {
  const port = recordingPort();
  const { first, second, states } = await tabsWith(port);
  const connecting = first.devices.connect(1);
  await pass(100);
  await outcomeOf(Promise.all([second.devices.takeOver(1), connecting]));
  expect([states(), port.options]).toEqual([['OtherTab', 'connected'], undefined]);
});

test('a device that is back and will not open is taken over, and no longer tried', async () => {
  const { port } = simulatedStick();
  const { first, second, states } = await tabsWith(port);
  await outcomeOf(first.devices.connect(1));
  first.ports.unplug(port);
  const again = recordingPort();
  const open = vi.spyOn(again, 'open').mockRejectedValue(new DOMException('Busy', 'NetworkError'));
  first.ports.plug(again);
  await pass(1000);
  await outcomeOf(second.devices.takeOver(1));
  open.mockClear();
  await pass(5000);
  expect([states(), open.mock.calls]).toEqual([['OtherTab', 'connected'], []]);
});

test('a tab that is closing the port anyway reports no take-over', async () => {
  const { port } = simulatedStick();
  const { first, second, states } = await tabsWith(port);
  await outcomeOf(first.devices.connect(1));
  const close = port.close.bind(port);
  port.close = () => new Promise((closed) => setTimeout(() => closed(close()), 500));
  await outcomeOf(Promise.all([first.devices.disconnect(1), second.devices.takeOver(1)]));
  expect(states()).toEqual(['idle', 'connected']);
});
