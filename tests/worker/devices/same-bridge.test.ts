/** A USB id tells only the bridge, and silence tells nothing. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Air } from '../../../src/lib/demo/air.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS, type PortSettings } from '../../../src/serial/attach.js';
import type { MemoryPort } from '../../../src/serial/ports/memory-port.js';
import { bytes, hex } from '../../rig/data.js';
import { outcomeOf, pass, quietNode, recordingPort, simulatedStick } from '../../rig/devices.js';
import { SensniffFirmware, TiFirmware, behindPort } from '../../rig/sniffers.js';
import { browserWith } from '../../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const [A, B] = [0xa1n, 0xb2n];
const stick = (eui64: bigint) => simulatedStick(undefined, eui64);

/** Keeps the device from being heard, until the function that this returns is called. */
function mute(port: MemoryPort) {
  const spy = vi.spyOn(port, 'emit').mockImplementation(() => {});
  return () => spy.mockRestore();
}

async function deskWith(plugged: MemoryPort[], storage = memoryStorage()) {
  const { ports, workspace } = await browserWith([], storage);
  const { devices } = workspace;
  const plug = (port: MemoryPort) => (ports.plug(port), pass());
  for (const port of plugged) await plug(port);
  return {
    workspace,
    devices,
    plug,
    unplug: (port: MemoryPort) => (ports.unplug(port), pass()),
    connect: (id: number, settings?: PortSettings) => outcomeOf(devices.connect(id, settings)),
    after: async (ms: number) => (
      await pass(ms),
      devices.status.map(({ absence, state }) => absence ?? state)
    ),
  };
}

describe('a radio that is silent', () => {
  async function capturing() {
    const radio = stick(A);
    const desk = await deskWith([radio.port]);
    await desk.connect(1);
    await desk.devices.configure(1, { channel: 20 });
    return { ...desk, radio };
  }

  /** It restarts, says so, and then hangs. */
  async function hang({ rcp, port }: ReturnType<typeof stick>) {
    rcp.reset(116);
    const unmute = mute(port);
    await pass();
    return unmute;
  }

  test.each([15_000, 600_000])('for %i ms keeps its one card, and the capture goes on', async (ms) => {
    const { radio, after, workspace } = await capturing();
    const wake = await hang(radio);
    expect(await after(ms)).toEqual(['silent']);
    wake();
    expect(await after(5000)).toEqual(['connected']);
    radio.air.transmit(quietNode(radio.air, 20), bytes('020009'));
    await pass();
    expect(workspace.status.capture.frames).toBe(1);
  });

  test('resumes when it is then plugged in again', async () => {
    const { radio, after, plug, unplug } = await capturing();
    await hang(radio);
    await pass(60_000);
    await unplug(radio.port);
    expect(await after(0)).toEqual(['unplugged']);
    await plug(stick(A).port);
    expect(await after(1000)).toEqual(['connected']);
  });

  test('keeps its port when a twin is plugged in, and the twin is left alone', async () => {
    const { radio, after, plug } = await capturing();
    const wake = await hang(radio);
    await pass(20_000);
    const twin = stick(B);
    await plug(twin.port);
    expect(await after(20_000)).toEqual(['silent', 'idle']);
    wake();
    expect([await after(5000), twin.port.written]).toEqual([['connected', 'idle'], []]);
  });

  test('after a replug resumes when it answers, and after the next replug too', async () => {
    const { radio, after, plug, unplug } = await capturing();
    let last = radio;
    for (const wakes of [true, false, true]) {
      await unplug(last.port);
      last = stick(A);
      const wake = mute(last.port);
      await plug(last.port);
      expect(await after(60_000)).toEqual(['silent-twin']);
      if (!wakes) continue;
      wake();
      expect([await after(5000), last.rcp.channel]).toEqual([['connected'], 20]);
    }
  });

  test.each([0, 1, 2])('is found among three silent ports, as number %i', async (place) => {
    const { radio, after, plug, unplug } = await capturing();
    await unplug(radio.port);
    const again = stick(A);
    const wake = mute(again.port);
    for (const port of [recordingPort(), recordingPort()].toSpliced(place, 0, again.port)) await plug(port);
    expect(await after(60_000)).toEqual(['silent-twin', 'idle', 'idle']);
    wake();
    expect([await after(30_000), again.rcp.channel]).toEqual([['connected', 'idle', 'idle'], 20]);
  });

  test('and its twin each find their own port, when they wake swapped and far apart', async () => {
    const { radio, after, plug, unplug, connect, devices } = await capturing();
    const second = stick(B);
    await plug(second.port);
    await connect(2);
    await devices.configure(2, { channel: 11 });
    for (const { port } of [radio, second]) await unplug(port);
    const back = [stick(B), stick(A)];
    const [wakeB, wakeA] = back.map(({ port }) => mute(port));
    for (const { port } of back) await plug(port);
    expect(await after(60_000)).toEqual(['silent-twin', 'silent-twin']);
    wakeB!();
    expect(await after(60_000)).toEqual(['silent-twin', 'connected']);
    wakeA!();
    expect(await after(10_000)).toEqual(['connected', 'connected']);
    expect(back.map(({ rcp }) => rcp.channel)).toEqual([11, 20]);
  });

  test('leaves a port alone once the user says that it is another device', async () => {
    const { radio, after, plug, unplug, devices } = await capturing();
    await unplug(radio.port);
    const other = recordingPort();
    await plug(other);
    await pass(10_000);
    devices.disownPort(1);
    expect([await after(10_000), other.options]).toEqual([['unplugged', 'idle'], undefined]);
    await unplug(other);
    await plug(stick(A).port);
    expect(await after(1000)).toEqual(['connected']);
  });
});

