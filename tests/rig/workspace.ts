/** The worker's whole workspace, with nodes behind in-memory ports. It needs fake timers. */
import { createHash } from 'node:crypto';
import { onCable } from '../../src/lib/demo/node-carriers.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { MemoryPorts } from '../../src/serial/ports/memory-port.js';
import type { Reply } from '../../src/worker/keys/gate.js';
import { createWorkspace } from '../../src/worker/workspace.js';
import { outcomeOf, pass, recordingPort } from './devices.js';
import { NODE_ID, seededRandom } from './link.js';

export const PASSPHRASE = { passphrase: 'correct horse' };
export const quickDeriveKey = async (passphrase: string, { salt }) =>
  new Uint8Array(createHash('sha256').update(passphrase).update(salt).digest());

export function newNode(nodeId = NODE_ID) {
  const random = seededRandom(nodeId);
  return new SimulatedNode(designNode(nodeId, 'valve', random), () => Date.now(), random);
}

export function portOf(node: SimulatedNode) {
  const port = recordingPort((data) => input(data));
  const input = onCable(node, (data) => port.emit(data));
  return port;
}

/** A browser with these nodes on cables. */
export async function browserWith(nodes: SimulatedNode[], storage = memoryStorage()) {
  const ports = new MemoryPorts();
  const workspace = createWorkspace(ports, storage, quickDeriveKey, () => {});
  for (const node of nodes) ports.plug(portOf(node));
  await pass();
  for (const { id } of workspace.devices.status) await outcomeOf(workspace.devices.connect(id));

  /** Runs an action, giving these replies in turn and cancelling any further prompt. */
  async function act<T>(action: Promise<T>, ...replies: Reply[]) {
    const asked: string[] = [];
    let settled = false;
    const outcome = action.catch((error) => error).finally(() => (settled = true));
    while (!settled) {
      await pass(25);
      await new Promise(setImmediate);
      const { prompt } = workspace.gate;
      if (!prompt || prompt.checking) continue;
      asked.push(prompt.error ?? prompt.kind);
      workspace.gate.answer(replies.shift() ?? 'cancel');
    }
    return { asked, outcome: await outcome };
  }
  const { nodes: api, keys, gate } = workspace;
  const write = async (...changes) => api.write(NODE_ID, (await api.snapshot(NODE_ID))!, changes);
  const allow = (level: 1 | 2 | 3, ...replies: Reply[]) =>
    act(
      gate.allow(level, '', async () => 'allowed'),
      ...replies,
    );
  return { workspace, ports, storage, nodes: api, keys, gate, act, write, allow };
}
