/** A workspace that provisions simulated nodes, and sheets for them. It needs fake timers. */
import { expect } from 'vitest';
import type { Air } from '../../src/lib/demo/air.js';
import { onCable } from '../../src/lib/demo/node-carriers.js';
import type { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { formatSetupCode } from '../../src/lib/nodes/setup-code.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { outcomeOf, pass, recordingPort, simulatedStick } from './devices.js';
import { PASSPHRASE, browserWith, newNode } from './workspace.js';

export const nodesOf = (count: number) =>
  Array.from({ length: count }, (_, i) => newNode(`f4ce36001b7a01${10 + i}`));
export const idOf = ({ design }: SimulatedNode) => design.nodeId;
export const nameOf = (node: SimulatedNode) => Buffer.from(node.value('name')!).toString();
export const sheetOf = (nodes: SimulatedNode[]) =>
  ['id,name,role', ...nodes.map((node, i) => `${idOf(node)},Bay ${i + 1},Valve`)].join('\n');
export const entry = (key: string, value: string, secret = false) => ({ key, text: value, secret });

export const codedSheet = (nodes: SimulatedNode[], head = 'name', cells = 'North') =>
  [
    `id,code,${head}`,
    ...nodes.map((node) => `${idOf(node)},${formatSetupCode(node.design.setupCode)},${cells}`),
  ].join('\n');

/** A serial adapter that stays plugged in, whatever is wired to it. */
export function adapterWith(first: SimulatedNode) {
  let input: ((data: Uint8Array) => void) | undefined;
  const port = recordingPort((data) => input?.(data));
  const wire = (node?: SimulatedNode) => void (input = node && onCable(node, (data) => port.emit(data)));
  wire(first);
  return { port, wire };
}

export async function installer(plugged: SimulatedNode[] = [], storage = memoryStorage()) {
  const browser = await browserWith(plugged, storage);
  const { provisioner, profiles } = browser.workspace;
  await provisioner.load();
  const states = () => provisioner.lines().map(({ state }) => state);
  async function until(condition: () => unknown) {
    for (let steps = 0; !condition(); steps++) {
      if (steps === 8000) expect.fail(JSON.stringify(provisioner.lines().slice(0, 5)));
      await pass(25);
    }
  }
  const start = (sheet: string, profile?: string) =>
    browser.act(provisioner.start(sheet, 'barn.csv', profile), PASSPHRASE);
  async function connectRadio(air: Air) {
    const { devices } = browser.workspace;
    browser.ports.plug(simulatedStick(air).port);
    await pass();
    await outcomeOf(devices.connect(devices.status.at(-1)!.id));
  }
  return {
    ...browser,
    connectRadio,
    provisioner,
    profiles,
    states,
    until,
    start,
    phase: () => provisioner.status?.phase,
  };
}
