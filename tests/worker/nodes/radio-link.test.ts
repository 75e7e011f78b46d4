/** The node link over 802.15.4, from the Nodes page's actions down to the RCP's serial bytes. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { nodeLink } from '../../../src/lib/codecs/index.js';
import { composePacket, newPacketDraft } from '../../../src/lib/compose/packet-draft.js';
import { Air } from '../../../src/lib/demo/air.js';
import { onCable } from '../../../src/lib/demo/node-carriers.js';
import type { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { SimulatedRcp } from '../../../src/lib/demo/simulated-rcp.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import { hex, text } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';
import { NODE_ID, change } from '../../rig/link.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { headerOf, lossy, radioDesk, radioNode, sniff } from '../../rig/radio-desk.js';

useQuickCurves();
beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const KEY = 'sixteen byte key';
const MOVE = [change('radio.channel', 20), change('radio.pan', 0x1234), change('radio.key', KEY)];
/** `printf 'framedeck/1 network keysixteen byte key' | sha512sum` starts so. */
const MOVED = `wpan:20/1234/${NODE_ID}/487c93d86ad3fe80`;
const NEW = `wpan:15/fd01/${NODE_ID}`;
const NODE_ADDRESS = BigInt(`0x${NODE_ID}`);

type Desk = Awaited<ReturnType<typeof radioDesk>>;

const write = async ({ workspace: { nodes }, act }: Desk, changes: nodeLink.Change[]) =>
  act(nodes.write(NODE_ID, (await nodes.snapshot(NODE_ID))!, changes));
const read = ({ workspace, act }: Desk) => act(workspace.nodes.read(NODE_ID));
const addresses = async ({ storage }: Desk) => (await storage.hosts.get(NODE_ID))!.addresses;
const storedChannel = ({ stored, design }: SimulatedNode) =>
  nodeLink.decodeInteger(stored.values[design.settings.findIndex(({ key }) => key === 'radio.channel')]);

async function paired(air = new Air()) {
  const node = radioNode(air);
  const desk = await radioDesk(air);
  const { nodes } = desk.workspace;
  expect(await desk.act(nodes.search())).toEqual([NODE_ID]);
  const code = formatSetupCode(node.design.setupCode);
  expect(await desk.act(nodes.pair(NODE_ID, { code }))).toBeUndefined();
  return { ...desk, node };
}

describe('a trial', () => {
  test.each(['a', 'b', 'c'])(
    'moves a node to another channel, PAN and key with loss: seed %s',
    async (seed) => {
      const air = new Air();
      air.loses = lossy(seed, 0.2);
      const desk = await paired(air);
      expect(await write(desk, MOVE)).toBeUndefined();
      expect([storedChannel(desk.node), desk.node.value('radio.key')]).toEqual([20, text(KEY)]);
      expect(await addresses(desk)).toEqual([MOVED]);
    },
  );

  test('is followed when every reply on the old channel is lost, to a place that was stored first', async () => {
    const desk = await paired();
    const { air, node, storage } = desk;
    let storedAtTheMove: Promise<unknown> | undefined;
    air.loses = (frame, from) => {
      if (!node.trial) return false;
      storedAtTheMove ??= Promise.all([addresses(desk), storage.secrets.get(`network-key/${NODE_ID}/0`)]);
      return from.channel === 15 && headerOf(frame).src === NODE_ADDRESS;
    };
    expect(await write(desk, MOVE)).toBeUndefined();
    expect(storedChannel(node)).toBe(20);
    expect(await storedAtTheMove).toEqual([[NEW, MOVED], expect.anything()]);
    const kept = JSON.stringify([await storage.hosts.all(), await storage.log.all()], (_, value) =>
      value instanceof Uint8Array ? hex(value) : value,
    );
    expect([KEY, hex(text(KEY))].filter((spelling) => kept.includes(spelling))).toEqual([]);
  });

  test('ends by itself where the node cannot be heard, and the console says so', async () => {
    const desk = await paired();
    desk.air.jammed.add(20);
    expect(await write(desk, MOVE)).toMatchObject({ code: 'Reverted' });
    expect(await read(desk)).toBeUndefined();
    expect([storedChannel(desk.node), await addresses(desk)]).toEqual([15, [NEW]]);
  });

  test('whose last reply never comes leaves the node to be found after a reload', async () => {
    const desk = await paired();
    desk.air.loses = () => storedChannel(desk.node) === 20;
    expect(await write(desk, MOVE)).toMatchObject({ code: 'Unsure' });
    await outcomeOf(desk.workspace.close());
    desk.air.loses = () => false;
    const reloaded = await radioDesk(desk.air, desk.storage);
    expect(await read(reloaded)).toBeUndefined();
    expect(await addresses(reloaded)).toEqual([MOVED]);
  });
});

test('a change by cable is followed on the air', async () => {
  const desk = await paired();
  const port = recordingPort((bytes) => input(bytes));
  const input = onCable(desk.node, (bytes) => port.emit(bytes));
  desk.ports.plug(port);
  await pass();
  await outcomeOf(desk.workspace.devices.connect(2));
  const heard = sniff(desk.air);
  expect([await write(desk, MOVE), heard]).toEqual([undefined, []]);
  await outcomeOf(desk.workspace.devices.disconnect(2));
  expect(await read(desk)).toBeUndefined();
  expect(await addresses(desk)).toEqual([MOVED, 'cable']);
});

