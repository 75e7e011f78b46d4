/** Browsers with a radio each that share nodes on one air, and what their users do. It needs fake timers. */
import { expect } from 'vitest';
import type { nodeLink } from '../../src/lib/codecs/index.js';
import { Air } from '../../src/lib/demo/air.js';
import { formatSetupCode } from '../../src/lib/nodes/setup-code.js';
import type { Storage } from '../../src/lib/storage/storage.js';
import { outcomeOf } from './devices.js';
import { NODE_ID } from './link.js';
import { radioDesk, radioNode } from './radio-desk.js';

export async function operator(air = new Air(), storage?: Storage) {
  const desk = await radioDesk(air, storage);
  const { workspace, act } = desk;
  const { nodes, keys, networkKeys } = workspace;
  const succeed = async <T>(action: Promise<T>): Promise<T> => {
    const outcome = await act(action);
    expect(outcome).not.toBeInstanceOf(Error);
    return outcome;
  };
  return {
    ...desk,
    nodes,
    keys,
    networkKeys,
    succeed,
    async pair(nodeId = NODE_ID, node = radioNode(air, nodeId)) {
      await act(nodes.search());
      const code = formatSetupCode(node.design.setupCode);
      expect(await act(nodes.pair(nodeId, { code }))).toBeUndefined();
      return node;
    },
    write: async (changes: nodeLink.Change[], nodeId = NODE_ID) =>
      succeed(nodes.write(nodeId, (await nodes.snapshot(nodeId))!, changes)),
    /** Nothing if the node has answered, or else the error. */
    read: (nodeId = NODE_ID) => act(nodes.read(nodeId)),
    backUp: () => succeed(keys.backUp()),
    restore: (file: Blob) => succeed(keys.restore(file)),
    /** The keys as the page lists them. */
    async listed() {
      await networkKeys.review();
      return networkKeys.status.keys;
    },
    async reload() {
      await outcomeOf(workspace.close());
      return operator(air, desk.storage);
    },
  };
}

export type Operator = Awaited<ReturnType<typeof operator>>;

/** A second operator, whom the owner has admitted to the node and given the list. */
export async function admit(owner: Operator) {
  const helper = await operator(owner.air);
  const { gate } = helper.workspace;
  const publicKey = await helper.act(gate.allow(1, '', async ({ identities }) => identities[0].publicKey));
  await owner.succeed(owner.nodes.operators(NODE_ID, { permit: { publicKey, level: 3, name: 'B' } }));
  await helper.nodes.importList(await owner.nodes.exportList());
  return helper;
}
