import { randomBytes } from '@noble/hashes/utils.js';
import { beforeEach, expect, test, vi } from 'vitest';
import { framing, nodeLink } from '../../../src/lib/codecs/index.js';
import { designNode } from '../../../src/lib/demo/node-designs.js';
import { SimulatedGateway } from '../../../src/lib/demo/simulated-gateway.js';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS } from '../../../src/serial/attach.js';
import { MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { bytes, decodeAll, joined } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const status = (state: string) => framing.cobs.encode(bytes(`4647 81 01 ${state} 4c 464445434b 01 02 03`));

function board(nodes: SimulatedNode[] = []) {
  const start = () =>
    new SimulatedGateway(
      [1],
      nodes,
      (wire) => port.emit(wire),
      (action) => action(),
    );
  const port = recordingPort((wire) => port.options!.baudRate === 115_200 && self.firmware.input(wire));
  const self = { port, firmware: start(), restart: () => (self.firmware = start()).announce() };
  return self;
}

async function connect(port: ReturnType<typeof recordingPort>, settings = {}, storage = memoryStorage()) {
  const ports = new MemoryPorts();
  const { devices } = createWorkspace(ports, storage, expect.unreachable, () => {});
  ports.plug(port);
  await pass();
  await devices.setPortSettings(1, { ...devices.status[0]!.settings, ...settings });
  await outcomeOf(devices.connect(1));
  await pass();
  return { devices, shown: () => devices.status[0]! };
}

test('a gateway is found by the hello, and has its tuning again after a restart and on the next visit', async () => {
  const [first, storage] = [board(), memoryStorage()];
  const { devices, shown } = await connect(first.port, {}, storage);
  await outcomeOf(Promise.all([devices.tune(1, { channel: 9 }), devices.tune(1, { rateKbps: 250 })]));
  const tuned = { gateway: { tuning: { channel: 9, rateKbps: 250 } }, baudRate: 115_200, frames: 0 };
  expect(shown()).toMatchObject({ ...tuned, drops: 0 });
  first.restart();
  await pass();
  expect(shown()).toMatchObject({ ...tuned, drops: 1, notice: 'The gateway restarted' });
  expect((await connect(board().port, {}, storage)).shown()).toMatchObject(tuned);
});

test('frames that the gateway lost count as drops', async () => {
  const { port } = board();
  const { shown } = await connect(port);
  port.emit(status('00 01 0102 0000'));
  await pass();
  expect(shown()).toMatchObject({ drops: 1, notice: 'The gateway had no room for 258 frames from the air' });
  port.emit(status('01 01 0000 0001'));
  await pass();
  expect(shown()).toMatchObject({ drops: 2, notice: 'The gateway could not send 1 frame' });
});

test('a tuning that is not confirmed is an error, is not kept, and is not repeated without end', async () => {
  const { port } = board();
  const { devices, shown } = await connect(port);
  const refuse = (port.onData = vi.fn(() => port.emit(status('00 01 0000 0000'))));
  expect(await outcomeOf(devices.tune(1, { channel: 9 }))).toMatchObject({ code: 'NoAnswer' });
  expect([shown().settings.tuning, refuse.mock.calls.length]).toEqual([undefined, 1]);
});

test.each(['cobs', 'slip', 'hex', 'fixed'])(
  'another gateway with %s gets no control message',
  async (name) => {
    const port = recordingPort();
    const settings = { ...DEFAULT_PORT_SETTINGS, driver: 'commune', framing: name };
    const { devices } = await connect(port, settings);
    await pass(5000);
    expect([await outcomeOf(devices.tune(1, { channel: 9 })), port.written]).toMatchObject([
      { code: 'Refused' },
      [],
    ]);
  },
);

test('the probes of a whole search hold no frame in COBS', async () => {
  const port = recordingPort();
  await connect(port);
  const packets = decodeAll(framing.cobs.decoder(), joined(port.written));
  expect(packets).toContainEqual(bytes('464701'));
  expect(packets.filter((packet) => packet.length === 32)).toEqual([]);
});

test('demo nodes are heard on their own channel and address only', async () => {
  const design = designNode('02fd000000000021', 'fan', randomBytes);
  design.settings.find(({ key }) => key === 'nrf24.channel')!.initial = nodeLink.encodeInteger(9);
  const demo = board([new SimulatedNode(design, () => Date.now(), randomBytes)]);
  const { devices } = await connect(demo.port);
  const heardWith = async (change: object) => {
    await outcomeOf(devices.tune(1, change));
    const senders: number[] = [];
    const { pipe } = devices.get(1);
    const stop = pipe.listen((frame) => senders.push(frame[1]!));
    demo.firmware.speak(1, 0, 'here');
    await outcomeOf(pipe.send(nodeLink.toCommuneFrames(0, 0xffff, nodeLink.encodeMessage({ kind: 'ping' }))));
    stop();
    return senders;
  };
  expect(await heardWith({ powerDbm: -18 })).toEqual([1]);
  expect(await heardWith({ channel: 9 })).toEqual([0x21]);
  expect(await heardWith({ address: bytes('0102030405') })).toEqual([]);
});