test('a node that is reset over the air is found where new ones are', async () => {
  const desk = await paired();
  await write(desk, MOVE);
  desk.air.loses = (_, from) => from.channel === 20 && desk.node.stored.operators.length === 0;
  expect(await desk.act(desk.workspace.nodes.reset(NODE_ID))).toBeUndefined();
  expect(await desk.workspace.nodes.list()).toMatchObject([{ standing: 'new', radio: { channel: 15 } }]);
});

test('a node that is reset by its button can be paired after the next action, with no Discover', async () => {
  const desk = await paired();
  await write(desk, MOVE);
  desk.node.carryOut({ publicKey: new Uint8Array(), level: 3 }, 0x0c, new Uint8Array());
  expect((await read(desk)).message).toMatch(/does not answer.*not paired\. If it was reset, pair it again$/);
  expect(await desk.workspace.nodes.list()).toMatchObject([{ claim: { paired: false } }]);
  expect(await desk.act(desk.workspace.nodes.pair(NODE_ID, { again: true }))).toBeUndefined();
});

test('Discover finds new nodes, those on the radio’s tuning, and known ones under their key', async () => {
  const first = await paired();
  await write(first, MOVE);
  await outcomeOf(first.workspace.close());
  radioNode(first.air, '1000000000000001');
  const neighbour = radioNode(first.air, '1000000000000002');
  neighbour.stored.values[neighbour.design.settings.findIndex(({ key }) => key === 'radio.channel')] =
    nodeLink.encodeInteger(25);

  const { workspace, act } = await radioDesk(first.air, first.storage);
  await outcomeOf(workspace.devices.configure(1, { channel: 25 }));
  await act(workspace.nodes.search());
  expect((await workspace.nodes.list()).map(({ nodeId, claim }) => [nodeId, claim?.address])).toEqual([
    [NODE_ID, 'channel 20, PAN 0x1234, secured'],
    ['1000000000000001', 'channel 15, PAN 0xfd01'],
    ['1000000000000002', 'channel 25, PAN 0xfd01'],
  ]);
});

test('an operator who lacks the network key is told so, and gets through once it is pasted', async () => {
  const owner = await paired();
  await write(owner, MOVE);
  const helper = await radioDesk(owner.air);
  const { nodes, gate, networkKeys } = helper.workspace;
  const publicKey = await helper.act(gate.allow(1, '', async ({ identities }) => identities[0].publicKey));
  await owner.act(owner.workspace.nodes.operators(NODE_ID, { permit: { publicKey, level: 1, name: 'B' } }));
  await helper.act(nodes.importList(await owner.workspace.nodes.exportList()));
  expect((await read(helper)).message).toMatch(/network key, which this browser does not have/);
  networkKeys.add(hex(text(KEY)));
  expect(await read(helper)).toBeUndefined();
});

test('a key that someone else has set is suspected, and Discover finds the node under it', async () => {
  const desk = await paired();
  const { node, workspace, act } = desk;
  await write(desk, MOVE);
  node.stored.values[node.design.settings.findIndex(({ key }) => key === 'radio.key')] =
    text('another good key');
  await read(desk);
  expect((await read(desk)).message).toMatch(/If someone else has set its network key/);
  workspace.networkKeys.add(hex(text('another good key')));
  await act(workspace.nodes.search());
  expect(await read(desk)).toBeUndefined();
  expect(await addresses(desk)).toEqual([expect.not.stringContaining(MOVED)]);
});

describe('the radio', () => {
  const USERS = { channel: 26, mode: 'sniff', pan: 0xabcd };

  test('is left as the user set it, also in the midst of an action', async () => {
    const { workspace, rcp, act, storage } = await paired();
    const search = workspace.nodes.search();
    await pass(300);
    expect(workspace.status.devices[0]!.radio).toMatchObject({
      settings: { mode: 'sniff' },
      lent: { mode: 'node' },
    });
    void workspace.devices.configure(1, { channel: 26, pan: 0xabcd });
    expect(await act(search)).toEqual([NODE_ID]);
    await pass(1000);
    expect([rcp.channel, rcp.addresses]).toMatchObject([
      26,
      { pan: 0xabcd, extendedAddress: 0x18b4300000000001n },
    ]);
    expect(workspace.status.devices[0]!.radio).toMatchObject({ settings: USERS, lent: undefined });
    expect(await storage.setting('radio/18:b4:30:00:00:00:00:01')).toMatchObject(USERS);
  });

  test('that restarts on the bus while it is lent comes back as the user had it', async () => {
    const { workspace, ports, port, rcp } = await paired();
    await outcomeOf(workspace.devices.configure(1, { channel: 26, pan: 0xabcd }));
    const search = workspace.nodes.search();
    await pass(300);
    expect(rcp.channel).toBe(15);
    ports.unplug(port);
    await outcomeOf(search);
    const back = recordingPort((bytes) => again.input(bytes));
    const again = new SimulatedRcp(new Air(), 0x18b4300000000001n, (bytes) => back.emit(bytes));
    ports.plug(back);
    await pass(3000);
    expect(workspace.status.devices[0]).toMatchObject({ state: 'connected', radio: { settings: USERS } });
    expect(again.channel).toBe(26);
  });

  test('serves a run of pings on one channel and a node on another', async () => {
    const desk = await paired();
    await write(desk, MOVE);
    radioNode(desk.air, '1000000000000001');
    const { plan } = composePacket('ping', { ...newPacketDraft(), to: '1000000000000001' });
    const pings = desk.workspace.sender.send({ ...plan!, deviceId: 1, times: 40, intervalMs: 10 });
    expect(await write(desk, [change('name', 'North')])).toBeUndefined();
    expect(await outcomeOf(pings)).toMatchObject({ done: 40, replies: { answered: 40 } });
  });
});
