/** What the WebUSB drivers do beyond the contract of every radio. */
import fc from 'fast-check';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Air } from '../../src/lib/demo/air.js';
import { DEFAULT_RADIO_SETTINGS, type Radio } from '../../src/serial/drivers/radio.js';
import { bytes, hex } from '../rig/data.js';
import { notingHost, outcomeOf, pass, quietNode } from '../rig/devices.js';
import { sniff } from '../rig/radio-desk.js';
import { ScriptedAtusb } from '../rig/scripted-atusb.js';
import { ScriptedCc2531, cc2531Record } from '../rig/scripted-cc2531.js';
import type { ScriptedDevice } from '../rig/scripted-usb.js';
import { onUsb } from '../rig/usb-radios.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const ACK = '0200097928';
const TO_NODE = bytes('6188 01 3412 0200 0100 aa');

/** `radio` is the error if it does not start. */
async function start<Device extends ScriptedDevice>(device: Device) {
  const host = notingHost();
  const started = await outcomeOf(onUsb(() => device)(new Air(), host, async () => DEFAULT_RADIO_SETTINGS));
  const radio: Radio = started.radio ?? started;
  return { device, host, radio, heard: () => host.frames.map((frame) => hex(frame.bytes)) };
}

describe.each([
  ['a CC2531', () => new ScriptedCc2531(), bytes('00 0a00 0048e801 05 020009 0d eb')],
  [
    'a CC2530',
    () => new ScriptedCc2531(undefined, [0x11a0, 0xeb20, 2]),
    bytes('00 0a00 0048e801 05 020009 0d eb'),
  ],
  ['an ATUSB', () => new ScriptedAtusb(), bytes('05 0200097928 ff')],
] as [string, () => ScriptedDevice, Uint8Array][])('over WebUSB, %s', (_, make, ack) => {
  test.each([
    ['denied', 'AccessDenied', 'SecurityError'],
    ['busy', 'CannotClaim', 'NetworkError'],
  ] as const)('that is %s says so, and is left closed', async (obstacle, code, name) => {
    const { device, radio } = await start(Object.assign(make(), { obstacle }));
    expect([radio, device.opened]).toMatchObject([{ code, cause: { name } }, false]);
  });

  test('that never answers or never opens is given up on', async () => {
    const hung = await start(Object.assign(make(), { hung: true }));
    expect([hung.radio, hung.device.opened]).toMatchObject([{ code: 'NoAnswer' }, false]);
    const shut = await start(Object.assign(make(), { open: () => new Promise(() => {}) }));
    expect(shut.radio).toMatchObject({ code: 'NoAnswer' });
  });

  test('passes on a burst of more frames than there are reads', async () => {
    const { device, heard } = await start(make());
    for (let i = 0; i < 200; i++) device.send(ack);
    await pass();
    expect(heard()).toEqual(Array(200).fill(ACK));
  });

  test.each([
    ['stalled', (device: ScriptedDevice) => device.stall()],
    ['more than a USB read holds', (device: ScriptedDevice) => device.babble(ack.subarray(0, 6))],
    ['transfer error', (device: ScriptedDevice) => device.glitch()],
  ])('counts one drop and reads on: %s', async (words, fault) => {
    const { device, host, heard } = await start(make());
    const standing = device.standingReads;
    device.send(ack);
    fault(device);
    device.send(ack);
    await pass(100);
    expect([heard(), host.drops]).toEqual([[ACK, ACK], [expect.stringContaining(words)]]);
    expect(device.standingReads).toBe(standing);
  });

  test('fails if its stall cannot be cleared', async () => {
    const { device, radio } = await start(Object.assign(make(), { staysHalted: true }));
    device.stall();
    expect(await outcomeOf(radio.closed)).toMatchObject({ cause: 'failed', error: { code: 'ReadError' } });
    expect(device.opened).toBe(false);
  });

  test('counts no drop for the transfer errors that announce an unplug', async () => {
    const { device, radio, host } = await start(make());
    device.glitch();
    await pass(10);
    device.unplug();
    expect([await outcomeOf(radio.closed), host.drops]).toMatchObject([{ cause: 'lost' }, []]);
  });

  test('outlasts a silent channel, and counts as lost once it hangs', async () => {
    const { device, radio } = await start(make());
    await pass(60_000);
    expect(device.opened).toBe(true);
    device.hung = true;
    await pass(11_000);
    expect([device.opened, await radio.closed]).toMatchObject([false, { cause: 'lost' }]);
  });

  test('is closed in time even if it has hung, and leaves no timer', async () => {
    const { device, radio } = await start(make());
    device.hung = true;
    expect(await outcomeOf(radio.close())).toMatchObject({ cause: 'closed' });
    expect([device.opened, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test('does not pass off what an earlier user left unread', async () => {
    const device = make();
    device.send(ack.subarray(2));
    device.send(ack);
    const { host } = await start(device);
    expect([host.frames, host.drops]).toEqual([[], []]);
  });
});

describe('a CC2531', () => {
  test('keeps a damaged frame, with an FCS that is wrong', async () => {
    const { device, host } = await start(new ScriptedCc2531());
    device.send(bytes('00 0a00 0048e801 05 020009 f0 15'));
    await pass();
    expect(host.frames).toMatchObject([
      {
        bytes: bytes('020009 86d7'),
        footer: 'fcs16',
        rssiDbm: -89,
        lqi: 21,
        comment: expect.stringContaining('wrong'),
      },
    ]);
  });

  test('gives the frame behind a cut record without waiting for more', async () => {
    const { device, host, heard } = await start(new ScriptedCc2531());
    device.send(cc2531Record(Array(100).fill(0xaa)).slice(0, 64), { more: true });
    device.send(cc2531Record([2, 0, 9]));
    await pass(50);
    expect([heard(), host.drops.length]).toEqual([[ACK], 1]);
  });

  test('starts although it was left running, and is powered down at the end', async () => {
    const { device, radio } = await start(
      Object.assign(new ScriptedCc2531(), { running: true, channel: 26, poweredAtMs: 0 }),
    );
    expect(device).toMatchObject({ running: true, channel: 15 });
    await outcomeOf(radio.close());
    expect(device).toMatchObject({ running: false, poweredAtMs: undefined });
  });

  test('says so if it does not power up', async () => {
    const { radio } = await start(Object.assign(new ScriptedCc2531(), { powerUpMs: Infinity }));
    expect(radio).toMatchObject({ code: 'NoAnswer', message: 'The radio does not power up' });
  });

  test('with Z-Stack is told what to flash, and is not opened', async () => {
    const open = vi.fn();
    const { radio } = await start(
      Object.assign(new ScriptedCc2531(undefined, [0x0451, 0x16a8, 4]), { open }),
    );
    expect(radio).toMatchObject({
      code: 'WrongFirmware',
      advice: expect.stringContaining('sniffer firmware'),
    });
    expect(open).not.toHaveBeenCalled();
  });

  test('with other endpoints is not taken for unplugged', async () => {
    const { radio } = await start(new ScriptedCc2531(undefined, [0x0451, 0x16ae, 4]));
    expect(radio).toMatchObject({ code: 'WrongFirmware' });
  });
});

describe('an ATUSB', () => {
  test('tells its firmware and address, and stops acking at the end', async () => {
    const { radio, device } = await start(new ScriptedAtusb());
    expect(radio.info).toMatchObject({
      firmware: 'ATUSB 0.3 #24 Tue Apr 26 2016',
      eui64: 0x10e2d5ffff00021an,
    });
    await outcomeOf(radio.close());
    expect(device.receiving).toBe(false);
  });

  test.each([[{ id: [0, 2, 2] }], [{ eui64: Array(8).fill(0xff) }]])(
    'sends without a stored address: %j',
    async (model) => {
      const { radio } = await start(new ScriptedAtusb(undefined, model));
      expect(radio.info.eui64).toBeUndefined();
      expect(await outcomeOf(radio.transmit(TO_NODE, { retries: 6 }))).toMatchObject({
        outcome: 'ack-unknown',
      });
    },
  );

  test.each([
    [[0, 3, 3], 'RZUSB'],
    [[0, 3, 4], 'HULUSB'],
    [[0, 3, 9], 'type 9'],
    [[0, 1, 2], 'firmware 0.1'],
  ])('that answers %j is refused as %s, and left as it was', async (id, name) => {
    const { radio, device } = await start(new ScriptedAtusb(undefined, { id }));
    expect(radio).toMatchObject({ code: 'WrongFirmware', message: expect.stringContaining(name) });
    expect([device.requests, device.opened]).toEqual([[0x00], false]);
  });

  test.each([
    [20, 3, 0xc0],
    [2, 1.8, 0xc3],
    [-6, -7, 0xcc],
    [-40, -17, 0xcf],
  ])('asked for %i dBm takes %f', async (powerDbm, taken, register) => {
    const { radio, device } = await start(new ScriptedAtusb());
    await outcomeOf(radio.configure({ powerDbm }));
    expect([radio.settings.powerDbm, device.registers[0x05]]).toEqual([taken, register]);
  });

  test('tries as often as it is told to, and records the frame once, with its ack unknown', async () => {
    const air = new Air();
    const { radio, host } = await start(new ScriptedAtusb(air));
    const onAir = sniff(air);
    await outcomeOf(radio.transmit(TO_NODE, { retries: 6 }));
    expect(onAir.length).toBe(7);
    expect(host.frames).toMatchObject([{ direction: 'out', comment: 'ack unknown' }]);
  });

  test('keeps its tags apart from interrupt counts over many frames', async () => {
    const air = new Air();
    const { radio } = await start(new ScriptedAtusb(air, { tellsResults: true }));
    quietNode(air);
    const results = await outcomeOf(Promise.all(Array.from({ length: 300 }, () => radio.transmit(TO_NODE))));
    expect(results).toEqual(Array(300).fill({ outcome: 'acked', framePending: false }));
  });

  test('takes no other byte for the end of a transmission, and counts as lost without one', async () => {
    const { radio, device, host } = await start(Object.assign(new ScriptedAtusb(), { stuck: true }));
    const sending = outcomeOf(radio.transmit(TO_NODE));
    for (const message of [[], [0x81], [0x55]]) device.send(message);
    expect(await sending).toMatchObject({ code: 'NoAnswer' });
    expect([await radio.closed, host.frames, host.drops]).toMatchObject([{ cause: 'lost' }, [], []]);
  });

  test('passes a wrong FCS on as it is, and loses no frame to noise', async () => {
    const { device, host, heard } = await start(new ScriptedAtusb());
    const noise = fc
      .sample(fc.uint8Array({ minLength: 3, maxLength: 250, size: 'max' }), { seed: 7, numRuns: 200 })
      .filter((junk) => junk[0] !== junk.length - 2);
    for (const junk of noise) {
      device.send(junk);
      device.send(bytes('05 020009 1234 ff'));
    }
    await pass();
    expect([heard(), host.drops.length]).toEqual([noise.map(() => '0200091234'), noise.length]);
  });
});
