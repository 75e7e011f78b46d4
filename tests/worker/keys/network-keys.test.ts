import { readFileSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { liveSource } from '../../../src/lib/analysis/store/records.js';
import { putSecret } from '../../../src/lib/nodes/store.js';
import { THREAD_CAPTURE, THREAD_DATASET, THREAD_KEY } from '../../rig/captures.js';
import { bytes } from '../../rig/data.js';
import { pass, useFakeClock } from '../../rig/devices.js';
import { PASSPHRASE, browserWith } from '../../rig/workspace.js';

beforeEach(useFakeClock);

test('a key opens the file that is open, and closes it again when it is removed', async () => {
  const { captures, networkKeys } = (await browserWith([])).workspace;
  await captures.file.open(new Blob([readFileSync(THREAD_CAPTURE)]), 'thread.pcap');
  const id = networkKeys.add(THREAD_KEY);
  await pass(1000);
  expect(captures.status.decryption.states).toEqual({ opened: 162 });
  await networkKeys.remove(id);
  await pass(1000);
  expect(captures.status.decryption.states).toEqual({ 'no-key': 162 });
});

test('a lone fragment in a quiet live capture is marked after a minute, and stays so under a new key', async () => {
  const { captures, networkKeys } = (await browserWith([])).workspace;
  captures.live.record(liveSource('wpan', 'Radio'), {
    bytes: bytes('4188 01 cdab 0200 0100 c0f8 0001 7a33 3b'),
    timeMs: Date.now(),
    direction: 'in',
  });
  const errorsAfter = (ms: number) => pass(ms).then(() => captures.status.errors);
  expect([await errorsAfter(59_000), await errorsAfter(9000)]).toEqual([0, 1]);
  networkKeys.add(THREAD_KEY);
  expect(await errorsAfter(1000)).toBe(1);
});

test('remembering a key leaves a node’s record of it alone, and a dataset pasted over it is stored when asked', async () => {
  const { workspace, storage, gate, act } = await browserWith([]);
  const NAME = 'network-key/f4ce36001b7a0042/3';
  await act(
    gate.allow(1, '', (grant) => putSecret(storage, grant, NAME, bytes(THREAD_KEY))),
    PASSPHRASE,
  );
  const before = await storage.secrets.get(NAME);
  gate.lock();
  const id = workspace.networkKeys.add(THREAD_KEY);
  await act(workspace.networkKeys.remember(id), PASSPHRASE);
  workspace.networkKeys.add(THREAD_DATASET);
  expect(workspace.networkKeys.status.keys).toMatchObject([{ remembered: false }]);
  await act(workspace.networkKeys.remember(id));

  const reloaded = await browserWith([], storage);
  await reloaded.act(reloaded.keys.unlock(), PASSPHRASE);
  expect(reloaded.workspace.networkKeys.status.keys).toMatchObject([
    { label: 'OpenThread-sim', isThread: true, remembered: true },
  ]);
  expect(await storage.secrets.get(NAME)).toEqual(before);
});