describe('settings that were chosen for another device', () => {
  const GATEWAY: PortSettings = { ...DEFAULT_PORT_SETTINGS, driver: 'commune' };

  async function inheriting(settings: Partial<PortSettings>, port: MemoryPort, usbId = '1915:cafe') {
    const storage = memoryStorage();
    await storage.putSetting(`port/${usbId}`, { ...DEFAULT_PORT_SETTINGS, ...settings });
    const desk = await deskWith([port], storage);
    await desk.connect(1);
    return { ...desk, storage, status: () => desk.devices.status[0]! };
  }

  test.each(['commune', 'sensniff-legacy'] as const)('do not make a radio a %s device', async (driver) => {
    const { status, storage } = await inheriting({ driver }, simulatedStick(undefined, A, 921_600).port);
    expect(status()).toMatchObject({ state: 'connected', protocol: 'wpan', radio: { info: { eui64: A } } });
    expect(await storage.setting('port/1915:cafe')).toMatchObject({ driver });
  });

  test('are still doubted after a change to another setting', async () => {
    const { devices, connect, status } = await inheriting(GATEWAY, stick(A).port);
    await outcomeOf(devices.disconnect(1));
    await devices.setPortSettings(1, { ...status().settings, flowControl: 'hardware' });
    await connect(1);
    expect(status().protocol).toBe('wpan');
  });

  test('do not hide Zigbee firmware', async () => {
    const zigbee = recordingPort(
      (data, port) => hex(data) === '1ac038bc7e' && port.emit(bytes('1ac1020b0a527e')),
    );
    expect((await inheriting(GATEWAY, zigbee)).status().problem?.message).toContain('EZSP');
  });

  test('still open a gateway that answers nothing, at its rate and with its framing', async () => {
    const port = recordingPort();
    const { status } = await inheriting({ ...GATEWAY, framing: 'slip', baudRate: 57_600 }, port);
    expect(status()).toMatchObject({
      state: 'connected',
      framing: 'slip',
      baudRate: 57_600,
      presumed: 'asked',
    });
  });

  test('ask nothing of a gateway of bare frames, and claim nothing until it is heard', async () => {
    const port = recordingPort();
    const { status } = await inheriting({ ...GATEWAY, framing: 'fixed' }, port);
    expect([status().presumed, port.written]).toEqual(['unasked', []]);
    port.emit(new Uint8Array(32));
    await pass();
    expect(status().presumed).toBeUndefined();
  });

  test('claim nothing for a PHY index until a frame is heard', async () => {
    const port = behindPort(new TiFirmware(new Air()));
    const { status } = await inheriting({ driver: 'ti', phyIndex: 0 }, port, '10c4:ea60');
    expect(status()).toMatchObject({ state: 'connected', presumed: 'unasked' });
  });

  test.each([
    ['an RCP', () => recordingPort(), () => stick(A).port],
    [
      'a sniffer',
      () => behindPort({ input() {} } as never),
      () => behindPort(new SensniffFirmware(new Air())),
    ],
  ])('do not give the place of an unplugged gateway to %s', async (_, gatewayPort, radioPort) => {
    const gateway = gatewayPort();
    const { connect, plug, unplug, after, devices } = await deskWith([gateway]);
    await connect(1, GATEWAY);
    expect(gateway.written).toEqual([]);
    await unplug(gateway);
    await plug(radioPort());
    expect(await after(15_000)).toEqual(['unplugged', 'idle']);
    await connect(2);
    await plug(gatewayPort());
    await pass(15_000);
    expect(devices.connected.map(({ attachment }) => attachment.protocol)).toEqual(['commune', 'wpan']);
  });
});

describe('a stick that another program may be using', () => {
  const warned = ({ devices }: Awaited<ReturnType<typeof deskWith>>) =>
    devices.status.map(({ mayBeInUse }) => mayBeInUse);

  test('is left closed by the chooser', async () => {
    const { port } = stick(A);
    const open = vi.spyOn(port, 'open');
    const { devices } = await deskWith([port]);
    expect(await outcomeOf(devices.connectChosen(0, 'serial', true))).toBe(1);
    expect(open).not.toHaveBeenCalled();
  });

  test('is warned of until it has been connected, and again when there is one more', async () => {
    const storage = memoryStorage();
    const first = await deskWith([stick(A).port, stick(B).port], storage);
    expect(warned(first)).toEqual([true, true]);
    await first.connect(1);
    expect(warned(first)).toEqual([false, true]);
    const later = await deskWith([stick(A).port], storage);
    expect(warned(later)).toEqual([false]);
    await later.plug(stick(B).port);
    expect(warned(later)).toEqual([true, true]);
  });

  test('is not an Arduino', async () => {
    const desk = await deskWith([behindPort(new TiFirmware(new Air()), { vendor: 0x2341, product: 0x43 })]);
    expect(warned(desk)).toEqual([false]);
  });
});
