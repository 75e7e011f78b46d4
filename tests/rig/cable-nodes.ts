/** The two implementations of a node, in one shape, for the far end of a USB device. */
import { onCable } from '../../src/lib/demo/node-carriers.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { make } from './c-node.js';
import { NODE_ID, seededRandom } from './link.js';
import { LinuxNode } from './linux-node.js';
import type { UsbDevice } from './usb-bed.js';

export interface CableNode {
  /** The label and key of an integer at level 2 that can be 17. */
  level2: [string, string];
  /** It may be on several cables, and answers on the one that asked. */
  plugInto(usb: UsbDevice): void;
  value(key: string): Uint8Array | undefined;
  /** Those that a test can get at. The setup code comes first. */
  secrets(): Uint8Array[];
  interrupt(): Promise<void>;
  reset(): Promise<void>;
}

export function demoNode(): CableNode {
  const random = seededRandom(NODE_ID);
  const node = new SimulatedNode(designNode(NODE_ID, 'valve', random), () => Date.now(), random);
  return {
    level2: ['commune id', 'commune.id'],
    plugInto: (usb) => void (usb.onData = onCable(node, (bytes) => usb.write(bytes))),
    value: (key) => node.value(key),
    secrets: () => [
      node.design.setupCode,
      ...Object.values(node.sessionKeys[0]!).map((key) => key.subarray(0, 32)),
    ],
    // The C node is the one that is killed; this one shows that sessions last.
    interrupt: async () => {},
    reset: async () => void node.carryOut({ publicKey: new Uint8Array(), level: 3 }, 0x0c, new Uint8Array()),
  };
}

export function cNode(): CableNode {
  make('node');
  const node = new LinuxNode().start();
  return {
    level2: ['Heartbeat interval', 'heartbeat'],
    plugInto(usb) {
      usb.onData = (bytes) => {
        node.onData = (answer) => usb.write(answer);
        node.write(bytes);
      };
    },
    value: (key) => node.stored.values.get(key),
    secrets: () => [node.stored.setupCode],
    interrupt: () => node.kill().then(() => void node.start()),
    reset: () => node.kill().then(() => void (node.run('--reset'), node.start())),
  };
}
