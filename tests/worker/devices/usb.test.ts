/** WebUSB radios in the list of devices, and as the way that packets go. */
import { beforeEach, expect, test, vi } from 'vitest';
import { composePacket, newPacketDraft } from '../../../src/lib/compose/packet-draft.js';
import { Air } from '../../../src/lib/demo/air.js';
import { IpStation } from '../../../src/lib/demo/ip-station.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { MemoryPort, MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { joinSources } from '../../../src/serial/ports/port.js';
import { webUsbPorts } from '../../../src/serial/ports/web-usb.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { outcomeOf, pass, simulatedStick } from '../../rig/devices.js';
import { ScriptedAtusb } from '../../rig/scripted-atusb.js';
import { ScriptedCc2531 } from '../../rig/scripted-cc2531.js';
import { type ScriptedDevice, ScriptedUsb } from '../../rig/scripted-usb.js';
import { quickDeriveKey } from '../../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

function desk() {
  const [serial, usb] = [new MemoryPorts(), new ScriptedUsb()];
  const workspace = createWorkspace(
    joinSources(serial, webUsbPorts(usb)),
    memoryStorage(),
    quickDeriveKey,
    () => {},
  );
  const { devices } = workspace;
  const listed = () => devices.status.map(({ name, bus, state }) => `${name}, ${bus}, ${state}`);
  const connected = async <Device extends ScriptedDevice>(device: Device) => {
    usb.grant(device);
    await outcomeOf(devices.connectChosen(usb.devices.length - 1, 'usb'));
    return device;
  };
  return { serial, usb, workspace, devices, listed, connected };
}

test('granted radios are listed beside serial ports, untouched, and the chosen twin is the one opened', async () => {
  const { serial, usb, devices, listed } = desk();
  serial.plug(simulatedStick().port);
  usb.plug(new ScriptedCc2531(undefined, [0x1234, 0x5678, 1]));
  const twins = [usb.plug(new ScriptedCc2531()), usb.plug(new ScriptedCc2531())];
  await outcomeOf(devices.connectChosen(1, 'usb'));
  expect(listed()).toEqual([
    'nRF52840 dongle, serial, idle',
    'CC2531 sniffer, usb, idle',
    'CC2531 sniffer 2, usb, connected',
  ]);
  expect(twins.map(({ opened }) => opened)).toEqual([false, true]);
  await outcomeOf(devices.forget(3));
  expect([listed().length, twins[1]!.opened]).toEqual([2, false]);
});

test('serial ports are listed where a policy forbids WebUSB', async () => {
  const { serial, usb, listed } = desk();
  usb.getDevices = () => Promise.reject(new DOMException('Disallowed', 'SecurityError'));
  serial.plug(simulatedStick().port);
  await pass();
  expect(listed()).toEqual(['nRF52840 dongle, serial, idle']);
});

test('a radio resumes on its channel after a replug, once the system lets go of it', async () => {
  const { serial, usb, devices, listed, connected } = desk();
  const first = await connected(new ScriptedCc2531());
  await outcomeOf(devices.configure(1, { channel: 25 }));
  usb.unplug(first);
  serial.plug(new MemoryPort({ usbVendorId: 0x0451, usbProductId: 0x16ae }));
  await pass(1000);
  expect(devices.status).toMatchObject([{ state: 'waiting' }, { bus: 'serial', state: 'idle' }]);
  const second = usb.plug(new ScriptedCc2531());
  for (const obstacle of ['denied', 'busy', undefined] as const) {
    second.obstacle = obstacle;
    await pass(3000);
  }
  expect([listed()[0], second.running, second.channel]).toEqual(['CC2531 sniffer, usb, connected', true, 25]);
});

test('another ATUSB does not take the place of one that is unplugged, and is not reset', async () => {
  const { usb, listed, connected } = desk();
  usb.unplug(await connected(new ScriptedAtusb()));
  const other = usb.plug(new ScriptedAtusb(undefined, { eui64: [1, 2, 3, 4, 5, 6, 7, 8] }));
  await pass(1000);
  expect(listed()).toEqual(['ATUSB, usb, waiting', 'ATUSB 2, usb, idle']);
  expect([other.opened, other.requests.includes(0x10)]).toEqual([false, false]);
});

test('a connection that is cancelled leaves the radio closed', async () => {
  const { usb, devices, listed } = desk();
  const stick = usb.plug(Object.assign(new ScriptedCc2531(), { hung: true }));
  await pass();
  void devices.connect(1);
  await pass(100);
  expect(stick.opened).toBe(true);
  await devices.disconnect(1);
  expect([listed(), stick.opened]).toEqual([['CC2531 sniffer, usb, idle'], false]);
});

async function pingDesk() {
  const air = new Air();
  const { workspace, connected } = desk();
  const stick = await connected(new ScriptedAtusb(air));
  new IpStation(air, {
    extendedAddress: 0x02fd000000000031n,
    rssiDbm: -60,
    network: () => ({ channel: 15, pan: 0xfd01 }),
    later: (action) => setTimeout(action, 8),
  });
  const ping = (size: string) => {
    const { plan } = composePacket('ping', { ...newPacketDraft(), to: 'fe80::fd:0:0:31', size }, [], []);
    return outcomeOf(workspace.sender.send({ ...plan!, deviceId: 1, times: 1, intervalMs: 0 }));
  };
  return { stick, ping };
}

test('every fragment of a packet goes out although no ack is known', async () => {
  const { stick, ping } = await pingDesk();
  expect(await ping('400')).toMatchObject({
    outcomes: { 'ack-unknown': 1, sent: 0, acked: 0 },
    replies: { lines: [{ text: '400 bytes' }] },
  });
  expect(stick.refused).toEqual([]);
});

test('a reply whose FCS is wrong is no reply', async () => {
  const { stick, ping } = await pingDesk();
  const send = stick.send.bind(stick);
  stick.send = (data) =>
    send([...data].map((byte, at, all) => (at > 1 && at === all.length - 2 ? byte ^ 1 : byte)));
  expect((await ping('8')).replies.lines).toMatchObject([{ silence: 'ack-unknown' }]);
});
