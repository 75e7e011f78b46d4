import { beforeEach, expect, test, vi } from 'vitest';
import { Air } from '../../../src/lib/demo/air.js';
import { designNode } from '../../../src/lib/demo/node-designs.js';
import { SimulatedGateway } from '../../../src/lib/demo/simulated-gateway.js';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS } from '../../../src/serial/attach.js';
import { MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';
import { seededRandom } from '../../rig/link.js';
import { SensniffFirmware, behindPort } from '../../rig/sniffers.js';
import { browserWith } from '../../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

async function gatewayTo(nodeIds: string[], communeId = 0) {
  const nodes = nodeIds.map(
    (id) => new SimulatedNode(designNode(id, 'fan\u202e', seededRandom(id)), Date.now, seededRandom(id)),
  );
  const port = recordingPort((bytes) => gateway.input(bytes));
  const gateway = new SimulatedGateway(
    [],
    nodes,
    (bytes) => port.emit(bytes),
    (action) => setTimeout(action, 400),
  );
  const ports = new MemoryPorts();
  const workspace = createWorkspace(ports, memoryStorage(), expect.unreachable, () => {});
  ports.plug(port);
  await pass();
  await outcomeOf(workspace.devices.connect(1, { ...DEFAULT_PORT_SETTINGS, driver: 'commune', communeId }));
  return workspace;
}

test('discovery lists all that answer, reports two on one commune id, and stores nothing', async () => {
  const { nodes, storage } = await gatewayTo(['1000000000000042', '2000000000000042', '300000000000ffff']);
  await outcomeOf(nodes.search());
  const listed = (await nodes.list()).map(({ title, standing, claim, clash }) => [
    title,
    standing,
    claim!.address,
    clash,
  ]);
  expect(listed).toEqual([
    ['fan\\u202e 0042', 'new', 'commune:66', true],
    ['fan\\u202e 0042', 'new', 'commune:66', true],
    ['fan\\u202e ffff', 'new', 'commune:1', false],
  ]);
  expect(await storage.hosts.all()).toEqual([]);
});

test('a console with another commune id asks one address from that id', async () => {
  const { nodes, captures } = await gatewayTo(['1000000000000042', '2000000000000043'], 9);
  expect(await outcomeOf(nodes.search('commune:67'))).toEqual(['2000000000000043']);
  expect(captures.list.rows(0, 1)).toMatchObject([{ source: '9', destination: '67', info: 'CONTEXT' }]);
});

test('a radio that only listens is named as the reason why nothing can be asked', async () => {
  const { ports, workspace } = await browserWith([]);
  ports.plug(behindPort(new SensniffFirmware(new Air())));
  await pass();
  await outcomeOf(workspace.devices.connect(1));
  await expect(workspace.nodes.search()).rejects.toThrow('CP210x serial device can only listen');
});
