import { beforeEach, describe, expect, test, vi } from 'vitest';
import { nodeLink } from '../../../src/lib/codecs/index.js';
import { Air } from '../../../src/lib/demo/air.js';
import { SimulatedGateway } from '../../../src/lib/demo/simulated-gateway.js';
import { LinkError } from '../../../src/lib/nodes/errors.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { DATASET, NETWORK_KEY, simulatedBoard, threadWorld } from '../../rig/boards.js';
import { hex, text } from '../../rig/data.js';
import { pass, recordingPort, useFakeClock } from '../../rig/devices.js';
import { codedSheet, idOf, installer, nodesOf, sheetOf } from '../../rig/installer.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { radioNode } from '../../rig/radio-desk.js';
import { PASSPHRASE, portOf } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(useFakeClock);

const KEY = hex(text('sixteen byte key'));

describe('on the air', () => {
  test('nodes are moved to another channel, PAN and key, once each, through a lock in the middle', async () => {
    const air = new Air();
    const nodes = nodesOf(3).map((node) => radioNode(air, idOf(node)));
    const { start, until, phase, connectRadio, gate, act, provisioner } = await installer();
    await connectRadio(air);
    await start(codedSheet(nodes, 'radio.channel,radio.pan,radio.key', `20,0x1234,${KEY}`));
    await until(() => nodes.some((node) => nodeLink.decodeInteger(node.value('radio.channel')) === 20));
    gate.lock();
    expect((await act(provisioner.resume(), PASSPHRASE)).asked).toEqual(['prove']);
    await until(() => phase() === 'finished');
    await pass(30_000);
    expect(
      nodes.map((node) => [
        nodeLink.decodeInteger(node.value('radio.channel')),
        hex(node.value('radio.key')!),
        node.stored.revision,
      ]),
    ).toEqual(nodes.map(() => [20, KEY, 1]));
  });

  test('nodes behind a gateway can take each other’s commune ids', async () => {
    const nodes = nodesOf(3);
    const ids = [1, 2, 0].map((at) => nodes[at].communeId);
    const { start, until, phase, ports } = await installer();
    const port = recordingPort((data) => gateway.input(data));
    const gateway = new SimulatedGateway(
      [],
      nodes,
      (data) => port.emit(data),
      (action) => setTimeout(action, 5),
    );
    await start(
      codedSheet(nodes, 'commune.id', '')
        .split('\n')
        .map((line, i) => line + (ids[i - 1] ?? ''))
        .join('\n'),
    );
    ports.plug(port);
    await until(() => (gateway.announce(), phase() === 'finished'));
    expect(nodes.map((node) => [node.communeId, node.stored.revision])).toEqual(ids.map((id) => [id, 1]));
  });

  test('a node that is retried while others are in hand gets three tries again, and no more', async () => {
    const air = new Air();
    const nodes = nodesOf(2).map((node) => radioNode(air, idOf(node)));
    const { start, until, states, connectRadio, provisioner, nodes: api } = await installer();
    const tries = [0, 0];
    vi.spyOn(api, 'inBatch').mockImplementation(async (_, nodeId) => {
      const at = nodes.map(idOf).indexOf(nodeId);
      tries[at]++;
      await new Promise((resolve) => setTimeout(resolve, 1000 + 3000 * at));
      throw new LinkError('NoAnswer', 'The node does not answer');
    });
    await connectRadio(air);
    await start(codedSheet(nodes));
    await until(() => states().join() === 'failed,working');
    await provisioner.retryFailed();
    await until(() => !provisioner.status!.searching);
    expect([states(), tries]).toEqual([
      ['failed', 'failed'],
      [6, 3],
    ]);
  });

  test('a node that is done by cable while the silent ones are being reported stays verified', async () => {
    const nodes = nodesOf(16);
    const storage = memoryStorage();
    const { update } = storage.outcomes;
    storage.outcomes.update = (key, edit) =>
      new Promise((resolve) => setTimeout(resolve, key === idOf(nodes[15]) ? 0 : 2000)).then(() =>
        update(key, edit),
      );
    const { start, until, states, connectRadio, provisioner, ports } = await installer([], storage);
    const air = new Air();
    for (const node of nodes.slice(1, 9)) radioNode(air, idOf(node));
    await connectRadio(air);
    await start(codedSheet(nodes));
    await until(() => states()[0] === 'failed');
    ports.plug(portOf(nodes[15]));
    await until(() => states()[15] === 'verified');
    expect(provisioner.status!.searching).toBe(true);
    await until(() => !provisioner.status!.searching);
    expect(states().slice(14)).toEqual(['failed', 'verified']);
  });

  test('a cable batch goes on waiting when its first node, once powered, is done over the air', async () => {
    const [air, nodes] = [new Air(), nodesOf(3)];
    radioNode(air, idOf(nodes[0]));
    const { start, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(air);
    await start(codedSheet(nodes));
    await until(() => provisioner.status!.lastSearch);
    expect(states()).toEqual(['verified', 'waiting', 'waiting']);
  });

  test.each([
    ['without setup codes', sheetOf, { unheard: false, cableOnly: true }],
    ['with setup codes', codedSheet, { unheard: true, cableOnly: false }],
  ])('a cable batch %s waits for its nodes, though a radio is connected', async (_, sheet, lastSearch) => {
    const nodes = nodesOf(2);
    const { start, ports, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(new Air());
    await start(sheet(nodes));
    await until(() => provisioner.status!.lastSearch ?? provisioner.status!.counts.failed);
    expect([states(), provisioner.status!.lastSearch]).toEqual([['waiting', 'waiting'], lastSearch]);
    ports.plug(portOf(nodes[1]));
    await until(() => states().join() === 'waiting,verified');
  });

  test('a node that is heard but has no setup code waits for the cable, and one that comes late is found by a new search', async () => {
    const air = new Air();
    const [heard, late] = nodesOf(2);
    radioNode(air, idOf(heard));
    const { start, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(air);
    await start(`${codedSheet([late])}\n${idOf(heard)},,South`);
    await until(() => provisioner.status!.lastSearch ?? provisioner.status!.counts.failed);
    expect(states()).toEqual(['waiting', 'waiting']);
    radioNode(air, idOf(late));
    await provisioner.resume();
    await until(() => states()[0] === 'verified' && !provisioner.status!.searching);
    expect(states()[1]).toBe('waiting');
  });

  test('a node that was forgotten here is taken up after a question', async () => {
    const air = new Air();
    const node = radioNode(air);
    const { start, until, states, connectRadio, provisioner, act, nodes: api } = await installer();
    await connectRadio(air);
    await act(api.search());
    await act(api.pair(idOf(node), { code: formatSetupCode(node.design.setupCode) }), PASSPHRASE);
    await api.forget(idOf(node));
    await start(sheetOf([node]));
    await until(() => ['question', 'failed'].includes(states()[0]));
    expect(provisioner.lines()[0].reason).toContain('paired here and then forgotten');
    await provisioner.answer(idOf(node), provisioner.lines()[0].otherKey!.key, true);
    await until(() => states()[0] === 'verified');
  });

  test('a radio that is there for the capture does not fail the Thread boards that are still to come', async () => {
    const { port } = simulatedBoard(undefined, threadWorld(NETWORK_KEY), '18b4300000000001');
    const { start, ports, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(new Air());
    await start(`id,thread.dataset\n18b4300000000001,${DATASET}\n18b4300000000002,${DATASET}`);
    ports.plug(port);
    await until(() => states()[0] === 'verified' && !provisioner.status!.searching);
    expect(states()[1]).toBe('waiting');
  });
});
