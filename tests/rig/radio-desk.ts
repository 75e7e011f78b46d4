/** A workspace with a radio, and 802.15.4 nodes on its air. It needs fake timers. */
import { createHash } from 'node:crypto';
import { wpan } from '../../src/lib/codecs/index.js';
import { Air } from '../../src/lib/demo/air.js';
import { onRadio } from '../../src/lib/demo/node-carriers.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { type Storage, memoryStorage } from '../../src/lib/storage/storage.js';
import { MemoryPorts } from '../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../src/worker/workspace.js';
import { outcomeOf, pass, simulatedStick } from './devices.js';
import { NODE_ID, seededRandom } from './link.js';

export const ANSWER_MS = 8;

export function radioNode(air: Air, nodeId = NODE_ID) {
  const random = seededRandom(nodeId);
  const node = new SimulatedNode(designNode(nodeId, 'vent', random, 'wpan'), () => Date.now(), random);
  onRadio(node, air, -60, (action) => setTimeout(action, ANSWER_MS));
  return node;
}

/** Loses this share of frames and acks, the same ones for the same seed. */
export function lossy(seed: string, share: number) {
  const random = seededRandom(seed);
  return () => random(1)[0]! < 256 * share;
}

/** Keeps every frame that is sent on a channel. */
export function sniff(air: Air, channel = 15) {
  const frames: Uint8Array[] = [];
  air.join({ channel, rssiDbm: 0, hear: (frame) => void frames.push(frame) });
  return frames;
}

export const headerOf = (frame: Uint8Array) => wpan.decodeHeader(frame).header;

const quickDeriveKey = async (passphrase: string, { salt }: { salt: Uint8Array }) =>
  new Uint8Array(createHash('sha256').update(passphrase).update(salt).digest());

export async function radioDesk(air = new Air(), storage: Storage = memoryStorage()) {
  const ports = new MemoryPorts();
  const workspace = createWorkspace(ports, storage, quickDeriveKey, () => {});
  const stick = simulatedStick(air);
  ports.plug(stick.port);
  await pass();
  await outcomeOf(workspace.devices.connect(1));

  /** The outcome of an action, with every prompt answered. A rejection is returned too. */
  async function act<T>(action: Promise<T>) {
    let settled = false;
    const outcome = action.catch((error) => error).finally(() => (settled = true));
    while (!settled) {
      await pass(25);
      const { prompt } = workspace.gate;
      if (prompt?.checking !== false) continue;
      workspace.gate.answer(prompt.kind === 'confirm' ? 'confirm' : { passphrase: 'correct horse' });
    }
    return outcome;
  }
  return { ...stick, ports, workspace, storage, act };
}
