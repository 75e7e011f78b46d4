import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Air } from '../../../src/lib/demo/air.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS } from '../../../src/serial/attach.js';
import { MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { bytes, hex } from '../../rig/data.js';
import { outcomeOf, pass, quietNode, recordingPort, simulatedStick } from '../../rig/devices.js';
import { SensniffFirmware, TiFirmware, behindPort } from '../../rig/sniffers.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

async function deskWith(plugged: { port: ReturnType<typeof recordingPort> }[], storage = memoryStorage()) {
  const ports = new MemoryPorts();
  const workspace = createWorkspace(ports, storage, expect.unreachable, () => {});
  for (const { port } of plugged) ports.plug(port);
  await pass();
  const { devices } = workspace;
  return {
    ports,
    workspace,
    devices,
    connect: (id: number, settings?) => outcomeOf(devices.connect(id, settings)),
    states: async () => (await pass(1000), devices.status.map(({ state }) => state)),
  };
}

const [A, B] = [0xa1n, 0xb2n];
const stick = (eui64: bigint) => simulatedStick(undefined, eui64);

test('a port that is only plugged in is neither opened nor written to', async () => {
  const [used, idle] = [stick(A), stick(B)];
  const desk = await deskWith([idle, used]);
  const open = vi.spyOn(idle.port, 'open');
  await outcomeOf(desk.devices.connectChosen(1));
  expect(await desk.states()).toEqual(['idle', 'connected']);
  expect(desk.devices.status.map(({ name }) => name)).toEqual(['nRF52840 dongle', 'nRF52840 dongle 2']);
  expect(open).not.toHaveBeenCalled();
});

test('a radio starts as it was left, and a new one on the channel used last', async () => {
  const storage = memoryStorage();
  const before = await deskWith([stick(A)], storage);
  await before.connect(1);
  await before.devices.configure(1, { channel: 22, pan: 0x4321 });
  const [same, other] = [stick(A), stick(B)];
  const after = await deskWith([same, other], storage);
  await Promise.all([after.connect(1), after.connect(2)]);
  expect([same, other].map(({ rcp }) => [rcp.channel, rcp.addresses.pan])).toEqual([
    [22, 0x4321],
    [22, 0xfd01],
  ]);
});

test('a storage that fails is reported, and the radio works all the same', async () => {
  const fail = () => Promise.reject(new Error('quota'));
  const desk = await deskWith([stick(A)], { ...memoryStorage(), setting: fail, putSetting: fail });
  await desk.connect(1);
  expect([await desk.states(), desk.workspace.status.storageProblem]).toEqual([
    ['connected'],
    expect.stringContaining('quota'),
  ]);
});

test('a radio whose answers to a change are lost is set up again as it was', async () => {
  const { port, rcp } = stick(A);
  const desk = await deskWith([{ port }]);
  await desk.connect(1);
  const mute = vi.spyOn(port, 'emit').mockImplementation(() => {});
  expect(await outcomeOf(desk.devices.configure(1, { channel: 21 }))).toMatchObject({ code: 'NoAnswer' });
  mute.mockRestore();
  expect([await desk.states(), rcp.channel]).toEqual([['connected'], 15]);
});

test('connecting, disconnecting and connecting in one breath ends connected', async () => {
  const { devices, states } = await deskWith([stick(A)]);
  await outcomeOf(Promise.all([devices.connect(1), devices.disconnect(1), devices.connect(1)]));
  expect(await states()).toEqual(['connected']);
});

describe('after an unplug', () => {
  async function unplugged(...others: ReturnType<typeof stick>[]) {
    const first = stick(A);
    const desk = await deskWith([first, ...others]);
    await desk.connect(1);
    await desk.devices.configure(1, { channel: 20 });
    first.air.transmit(quietNode(first.air, 20), bytes('020009'));
    first.port.emit(bytes('7e800671'));
    await pass();
    desk.ports.unplug(first.port);
    await pass();
    return desk;
  }

  test('the frames stay, the cut one is counted, and the radio resumes as it was', async () => {
    const desk = await unplugged();
    expect(await desk.states()).toEqual(['waiting']);
    const again = stick(A);
    desk.ports.plug(again.port);
    expect(await desk.states()).toEqual(['connected']);
    again.air.transmit(quietNode(again.air, 20), bytes('020009'));
    await pass();
    expect(desk.workspace.status.capture).toMatchObject({ frames: 2, sources: 1, live: { drops: 1 } });
  });

  test('a port that will not open at first is tried again quietly', async () => {
    const desk = await unplugged();
    const { port } = stick(A);
    const busy = new DOMException('Failed to open serial port.', 'NetworkError');
    vi.spyOn(port, 'open').mockRejectedValueOnce(busy).mockRejectedValueOnce(busy);
    desk.ports.plug(port);
    await pass(300);
    expect(desk.devices.status).toMatchObject([{ state: 'waiting', problem: undefined }]);
    expect(await desk.states()).toEqual(['connected']);
  });

  test('another radio of the same make is only asked who it is', async () => {
    const desk = await unplugged();
    const stranger = stick(B);
    desk.ports.plug(stranger.port);
    expect(await desk.states()).toEqual(['waiting', 'idle']);
    expect(new Set(stranger.port.written.map((wire) => wire[2]))).toEqual(new Set([2]));
    desk.ports.plug(stick(A).port);
    expect(await desk.states()).toEqual(['connected', 'idle']);
  });

  test.each([1000, 6000])('a silent twin does not keep the radio from resuming %i ms later', async (ms) => {
    const desk = await unplugged();
    const silent = recordingPort();
    desk.ports.plug(silent);
    await pass(ms);
    desk.ports.plug(stick(A).port);
    expect([await desk.states(), silent.options]).toEqual([['connected', 'idle'], undefined]);
  });

  test('a port that may be an unused twin is left alone until the user connects it', async () => {
    const twin = stick(B);
    const desk = await unplugged(twin);
    desk.ports.unplug(twin.port);
    await pass();
    const unknown = stick(A);
    desk.ports.plug(unknown.port);
    expect([await desk.states(), unknown.port.written]).toEqual([['waiting', 'idle'], []]);
    await desk.connect(3);
    expect([await desk.states(), unknown.rcp.channel]).toEqual([['connected'], 20]);
  });

  test('two radios find their own ports in whichever order they return', async () => {
    const second = stick(B);
    const desk = await unplugged(second);
    await desk.connect(2);
    await desk.devices.configure(2, { channel: 11 });
    desk.ports.unplug(second.port);
    await pass();
    const returned = [stick(B), stick(A)];
    for (const { port } of returned) desk.ports.plug(port);
    expect(await desk.states()).toEqual(['connected', 'connected']);
    expect(returned.map(({ rcp }) => rcp.channel)).toEqual([11, 20]);
  });

  test('a radio resumes although another of its make comes just after it', async () => {
    const desk = await unplugged();
    const [own, other] = [stick(A), stick(B)];
    for (const { port } of [own, other]) desk.ports.plug(port);
    expect([await desk.states(), own.rcp.channel]).toEqual([['connected', 'idle'], 20]);
  });

  test.each([0, 20_000])(
    'two firmwares behind one make of bridge return swapped, %i ms apart',
    async (ms) => {
      const sniffers = () =>
        [new SensniffFirmware(new Air()), new TiFirmware(new Air())].map((firmware) => ({
          firmware,
          port: behindPort(firmware),
        }));
      const [before, after] = [sniffers(), sniffers()];
      const desk = await deskWith(before);
      for (const id of [1, 2]) {
        await desk.connect(id);
        await outcomeOf(desk.devices.configure(id, { channel: 20 + id }));
      }
      for (const { port } of before) desk.ports.unplug(port);
      await pass();
      desk.ports.plug(after[1]!.port);
      await pass(ms);
      desk.ports.plug(after[0]!.port);
      await pass(20_000);
      expect(await desk.states()).toEqual(['connected', 'connected']);
      expect(after.map(({ firmware }) => firmware.channel)).toEqual([21, 22]);
    },
  );

  test('a sniffer is still awaited when a twin that was there all along is connected', async () => {
    const sniffer = () => ({ port: behindPort(new SensniffFirmware(new Air())) });
    const first = sniffer();
    const desk = await deskWith([first, sniffer()]);
    await desk.connect(1);
    desk.ports.unplug(first.port);
    await pass();
    await desk.connect(2);
    desk.ports.plug(sniffer().port);
    expect(await desk.states()).toEqual(['connected', 'connected']);
  });

  test('a device that the user has stopped waiting for does not resume', async () => {
    const desk = await unplugged();
    await desk.devices.disconnect(1);
    const again = stick(A);
    desk.ports.plug(again.port);
    expect([await desk.states(), again.port.written]).toEqual([['idle'], []]);
  });

  test('a gateway resumes with its framing', async () => {
    const [port, again] = [recordingPort(), recordingPort()];
    const desk = await deskWith([{ port }]);
    await desk.connect(1, { ...DEFAULT_PORT_SETTINGS, driver: 'commune', framing: 'fixed' });
    desk.ports.unplug(port);
    desk.ports.plug(again);
    expect(await desk.states()).toEqual(['connected']);
    again.emit(new Uint8Array(64));
    await pass();
    expect([desk.workspace.status.capture.frames, again.written]).toEqual([2, []]);
  });
});

describe('repeating a frame', () => {
  async function repeat(frame: string, times: number) {
    const radio = stick(A);
    const desk = await deskWith([radio]);
    await desk.connect(1);
    const onAir: [number, string][] = [];
    const startMs = Date.now();
    radio.air.join({
      channel: 15,
      rssiDbm: 0,
      hear: (heard) => void onAir.push([Date.now() - startMs, hex(heard)]),
    });
    const done = desk.workspace.sender.send({
      deviceId: 1,
      protocol: 'wpan',
      frames: [bytes(frame)],
      times,
      intervalMs: 100,
      advanceSequence: true,
    });
    return { ...desk, radio, onAir, done };
  }

  test('keeps the interval and counts the sequence number up', async () => {
    const { onAir, done } = await repeat('0200fe', 3);
    expect(await outcomeOf(done)).toMatchObject({ done: 3, running: false, outcomes: { sent: 3 } });
    expect(onAir).toEqual([
      [0, '0200fe'],
      [100, '0200ff'],
      [200, '020000'],
    ]);
  });

  test('leaves a secured frame as it is', async () => {
    const secured = '499805ffffffff01000d0500000001aabbccdd';
    const { onAir, done } = await repeat(secured, 2);
    await outcomeOf(done);
    expect(onAir.map(([, frame]) => frame)).toEqual([secured, secured]);
  });

  test('stops when told to', async () => {
    const { workspace, done } = await repeat('020001', 1000);
    await pass(250);
    workspace.sender.stop();
    expect(await done).toMatchObject({ done: 3, running: false });
  });

  test('ends with the reason when the radio is unplugged', async () => {
    const { ports, radio, done } = await repeat('020001', 1000);
    await pass(150);
    ports.unplug(radio.port);
    expect(await outcomeOf(done)).toMatchObject({ done: 2, error: 'nRF52840 dongle is not connected' });
  });
});
