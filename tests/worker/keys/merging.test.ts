/** What a back-up or a shared list does to nodes that are known already. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { addHosts } from '../../../src/lib/nodes/hosts.js';
import { mergeHosts } from '../../../src/lib/nodes/host-merge.js';
import { readNodeList, writeNodeList } from '../../../src/lib/nodes/node-list.js';
import { getSecret } from '../../../src/lib/nodes/store.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { mergeReport } from '../../../src/lib/ui/keys/merge-report.js';
import { hex, text } from '../../rig/data.js';
import { pass, useFakeClock } from '../../rig/devices.js';
import { NODE_ID, change, seededRandom } from '../../rig/link.js';
import { type Operator, admit, operator } from '../../rig/operators.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { PASSPHRASE, browserWith, newNode } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(useFakeClock);

const KEY = 'sixteen byte key';
const MOVE = [change('radio.channel', 20), change('radio.pan', 0x1234), change('radio.key', KEY)];
const [LOW, MIDDLE, HIGH] = ['1000000000000001', '2000000000000002', '3000000000000003'];

const numbers = async ({ nodes }: Operator) =>
  (await nodes.list()).map(({ alias, nodeId }) => [alias, nodeId]);
const placeOf = async ({ nodes }: Operator) => (await nodes.list())[0]!.radio;

async function northOwner() {
  const owner = await operator();
  const node = await owner.pair();
  await owner.write([change('name', 'North')]);
  return { ...owner, node };
}

async function twinOf(owner: Operator) {
  const twin = await operator(owner.air);
  await twin.restore(await owner.backUp());
  return twin;
}

/** As release 0.1 writes it. */
async function withoutRevisions(list: Blob) {
  return new Blob([(await list.text()).replace(/"revision": \d+,/g, '')]);
}

describe('a restore', () => {
  test('keeps each node’s number, and the gaps between them', async () => {
    const owner = await operator();
    for (const nodeId of [HIGH, MIDDLE, LOW]) await owner.pair(nodeId);
    await owner.nodes.forget(MIDDLE);
    expect(await numbers(await twinOf(owner))).toEqual([
      [1, HIGH],
      [3, LOW],
    ]);
  });

  test('moves only the node whose number is taken, and says so', async () => {
    const [owner, other] = [await operator(), await operator()];
    for (const nodeId of [LOW, MIDDLE]) await owner.pair(nodeId);
    await other.pair(HIGH);
    const report = mergeReport(await other.restore(await owner.backUp()));
    expect(await numbers(other)).toEqual([
      [1, HIGH],
      [2, MIDDLE],
      [3, LOW],
    ]);
    expect(report).toBe(
      `2 nodes added. Numbers in use here stay as they are, so ${LOW} was #1 and is #3 here.`,
    );
  });

  test('of a newer back-up reaches a node on its new channel, PAN and key, whatever the clocks say', async () => {
    const owner = await northOwner();
    const twin = await twinOf(owner);
    vi.setSystemTime(Date.now() - 3_600_000);
    await owner.write(MOVE);
    const report = mergeReport(await twin.restore(await owner.backUp()));
    expect(await placeOf(twin)).toMatchObject({ channel: 20, pan: 0x1234 });
    expect(await (await twin.reload()).read()).toBeUndefined();
    expect(report).toBe('0 nodes added. Updated, since the file is newer: North.');
  });

  test('of an older back-up undoes nothing', async () => {
    const owner = await northOwner();
    const older = await owner.backUp();
    await owner.write([...MOVE, change('name', 'South')]);
    const before = await owner.storage.hosts.all();
    expect(mergeReport(await owner.restore(older))).toBe(
      '0 nodes added. Not changed, since the file is older: South.',
    );
    expect(await owner.storage.hosts.all()).toEqual(before);
    expect(await owner.read()).toBeUndefined();
  });

  test('of the same back-up again has nothing to report', async () => {
    const owner = await northOwner();
    await owner.write(MOVE);
    expect(mergeReport(await owner.restore(await owner.backUp()))).toBe('0 nodes added.');
  });

  test('brings the key that the node took, though another was tried here at the same revision', async () => {
    const owner = await northOwner();
    const twin = await twinOf(owner);
    owner.air.jammed.add(21);
    const doomed = [change('radio.channel', 21), change('radio.key', 'another good key')];
    const snapshot = (await twin.nodes.snapshot(NODE_ID))!;
    expect(await twin.act(twin.nodes.write(NODE_ID, snapshot, doomed))).toMatchObject({ code: 'Reverted' });
    await owner.write(MOVE);
    await twin.restore(await owner.backUp());
    expect(await (await twin.reload()).read()).toBeUndefined();
  });

  test('follows a node that was reset and paired again, but only by a newer back-up of this identity', async () => {
    const owner = await northOwner();
    const [twin, helper, older] = [await twinOf(owner), await admit(owner), await owner.backUp()];
    await owner.succeed(owner.nodes.reset(NODE_ID));
    await pass(1000);
    await owner.pair(NODE_ID, owner.node);
    const newer = await owner.backUp();
    expect(await twin.restore(newer)).toMatchObject({ updated: [NODE_ID], conflicts: [] });
    expect(await twin.restore(older)).toMatchObject({ conflicts: [NODE_ID] });
    expect(await twin.read()).toBeUndefined();
    expect(await helper.restore(newer)).toMatchObject({ conflicts: [NODE_ID] });
  });

  /** `twin` knows the node from before it was flashed, and `later` has paired it since. */
  async function flashedAnew() {
    const owner = await browserWith([newNode()]);
    await owner.act(owner.nodes.pair(NODE_ID), PASSPHRASE);
    const twin = await browserWith([]);
    const { outcome: older } = await owner.act(owner.keys.backUp(), PASSPHRASE);
    await twin.act(twin.keys.restore(older), PASSPHRASE);
    const design = {
      ...newNode().design,
      privateKey: seededRandom('key')(32),
      setupCode: new Uint8Array(16).fill(7),
    };
    const later = await browserWith(
      [new SimulatedNode(design, Date.now, seededRandom('anew'))],
      owner.storage,
    );
    await later.act(later.nodes.pair(NODE_ID, { again: true, useShownCode: true }), PASSPHRASE);
    const { outcome: newer } = await later.act(later.keys.backUp(), PASSPHRASE);
    return { twin, later, older, newer, code: design.setupCode };
  }

  async function codeAfter(desk: Awaited<ReturnType<typeof browserWith>>, file: Blob) {
    await desk.act(desk.keys.restore(file), PASSPHRASE, PASSPHRASE);
    return desk.gate.allow(1, '', (grant) => getSecret(desk.storage, grant, `setup-code/${NODE_ID}`));
  }

  test('brings the setup code of a node that was flashed anew, along with its key', async () => {
    const { twin, newer, code } = await flashedAnew();
    expect([await codeAfter(twin, newer), await twin.keys.unsaved()]).toEqual([code, []]);
  });

  test('brings the new setup code of a forgotten node, but not an old one over that of a later pairing', async () => {
    const { twin, later, older, newer, code } = await flashedAnew();
    for (const { nodes } of [twin, later]) await nodes.forget(NODE_ID);
    expect([await codeAfter(twin, newer), await codeAfter(later, older)]).toEqual([code, code]);
  });

  test('names a profile that it has left as it is', async () => {
    const owner = await operator();
    const save = (value: string, isNew: boolean) =>
      owner.workspace.profiles.save(
        { name: 'Barn', entries: [{ key: 'name', text: value, secret: false }] },
        isNew,
      );
    await save('Bay {n}', true);
    const file = await owner.backUp();
    expect((await owner.restore(file)).keptProfiles).toBeUndefined();
    await save('Stall {n}', false);
    expect((await owner.restore(file)).keptProfiles).toEqual(['Barn']);
  });
});

