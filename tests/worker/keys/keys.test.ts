import { scryptSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { openBackup, readBackup } from '../../../src/lib/storage/backup.js';
import { deriveKeySync } from '../../../src/lib/storage/boxes.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { refusingTable } from '../../../src/lib/storage/tables.js';
import { bytes, dataPath, hex } from '../../rig/data.js';
import { outcomeOf, pass, useFakeClock } from '../../rig/devices.js';
import { NODE_ID, change, seededRandom } from '../../rig/link.js';
import { PASSPHRASE, browserWith, newNode, quickDeriveKey } from '../../rig/workspace.js';

beforeEach(useFakeClock);

const PASSKEY = { credentialId: bytes('01'), prf: new Uint8Array(32).fill(5) };
async function owner(node = newNode()) {
  const browser = await browserWith([node]);
  expect(await browser.act(browser.nodes.pair(node.design.nodeId), PASSPHRASE)).toEqual({
    asked: ['create'],
    outcome: undefined,
  });
  return { ...browser, node };
}

test('scrypt is as Node computes it, for either spelling of an accent', () => {
  const how = { salt: bytes('0102'), logCost: 4 };
  expect(hex(deriveKeySync('cafe\u0301', how))).toBe(
    scryptSync('caf\u00e9', how.salt, 32, { N: 16, r: 8, p: 1 }).toString('hex'),
  );
});

describe('confirmations', () => {
  test('level 1 needs none, level 2 a press and level 3 the passphrase, each time', async () => {
    const { allow } = await owner();
    const results = [
      await allow(1),
      await allow(2, 'confirm'),
      await allow(2),
      await allow(3, 'confirm', { passphrase: 'wrong' }, PASSPHRASE),
      await allow(3),
    ];
    expect(results).toMatchObject([
      { asked: [], outcome: 'allowed' },
      { asked: ['confirm'], outcome: 'allowed' },
      { asked: ['confirm'], outcome: { name: 'Cancelled' } },
      { asked: ['prove', 'Enter the passphrase', 'That is not the passphrase'], outcome: 'allowed' },
      { asked: ['prove'], outcome: { name: 'Cancelled' } },
    ]);
  });

  test('an action that is asked for twice before its prompt is answered is confirmed and done once', async () => {
    const { act, keys } = await owner();
    const { asked, outcome } = await act(Promise.allSettled([keys.backUp(), keys.backUp()]), PASSPHRASE);
    expect([asked, outcome]).toMatchObject([
      ['prove'],
      [{ status: 'fulfilled' }, { reason: { name: 'Cancelled' } }],
    ]);
  });

  test('an unlock counts as one, once, and only while it is fresh', async () => {
    const { allow, gate } = await owner();
    gate.lock();
    expect([await allow(1, PASSPHRASE), await allow(3), await allow(2)].map(({ asked }) => asked)).toEqual([
      ['prove'],
      [],
      ['confirm'],
    ]);
    gate.lock();
    await allow(1, PASSPHRASE);
    await pass(61_000);
    expect((await allow(2)).asked).toEqual(['confirm']);
  });

  test('with a passkey, level 2 needs its touch and level 3 its verification', async () => {
    const { act, allow, keys } = await owner();
    await act(
      keys.addPasskey(async () => PASSKEY),
      PASSPHRASE,
    );
    const [touched, verified] = [false, true].map((flag) => ({ ...PASSKEY, verified: flag }));
    expect(await allow(2, 'confirm', { ...touched!, prf: new Uint8Array(32) }, touched!)).toMatchObject({
      asked: { length: 3 },
      outcome: 'allowed',
    });
    expect(await allow(3, touched!, verified!)).toEqual({
      asked: ['prove', expect.stringContaining('PIN')],
      outcome: 'allowed',
    });
    await act(keys.removePasskey(PASSKEY.credentialId), verified!);
    expect((await allow(3, verified!)).outcome).toMatchObject({ name: 'Cancelled' });
  });

  test('a cancel while the passphrase is being checked stops the action', async () => {
    const { gate } = await owner();
    const action = vi.fn();
    const allowed = gate.allow(3, '', action).catch(({ name }) => name);
    await pass();
    vi.spyOn(gate.vault, 'unlock').mockImplementation(async () => gate.answer('cancel'));
    gate.answer(PASSPHRASE);
    expect([await allowed, action.mock.calls, gate.prompt]).toEqual(['Cancelled', [], undefined]);
  });

  test('the vault locks after ten idle minutes, and the last reading can still be seen', async () => {
    const { gate, nodes } = await owner();
    await pass(9 * 60_000);
    expect(gate.vault.unlocked).toBe(true);
    await pass(71_000);
    expect([gate.vault.unlocked, (await nodes.snapshot(NODE_ID))!.settings.length]).toEqual([false, 9]);
  });

  test('after a change of passphrase, only the new one opens the vault', async () => {
    const { act, keys, gate, nodes } = await owner();
    const changed = await act(
      keys.changePassphrase(),
      PASSPHRASE,
      { passphrase: 'short' },
      { passphrase: 'battery staple' },
    );
    expect(changed.asked).toEqual(['prove', 'change', expect.stringContaining('at least 8')]);
    gate.lock();
    expect(await act(nodes.read(NODE_ID), PASSPHRASE, { passphrase: 'battery staple' })).toMatchObject({
      asked: { length: 2 },
      outcome: undefined,
    });
  });
});

test('a node that was flashed anew is tried with the stored code, and with its own only on the user’s word', async () => {
  const node = new SimulatedNode(
    { ...newNode().design, setupCode: new Uint8Array(16) },
    Date.now,
    seededRandom('anew'),
  );
  const { act, nodes } = await browserWith([node], (await owner()).storage);
  expect((await act(nodes.pair(NODE_ID, { again: true }), PASSPHRASE)).outcome).toContain(
    'does not take this setup code',
  );
  expect(
    (await act(nodes.pair(NODE_ID, { again: true, useShownCode: true }), PASSPHRASE)).outcome,
  ).toBeUndefined();
  expect(node.stored.operators).toHaveLength(1);
});

test('where keys cannot be stored, no node is paired', async () => {
  const node = newNode();
  const { act, nodes } = await browserWith(
    [node],
    memoryStorage(() => refusingTable('no storage')),
  );
  expect([(await act(nodes.pair(NODE_ID), PASSPHRASE)).outcome.message, node.stored.operators]).toEqual([
    'no storage',
    [],
  ]);
});

test('the capture shows the pairing, without the setup code', async () => {
  const { workspace, node } = await owner();
  const infos = workspace.captures.list.rows(0, 7).map(({ info }) => info);
  expect(infos.slice(2)).toEqual([
    `CONTEXT, ${NODE_ID} "valve", unpaired (setup code masked)`,
    'USER, handshake 1',
    'USER, handshake 2',
    'Sealed PERMIT, level 3, n 1',
    'Sealed reply, n 1',
  ]);
  const saved = hex(
    new Uint8Array(await (await outcomeOf(workspace.captures.save())).arrayBuffer()),
  ).replaceAll('1b', '');
  expect(saved).not.toContain(hex(node.design.setupCode).replaceAll('1b', '').slice(0, 12));
});

describe('a back-up', () => {
  async function backedUp() {
    const first = await owner();
    await first.act(first.write(change('radio.key', '0123456789abcdef')), PASSPHRASE);
    return { ...first, file: (await first.act(first.keys.backUp(), PASSPHRASE)).outcome as Blob };
  }

  test('gives an empty browser the identity, hosts and keys, and no session', async () => {
    const { file, node, keys } = await backedUp();
    const next = await browserWith([node]);
    expect(await next.act(next.keys.restore(file), { passphrase: 'wrong' }, PASSPHRASE)).toEqual({
      asked: ['backup', 'That is not the passphrase'],
      outcome: { added: 1, conflicts: [], identity: 'own' },
    });
    expect(await next.storage.sessions.all()).toEqual([]);
    expect(await next.keys.view()).toMatchObject({
      publicKey: (await keys.view())!.publicKey,
      secrets: { setupCodes: 1, networkKeys: 1 },
    });
    await next.act(next.write(change('name', 'restored')));
    expect(node.value('name')).toEqual(change('', 'restored').value);
  });

  test('merges into a browser with its own identity, which then controls both nodes', async () => {
    const { file, node } = await backedUp();
    const other = await owner(newNode('0102030405060708'));
    const before = (await other.keys.view())!.publicKey;
    const both = await browserWith([other.node, node], other.storage);
    expect((await both.act(both.keys.restore(file), PASSPHRASE, PASSPHRASE)).outcome).toMatchObject({
      added: 1,
      identity: 'foreign',
    });
    expect((await both.keys.view())!.publicKey).toBe(before);
    for (const nodeId of [NODE_ID, '0102030405060708']) {
      expect((await both.act(both.nodes.read(nodeId))).outcome).toBeUndefined();
    }
  });

  test.each([
    [(json: string) => json.slice(0, 300), /cut short/],
    [(json: string) => json.replace(/"content": "./, '"content": "z'), /is damaged/],
    [
      (json: string) => json.replace(/"content": "(..)/, '"content": "$1$1'),
      /passphrase is right, but the back-up is damaged/,
    ],
    [(json: string) => json.replace('"logCost": 17', '"logCost": 40'), /is damaged/],
    [() => 'hello', /not a Framedeck back-up/],
  ])('that is damaged (case %#) is refused, and makes no vault', async (damage, message) => {
    const { file } = await backedUp();
    const next = await browserWith([]);
    const { outcome } = await next.act(next.keys.restore(new Blob([damage(await file.text())])), PASSPHRASE);
    expect([outcome.message, await next.keys.view()]).toEqual([expect.stringMatching(message), undefined]);
  });

  test('with its passphrase opens no later one, once that has been changed', async () => {
    const { file, act, keys } = await backedUp();
    await act(keys.changePassphrase(), PASSPHRASE, { passphrase: 'battery staple' });
    const later = await readBackup((await act(keys.backUp(), { passphrase: 'battery staple' })).outcome);
    await expect(
      openBackup({ ...(await readBackup(file)), box: later.box }, PASSPHRASE.passphrase, quickDeriveKey),
    ).rejects.toThrow('damaged');
  });

  test('of a newer identity takes over from the one that it retired', async () => {
    const { file, node, act, keys } = await backedUp();
    const twin = await browserWith([node]);
    await twin.act(twin.keys.restore(file), PASSPHRASE);
    await act(keys.moveNodes(true), PASSPHRASE);
    const newer = (await act(keys.backUp(), PASSPHRASE)).outcome;
    expect((await twin.act(twin.keys.restore(newer), PASSPHRASE, PASSPHRASE)).outcome.identity).toBe(
      'successor',
    );
    await twin.act(twin.nodes.read(NODE_ID));
    expect(await twin.keys.view()).toMatchObject({ publicKey: (await keys.view())!.publicKey, unmoved: [] });
  });

  test('of another browser lends its identity, which a replacement here does not revoke', async () => {
    const { file, node } = await backedUp();
    const before = node.stored.operators;
    const other = await browserWith([node], (await owner(newNode('0102030405060708'))).storage);
    await other.act(other.keys.restore(file), PASSPHRASE, PASSPHRASE);
    await other.act(other.keys.moveNodes(true), PASSPHRASE);
    expect(node.stored.operators).toEqual(before);
  });

  test('of version 1 opens', async () => {
    const file = await readBackup(new Blob([readFileSync(dataPath('backup-v1.json'))]));
    const content = await openBackup(file, 'correct horse battery', async (...asked) =>
      deriveKeySync(...asked),
    );
    expect(content).toMatchObject({
      identities: [{ seed: { length: 32 } }],
      hosts: [{ nodeId: NODE_ID, name: 'North', alias: 1, key: { length: 32 }, snapshot: { revision: 1 } }],
      secrets: [{ name: `setup-code/${NODE_ID}`, value: newNode().design.setupCode }],
    });
  });
});

test('a new identity takes over the nodes in reach, and the others when they are', async () => {
  const { node, storage } = await owner();
  const away = await browserWith([], storage);
  const replaced = await away.act(away.keys.moveNodes(true), PASSPHRASE);
  expect(replaced.outcome).toEqual([{ nodeId: NODE_ID, reason: expect.stringContaining('Nothing leads') }]);

  const near = await browserWith([node], storage);
  expect((await near.act(near.write(change('name', 'still mine')), PASSPHRASE)).outcome).toBeUndefined();
  expect((await near.act(near.keys.moveNodes(false))).outcome).toEqual([]);
  const { publicKey, unmoved } = (await near.keys.view())!;
  expect([node.stored.operators.map((operator) => hex(operator.publicKey)), unmoved]).toEqual([
    [publicKey],
    [],
  ]);
});
