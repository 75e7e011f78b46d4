/** The worker as the page has it: through comlink, over a message channel. */
import { expose, proxy, wrap } from 'comlink';
import { expect, onTestFinished, test } from 'vitest';
import { MemoryPorts } from '../../src/serial/ports/memory-port.js';
import type { Status, WorkerApi } from '../../src/worker/api.js';
import { Backend } from '../../src/worker/backend.js';
import { THREAD_KEY } from '../rig/captures.js';

async function openPage() {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  expose(new Backend(new MemoryPorts(), expect.unreachable).api, port1);
  const api: WorkerApi = wrap(port2);
  let status: Status | undefined;
  await api.start(proxy((latest: Status) => void (status = latest)));
  const at = (path: string) => path.split('.').reduce((parent, name) => parent[name], api);
  return { api, at, status: () => status };
}

test('the page calls what a feature lists, and is sent the status that follows', async () => {
  const { api, status } = await openPage();
  await api.captures.live.setPaused(true);
  await expect.poll(() => status()?.capture.live.paused).toBe(true);
});

test.each([
  'storage',
  'savedFrames.vault',
  'savedFrames.putSetting',
  'gate.vault',
  'gate.allow',
  'keys.store',
  'networkKeys.keyOf',
  'nodes.context',
  'devices.get',
  'captures.live.record',
  'dialogues.redwire.channel',
  'deriveKey',
  'constructor',
  'gate.__proto__',
  'gate.lock.constructor',
  'gate.lock.apply.constructor',
])('for the page there is no %s', async (path) => {
  const { at } = await openPage();
  expect(await at(path)).toBeUndefined();
  await expect(at(path)()).rejects.toThrow("undefined (reading 'apply')");
});

test('what the page is given cannot be written to', async () => {
  const { api } = new Backend(new MemoryPorts(), expect.unreachable);
  await api.start(() => {});
  expect(() => (api.gate.lock = () => {})).toThrow(TypeError);
});

test("the page has the demo's features while the demo runs, and then its own again", async () => {
  const { api } = await openPage();
  const { networkKeys } = api;
  const labels = async () => (await networkKeys.list()).map(({ label }) => label);
  await networkKeys.add(THREAD_KEY);
  await api.startDemo();
  const inDemo = await labels();
  await api.stopDemo();
  expect([inDemo, await labels()]).toEqual([['Demo key'], ['Key 1']]);
});
