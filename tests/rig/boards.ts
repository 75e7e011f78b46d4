/** Simulated boards that run the OpenThread CLI, behind in-memory ports. */
import { randomBytes } from 'node:crypto';
import { SHELLS, SimulatedBoard } from '../../src/lib/demo/simulated-board.js';
import { recordingPort } from './devices.js';

export const NETWORK_KEY = '00112233445566778899aabbccddeeff';
export const PSKC = 'c23a76e98f1a6483639b1ac1271e2e27';
/** The one that OpenThread accepts in thread-cli.jsonl: OpenThread-sim, channel 15, PAN 0x1234. */
export const DATASET_TLVS = [
  '0e080000000000010000',
  '000300000f',
  '35060004001fffe0',
  '0208dead00beef00cafe',
  '0708fddead00beef0000',
  `0510${NETWORK_KEY}`,
  '030e4f70656e5468726561642d73696d',
  '01021234',
  `0410${PSKC}`,
  '0c0402a0f7f8',
];
export const DATASET = DATASET_TLVS.join('');

/** `keys` are those of the networks that are in range. */
export const threadWorld = (...keys: string[]) => ({
  networks: new Set(keys),
  nowMs: () => Date.now(),
  random: (length: number) => new Uint8Array(randomBytes(length)),
});

export function simulatedBoard(
  shell: ConstructorParameters<typeof SimulatedBoard>[0] = SHELLS.plain,
  world = threadWorld(),
  eui64 = '18b4300000000002',
) {
  // Zephyr's shell loses what does not fit its ring buffer.
  const port = recordingPort(
    (bytes) => port.options!.baudRate === 115_200 && board.input(bytes.subarray(0, 64)),
  );
  const board = new SimulatedBoard(shell, eui64, world, (bytes) => port.emit(bytes));
  const typed = () => Buffer.concat(port.written).toString().split('\r\n');
  return { port, cli: board.cli, typed };
}
