/** When a back-up is due, and how large one is. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { addHosts } from '../../../src/lib/nodes/hosts.js';
import { openBackup, readBackup } from '../../../src/lib/storage/backup.js';
import { THREAD_KEY } from '../../rig/captures.js';
import { pass } from '../../rig/devices.js';
import { NODE_ID, change } from '../../rig/link.js';
import { type Operator, operator } from '../../rig/operators.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { PASSPHRASE, quickDeriveKey } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const [FIRST, SECOND] = ['sixteen byte key', 'another good key'];
const OTHER = '1000000000000001';

async function backedUp() {
  const owner = await operator();
  const node = await owner.pair();
  await owner.write([change('radio.key', FIRST)]);
  await pass(1000);
  return { ...owner, node, file: await owner.backUp() };
}

const saveProfile = ({ succeed, workspace }: Operator, key: string, text: string) =>
  succeed(workspace.profiles.save({ name: 'Barn', entries: [{ key, text, secret: false }] }, false));

describe('a back-up', () => {
  test.each<[string, (desk: Operator) => Promise<unknown>, string]>([
    ['a node gets a new key', (desk) => desk.write([change('radio.key', SECOND)]), 'network key'],
    ['another node is paired', (desk) => desk.pair(OTHER), 'setup code'],
    [
      'a pasted key is remembered',
      ({ succeed, networkKeys }) => succeed(networkKeys.remember(networkKeys.add(THREAD_KEY))),
      'network key',
    ],
    ['a profile gets a secret', (desk) => saveProfile(desk, 'radio.key', THREAD_KEY), 'profile secret'],
    ['the identity is replaced', ({ succeed, keys }) => succeed(keys.moveNodes(true)), 'identity'],
  ])('is due again after %s, also when locked, and until a new one is made', async (_, act, kind) => {
    const owner = await backedUp();
    expect(await owner.keys.unsaved()).toEqual([]);
    vi.setSystemTime(Date.now() - 3_600_000);
    await act(owner);
    const reloaded = await owner.reload();
    expect(await reloaded.keys.unsaved()).toEqual([kind]);
    await reloaded.restore(owner.file);
    expect(await reloaded.keys.unsaved()).toEqual([kind]);
    await reloaded.backUp();
    expect(await reloaded.keys.unsaved()).toEqual([]);
  });

  test('is due when a secret changes under the same name', async () => {
    const owner = await operator();
    await saveProfile(owner, 'radio.key', THREAD_KEY);
    await owner.backUp();
    await saveProfile(owner, 'radio.key', 'ab'.repeat(16));
    expect(await owner.keys.unsaved()).toEqual(['profile secret']);
  });

  test('is not due after what can be read again, nor for a key or a code that it has', async () => {
    const owner = await backedUp();
    await owner.read();
    await owner.write([change('name', 'North'), change('radio.channel', 20)]);
    await saveProfile(owner, 'name', 'Bay {n}');
    await owner.succeed(owner.nodes.reset(NODE_ID));
    await owner.pair(NODE_ID, owner.node);
    await owner.write([change('radio.key', FIRST)]);
    expect(await owner.keys.unsaved()).toEqual([]);
  });

  test('is not due for what a restore has brought', async () => {
    const owner = await backedUp();
    const twin = await operator(owner.air);
    await twin.restore(owner.file);
    expect(await twin.keys.unsaved()).toEqual([]);
    await owner.write([change('radio.key', SECOND)]);
    await owner.succeed(owner.keys.moveNodes(true));
    await twin.restore(await owner.backUp());
    expect(await twin.keys.unsaved()).toEqual([]);
  });

  test.each<[string, (desk: Operator) => Promise<unknown>, string[]]>([
    ['a rename', (desk) => desk.write([change('name', 'North')]), []],
    ['a new key', (desk) => desk.write([change('radio.key', SECOND)]), ['network key']],
    ['a pairing', (desk) => desk.pair(OTHER), ['setup code']],
  ])('of release 0.1 is judged by the log: %s since', async (_, act, kinds) => {
    const owner = await backedUp();
    await act(owner);
    const { vault, secrets } = owner.storage;
    await vault.update('vault', (record) => ({ ...record!, backedUp: undefined }));
    for (const { name, box } of await secrets.all()) await secrets.update(name, () => ({ name, box }));
    const updated = await owner.reload();
    expect(await updated.keys.unsaved()).toEqual(kinds);
    await updated.write([change('radio.key', 'yet one more key')]);
    expect(await updated.keys.unsaved()).toContain('network key');
  });
});

test('a back-up has a model’s description once, however many nodes share it, and gives each node back whole', async () => {
  const owner = await backedUp();
  const host = (await owner.storage.hosts.get(NODE_ID))!;
  const settings = Array.from({ length: 100 }, (_, i) => ({
    ...host.snapshot!.settings[0]!,
    key: `setting.${i}`,
    extra: 'x'.repeat(200),
  }));
  const snapshot = { ...host.snapshot!, settings, values: settings.map((_, i) => Uint8Array.of(i)) };
  const idOf = (n: number) => n.toString(16).padStart(16, '0');
  await addHosts(
    owner.storage,
    Array.from({ length: 200 }, (_, n) => structuredClone({ ...host, nodeId: idOf(n), snapshot })),
  );
  const file = await owner.backUp();
  // The descriptions of 200 nodes are 6 MB.
  expect(file.size).toBeLessThan(300_000);
  const { hosts } = await openBackup(await readBackup(file), PASSPHRASE.passphrase, quickDeriveKey);
  expect(hosts).toEqual(await owner.storage.hosts.all());
});
