/** The network keys that nodes were given, as the Keys page has them. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { decodeText } from '../../../src/lib/codecs/core/text.js';
import { nodeLink } from '../../../src/lib/codecs/index.js';
import { Air } from '../../../src/lib/demo/air.js';
import { addHosts, changeHost } from '../../../src/lib/nodes/hosts.js';
import { putSecret } from '../../../src/lib/nodes/store.js';
import type { Storage } from '../../../src/lib/storage/storage.js';
import { THREAD_DATASET, THREAD_KEY } from '../../rig/captures.js';
import { hex, text } from '../../rig/data.js';
import { pass, useFakeClock } from '../../rig/devices.js';
import { NODE_ID, change } from '../../rig/link.js';
import { type Operator, admit, operator } from '../../rig/operators.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { PASSPHRASE, browserWith, newNode } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(useFakeClock);

const [FIRST, SECOND, THIRD] = ['sixteen byte key', 'another good key', 'yet one more key'];
const OTHER = '1000000000000001';

async function north(...keys: string[]) {
  const owner = await operator();
  await owner.pair();
  await owner.write([change('name', 'North')]);
  for (const key of keys) await owner.write([change('radio.key', key)]);
  return owner;
}

async function unlockedAnew(desk: Operator) {
  const reloaded = await desk.reload();
  await reloaded.succeed(reloaded.keys.unlock());
  await pass();
  return reloaded;
}

const labels = async (desk: Operator) => (await desk.listed()).map(({ label }) => label);
const labelsByKey = async (desk: Operator) =>
  Object.fromEntries(
    (await desk.listed()).map(({ id, label }) => [decodeText(desk.networkKeys.keyOf(id)), label]),
  );
const counted = async ({ keys }: Pick<Operator, 'keys'>) => (await keys.view())!.secrets.networkKeys;

test('Remove says why a key that a node needs must stay, and the node is still reached', async () => {
  const owner = await north(FIRST);
  const [key] = await owner.listed();
  expect((await owner.act(owner.networkKeys.remove(key!.id)))?.message).toMatch(
    /^Key of North cannot be removed: it is needed for North.*another key, or forget/,
  );
  expect(await owner.listed()).toMatchObject([{ remembered: true, neededFor: 'North' }]);
  expect(await (await owner.reload()).read()).toBeUndefined();
});

test('Remove refuses a pasted key that a node needs once it is remembered, and not before', async () => {
  const helper = await admit(await north(FIRST));
  const { networkKeys } = helper;
  await helper.succeed(networkKeys.remove(networkKeys.add(hex(text(FIRST)))));
  const id = networkKeys.add(hex(text(FIRST)));
  await helper.succeed(networkKeys.remember(id));
  expect((await helper.act(networkKeys.remove(id)))?.message).toContain('it is needed for North');
  expect(await (await helper.reload()).read()).toBeUndefined();
});

test('Remove takes every copy of a key that no node needs out of the vault', async () => {
  const owner = await north(FIRST, SECOND);
  await owner.pair(OTHER);
  await owner.write([change('radio.key', FIRST)], OTHER);
  await owner.nodes.forget(OTHER);
  const [old] = await owner.listed();
  await owner.succeed(owner.networkKeys.remember(old!.id));
  await owner.succeed(owner.networkKeys.remove(old!.id));
  const reloaded = await unlockedAnew(owner);
  expect([await labels(reloaded), await counted(reloaded)]).toEqual([['Key of North'], 1]);
  expect(await reloaded.read()).toBeUndefined();
});

test('a removed key no longer reaches a node', async () => {
  const owner = await north(FIRST);
  await owner.nodes.forget(NODE_ID);
  expect(await owner.act(owner.nodes.search())).toEqual([NODE_ID]);
  await owner.succeed(owner.networkKeys.remove((await owner.listed())[0]!.id));
  expect(await owner.act(owner.nodes.search())).toEqual([]);
});

test('a node’s key is shown for the passphrase, and lets a second operator reach the node', async () => {
  const owner = await north(FIRST);
  const helper = await admit(owner);
  const { id } = (await owner.listed())[0]!;
  const refused = owner.networkKeys.reveal(id).catch(({ name }) => name);
  await pass();
  expect(owner.workspace.gate.prompt).toMatchObject({ kind: 'prove', purpose: 'To show Key of North' });
  owner.workspace.gate.answer('cancel');
  expect(await refused).toBe('Cancelled');

  const shown = await owner.succeed(owner.networkKeys.reveal(id));
  expect(shown).toBe(hex(text(FIRST)));
  helper.networkKeys.add(shown);
  expect(await helper.read()).toBeUndefined();
});

test('one key on two nodes is one key, also while the vault is locked', async () => {
  const owner = await north(FIRST);
  await owner.pair(OTHER);
  await owner.write([change('radio.key', FIRST)], OTHER);
  expect(await counted(await operator(owner.air, owner.storage))).toBe(1);
  expect(await labels(owner)).toEqual(['Key of 2 nodes']);
});

test('rotated keys have labels of their own, the same after a reload', async () => {
  const owner = await north(FIRST, SECOND, THIRD);
  // `printf 'framedeck/1 network keysixteen byte key' | sha512sum` starts with 487c93d8.
  const expected = [
    'Key of North',
    'Key of North, not current (487c93d8)',
    expect.stringMatching(/^Key of North, not current \((?!487c93d8)[\da-f]{8}\)$/),
  ];
  expect(await labels(owner)).toEqual(expect.arrayContaining(expected));
  const reloaded = await unlockedAnew(owner);
  expect(await labels(reloaded)).toEqual(expect.arrayContaining(expected));
  const current = (await reloaded.listed()).find(({ label }) => label === 'Key of North')!;
  expect(reloaded.networkKeys.keyOf(current.id)).toEqual(text(THIRD));
});

test('a key that is given at the revision of an earlier one leaves that in the vault, and reaches the node', async () => {
  const owner = await operator();
  await owner.pair();
  await owner.write([change('radio.key', FIRST)]);
  // On the new air is the same node as after flashing: it counts its revisions from the start.
  await owner.nodes.forget(NODE_ID);
  const later = await operator(new Air(), owner.storage);
  await later.pair();
  await later.write([change('radio.key', SECOND)]);
  const reloaded = await unlockedAnew(later);
  expect(await labelsByKey(reloaded)).toEqual({
    [FIRST]: expect.stringMatching(/, not current$/),
    [SECOND]: expect.not.stringContaining('not current'),
  });
  expect(await (await reloaded.reload()).read()).toBeUndefined();
});

test('a key whose write was reverted or refused is not called current', async () => {
  const owner = await north();
  const snapshot = (await owner.nodes.snapshot(NODE_ID))!;
  const attempt = (...changes: nodeLink.Change[]) => owner.act(owner.nodes.write(NODE_ID, snapshot, changes));
  owner.air.jammed.add(21);
  expect(await attempt(change('radio.channel', 21), change('radio.key', FIRST))).toMatchObject({
    code: 'Reverted',
  });
  await owner.write([change('radio.key', SECOND)]);
  expect(await attempt(change('radio.key', THIRD))).toMatchObject({ code: 'Refused' });
  expect(await labelsByKey(owner)).toEqual({
    [FIRST]: expect.stringContaining('Key of North, not current'),
    [SECOND]: 'Key of North',
    [THIRD]: expect.stringContaining('Key of North, not current'),
  });
});

test('after a newer back-up, the key that it brings is the current one', async () => {
  const [owner, twin] = [await north(FIRST), await operator()];
  await twin.restore(await owner.backUp());
  await owner.write([change('radio.key', SECOND)]);
  await twin.restore(await owner.backUp());
  expect(await labels(twin)).toEqual(['Key of North, not current', 'Key of North']);
});

test('two datasets of one network have labels of their own', async () => {
  const desk = await operator();
  desk.networkKeys.add(THREAD_DATASET);
  desk.networkKeys.add(THREAD_DATASET.replace(THREAD_KEY, hex(text(FIRST))));
  expect(await labels(desk)).toEqual([
    expect.stringMatching(/^OpenThread-sim \(/),
    'OpenThread-sim (487c93d8)',
  ]);
});

describe('a node whose address names no key', () => {
  async function paired(storage?: Storage) {
    const desk = await browserWith([newNode()], storage);
    await desk.act(desk.nodes.pair(NODE_ID), PASSPHRASE);
    const { networkKeys } = desk.workspace;
    const write = async (...changes: nodeLink.Change[]) =>
      (await desk.act(desk.write(...changes), PASSPHRASE)).outcome;
    const needed = async () => {
      await networkKeys.readVault();
      const { keys } = networkKeys.status;
      return keys.filter(({ neededFor }) => neededFor).map(({ id }) => decodeText(networkKeys.keyOf(id)));
    };
    return { ...desk, write, needed };
  }

  test('needs the last key that it took, also after later changes', async () => {
    const { write, needed } = await paired();
    for (const key of [FIRST, SECOND]) await write(change('radio.key', key));
    expect(await needed()).toEqual([SECOND]);
    await write(change('name', 'North'));
    expect(await needed()).toEqual([SECOND]);
  });

  test('still needs its key after the write of another has failed', async () => {
    const { write, needed, storage } = await paired();
    await write(change('radio.key', FIRST));
    vi.spyOn(storage.log, 'update').mockRejectedValueOnce(new Error('The disk is full'));
    expect(await write(change('radio.key', SECOND))).toMatchObject({ message: 'The disk is full' });
    await write(change('name', 'North'));
    expect(await needed()).toContain(FIRST);
  });

  test('needs the key that it took after flashing, when its revision has passed that of the old one', async () => {
    const before = await paired();
    await before.write(change('name', 'North'));
    await before.write(change('radio.key', FIRST));
    await before.nodes.forget(NODE_ID);
    const { write, needed } = await paired(before.storage);
    await write(change('radio.key', SECOND));
    await write(change('name', 'South'));
    expect(await needed()).toContain(SECOND);
  });

  test('may have any key that it was given, by a reading of release 0.1', async () => {
    const { write, needed, storage } = await paired();
    for (const key of [FIRST, SECOND]) await write(change('radio.key', key));
    const { settings, values, revision, trialId, readMs } = (await storage.hosts.get(NODE_ID))!.snapshot!;
    await changeHost(storage, NODE_ID, () => ({ snapshot: { settings, values, revision, trialId, readMs } }));
    expect(await needed()).toEqual([FIRST, SECOND]);
  });
});

test('keys that release 0.1 stored are counted once the vault has been unlocked', async () => {
  const owner = await north(FIRST, SECOND, FIRST);
  for (const { name, box } of await owner.storage.secrets.all()) {
    await owner.storage.secrets.update(name, () => ({ name, box }));
  }
  const locked = await owner.reload();
  expect(await counted(locked)).toBeUndefined();
  expect(await counted(await (await unlockedAnew(locked)).reload())).toBe(2);
});

test('with more keys of nodes than the list takes, any can be listed, and one can still be pasted', async () => {
  const desk = await operator();
  const keyOf = (n: number) => new Uint8Array(16).fill(n);
  const idOf = (n: number) => n.toString(16).padStart(16, '0');
  await desk.succeed(
    desk.workspace.gate.allow(1, '', async (grant) => {
      for (let n = 1; n <= 66; n++) {
        const addresses = [`wpan:15/fd01/${idOf(n)}/${nodeLink.keyIdOf(keyOf(n))}`];
        await addHosts(desk.storage, [{ nodeId: idOf(n), name: `Bay ${n}`, model: '', addresses }]);
        await putSecret(desk.storage, grant, `network-key/${idOf(n)}/0`, keyOf(n));
      }
    }),
  );
  const full = await unlockedAnew(desk);
  expect(full.networkKeys.status.unlisted).toBe(2);
  await full.succeed(full.networkKeys.listKeysOf(idOf(66)));
  full.networkKeys.add(THREAD_KEY);
  expect((await labels(full)).slice(62)).toEqual(['Key of Bay 66', 'Key 66']);
  expect(await counted(full)).toBe(66);
});
