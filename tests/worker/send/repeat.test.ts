/** A repeat, while something else changes the device's channel. */
import { beforeEach, expect, test, vi } from 'vitest';
import { composePacket, newPacketDraft } from '../../../src/lib/compose/packet-draft.js';
import { SimulatedGateway } from '../../../src/lib/demo/simulated-gateway.js';
import { bytes, hex } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';
import { radioDesk, sniff } from '../../rig/radio-desk.js';
import { browserWith } from '../../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const FRAME = { protocol: 'wpan', frames: [bytes('4188 01 3412 ffff 0100 6869')] } as const;
const ping = (more = {}) =>
  composePacket('ping', { ...newPacketDraft(), to: 'broadcast', waitMs: '50', ...more }, [], []).plan!;

async function repeating(plan: object) {
  const { air, workspace } = await radioDesk();
  const [on15, on20] = [sniff(air, 15), sniff(air, 20)];
  const ended = workspace.sender.send({ ...plan, deviceId: 1, times: 20, intervalMs: 100 } as never);
  await pass(250);
  return { workspace, on15, on20, ended };
}

test.each([
  ['frames', FRAME, /moved from channel 15 to channel 20 while it was sending$/],
  ['pings', ping(), /moved from channel 15 \(PAN 0x\w+\) to channel 20 /],
])('a repeat of %s stops and says why when the user changes the channel', async (_, plan, reason) => {
  const { workspace, on15, on20, ended } = await repeating(plan);
  await outcomeOf(workspace.devices.configure(1, { channel: 20 }));
  expect(await outcomeOf(ended)).toMatchObject({ done: 3, error: expect.stringMatching(reason) });
  expect([on15.length, on20.length]).toEqual([3, 0]);
});

test('a repeat of pings stops when the user changes the PAN', async () => {
  const { workspace, ended } = await repeating(ping());
  await outcomeOf(workspace.devices.configure(1, { pan: 0x4321 }));
  expect(await outcomeOf(ended)).toMatchObject({ done: 3, error: expect.stringContaining('PAN 0x4321') });
});

test('pings that name their channel go on when the radio’s changes', async () => {
  const { workspace, on15, ended } = await repeating(ping({ channel: '15' }));
  await outcomeOf(workspace.devices.configure(1, { channel: 20 }));
  expect([(await outcomeOf(ended)).error, on15.length]).toEqual([undefined, 20]);
});

test('a repeat stays on its channel while a survey borrows the radio', async () => {
  const { workspace, on15, on20, ended } = await repeating(FRAME);
  await outcomeOf(workspace.survey.start({ deviceId: 1, dwellMs: 250, askForBeacons: false }));
  expect((await outcomeOf(ended)).error).toBeUndefined();
  expect([on15.map(hex), on20]).toEqual([Array(20).fill(hex(FRAME.frames[0])), []]);
});

test('a repeat stays on its channel while an action borrows the radio as a node', async () => {
  const { workspace, on15, on20, ended } = await repeating(FRAME);
  const exchange = () => new Promise((done) => setTimeout(done, 300));
  await outcomeOf(workspace.devices.get(1).lender.lend({ mode: 'node', channel: 20 }, exchange));
  expect([(await outcomeOf(ended)).error, on15.length, on20.length]).toEqual([undefined, 20, 0]);
});

test('a repeat through a gateway stops when the gateway is tuned to another channel', async () => {
  const { workspace, ports } = await browserWith([]);
  const port = recordingPort((wire) => port.options!.baudRate === 115_200 && gateway.input(wire));
  const gateway = new SimulatedGateway(
    [1],
    [],
    (wire) => port.emit(wire),
    (action) => action(),
  );
  ports.plug(port);
  await pass();
  await outcomeOf(workspace.devices.connect(1));
  await pass();
  const ended = workspace.sender.send({
    protocol: 'commune',
    frames: [new Uint8Array(32)],
    deviceId: 1,
    times: 20,
    intervalMs: 100,
  });
  await pass(250);
  await outcomeOf(workspace.devices.tune(1, { channel: 9 }));
  expect(await outcomeOf(ended)).toMatchObject({
    done: 3,
    error: expect.stringMatching(/from channel 76 .* to channel 9 /),
  });
});