describe('a shared list', () => {
  test('that is newer brings the new place and asks for its key, and an older one then undoes nothing', async () => {
    const owner = await northOwner();
    const [helper, older] = [await admit(owner), await owner.nodes.exportList()];
    expect(await helper.read()).toBeUndefined();
    await owner.write(MOVE);
    const reports = [
      await helper.nodes.importList(await owner.nodes.exportList()),
      await helper.nodes.importList(older),
    ];
    expect(await placeOf(helper)).toMatchObject({ channel: 20, pan: 0x1234 });
    expect((await helper.read()).message).toMatch(/network key, which this browser does not have/);
    helper.networkKeys.add(hex(text(KEY)));
    expect(await helper.read()).toBeUndefined();
    expect(reports.map(mergeReport)).toEqual([
      '0 nodes added. Updated, since the file is newer: North. The file lacks the network key of North. Unless you have it already, add it under Keys.',
      '0 nodes added. Not changed, since the file is older: North.',
    ]);
  });

  test('of release 0.1, whose age is unknown, adds places and takes none away', async () => {
    const owner = await northOwner();
    const [helper, older] = [await admit(owner), await withoutRevisions(await owner.nodes.exportList())];
    await owner.write([change('radio.channel', 20)]);
    const merge = await helper.nodes.importList(await withoutRevisions(await owner.nodes.exportList()));
    expect(await helper.read()).toBeUndefined();
    await helper.nodes.importList(older);
    expect(await placeOf(helper)).toMatchObject({ channel: 20 });
    expect(await helper.read()).toBeUndefined();
    expect(mergeReport(merge)).toContain('other addresses for North, and does not show which are newer');
  });

  test('that is wrong neither puts a node out of reach nor keeps a true one out', async () => {
    const owner = await northOwner();
    const helper = await admit(owner);
    const json = await (await owner.nodes.exportList()).text();
    const wrong = json.replace(/"revision": \d+/, '"revision": 9999').replace('wpan:15', 'wpan:26');
    await helper.nodes.importList(new Blob([wrong]));
    expect(await helper.read()).toBeUndefined();
    await owner.write([change('radio.channel', 20)]);
    expect(await helper.nodes.importList(await owner.nodes.exportList())).toMatchObject({
      updated: ['North'],
    });
    expect(await helper.read()).toBeUndefined();
  });

  test('that is newer gives a node its new commune id before it is read again', async () => {
    const owner = await browserWith([newNode()]);
    await owner.act(owner.nodes.pair(NODE_ID), PASSPHRASE);
    const twin = await browserWith([]);
    await addHosts(twin.storage, await owner.storage.hosts.all());
    await owner.act(owner.write(change('commune.id', 77)), 'confirm');
    await twin.nodes.importList(await owner.nodes.exportList());
    expect(await twin.nodes.list()).toMatchObject([{ communeId: 77 }]);
  });

  const HOST = { nodeId: NODE_ID, name: '', model: '', key: new Uint8Array(32), addresses: [] };

  test('adds addresses up to 16 for a node', async () => {
    const store = memoryStorage();
    await addHosts(store, [HOST]);
    for (let id = 1; id <= 17; id++) {
      await mergeHosts(store, await readNodeList(writeNodeList([{ ...HOST, addresses: [`commune:${id}`] }])));
    }
    expect((await store.hosts.get(NODE_ID))!.addresses).toHaveLength(16);
  });

  test('is not made if it could not be read', () => {
    const hosts = Array(17).fill({ ...HOST, name: 'x'.repeat(1 << 20) });
    expect(() => writeNodeList(hosts)).toThrow('too many for a list');
  });
});
