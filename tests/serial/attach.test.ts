import { beforeEach, describe, expect, test, vi } from 'vitest';
import { framing, spinel } from '../../src/lib/codecs/index.js';
import { DEFAULT_PORT_SETTINGS, type PortSettings, attach } from '../../src/serial/attach.js';
import { DEFAULT_RADIO_SETTINGS } from '../../src/serial/drivers/radio.js';
import { MemoryPort } from '../../src/serial/ports/memory-port.js';
import { Line } from '../../src/serial/line.js';
import { bytes, hex, joined, text } from '../rig/data.js';
import { notingHost, outcomeOf, pass, recordingPort, simulatedStick } from '../rig/devices.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const FRAME = bytes('00010000000100001845'.padEnd(64, '0'));

async function connect(
  port: MemoryPort,
  settings: Partial<PortSettings> = {},
  signal = new AbortController().signal,
) {
  const host = notingHost();
  const rates: number[] = [];
  const result = await outcomeOf(
    attach(port, {
      settings: { ...DEFAULT_PORT_SETTINGS, ...settings },
      gentle: false,
      signal,
      hostFor: () => host,
      chooseRadioSettings: async () => DEFAULT_RADIO_SETTINGS,
      onBaudRate: (rate) => rates.push(rate),
      onStatus: () => {},
    }),
  );
  return { result, host, rates };
}

/** Web Serial gives the same error for a rate that the adapter lacks as for a busy port. */
function refuseOpening(port: MemoryPort, refuses: (baudRate: number) => boolean) {
  const open = port.open.bind(port);
  port.open = (options) =>
    refuses(options.baudRate)
      ? Promise.reject(new DOMException('Failed to open serial port.', 'NetworkError'))
      : open(options);
}

/** Chromium sets DTR and then RTS, and usbser.sys tells the device both only when DTR is set. Gives the device's DTR and RTS. */
function behindUsbser(port: MemoryPort) {
  let [pins, rts] = ['00', false];
  port.onSignals = ({ dataTerminalReady, requestToSend }) => {
    if (dataTerminalReady !== undefined) pins = `${Number(dataTerminalReady)}${Number(rts)}`;
    rts = requestToSend ?? rts;
  };
  return () => pins;
}

test('on Windows, RTS reaches the device when a port opens, and when the terminal changes it alone', async () => {
  const port = recordingPort();
  const pins = behindUsbser(port);
  const line = await Line.open(port, { baudRate: 115_200, flowControl: 'none' });
  const seen = [pins()];
  for (const change of [{ requestToSend: false }, { dataTerminalReady: false }, { requestToSend: true }]) {
    await line.setSignals(change);
    seen.push(pins());
  }
  expect(seen).toEqual(['11', '10', '00', '01']);
});

describe('finding a radio', () => {
  test.each([460_800, 115_200, 921_600, 1_000_000, 230_400])('works at %i baud', async (baudRate) => {
    const { port, rcp } = simulatedStick(undefined, undefined, baudRate);
    expect((await connect(port)).result).toMatchObject({ protocol: 'wpan', baudRate });
    expect(rcp.listening).toBe(true);
  });

  test('starts with the rate that worked last, and keeps to one that is set', async () => {
    expect(
      (await connect(simulatedStick(undefined, undefined, 230_400).port, { lastBaudRate: 230_400 })).rates,
    ).toEqual([230_400]);
    const { port } = simulatedStick(undefined, undefined, 460_800);
    const { result, rates } = await connect(port, { baudRate: 9600, flowControl: 'hardware' });
    expect([result.message, rates]).toEqual(['Nothing answered at 9600 baud', [9600]]);
  });

  test('waits for a stick that reboots when its port opens', async () => {
    const { port, rcp } = simulatedStick();
    port.onData = () => port.emit(text('ESP-ROM:esp32c6\r\n'));
    setTimeout(() => (port.onData = (wire) => rcp.input(wire)), 1500);
    expect(await connect(port)).toMatchObject({
      result: { protocol: 'wpan' },
      rates: [460_800],
      host: { drops: [] },
    });
  });

  test('resets a silent board, and never sets the lines that start its bootloader', async () => {
    const { port, rcp } = simulatedStick();
    const states: string[] = [];
    port.onData = () => {};
    port.onSignals = ({ dataTerminalReady, requestToSend }) => {
      states.push(`${Number(dataTerminalReady)}${Number(requestToSend)}`);
      if (states.at(-1) === '01') port.onData = (wire) => rcp.input(wire);
    };
    expect((await connect(port)).result).toMatchObject({ protocol: 'wpan' });
    expect(states).not.toContain('10');
  });

  test('resets a silent board into its application on Windows, where RTS lags', async () => {
    const { port, rcp } = simulatedStick();
    port.onData = () => {};
    const pins = behindUsbser(port);
    let inReset = false;
    setInterval(() => {
      if (inReset && pins() === '00') port.onData = (wire) => rcp.input(wire);
      inReset = pins() === '01';
    }, 10);
    expect((await connect(port)).result).toMatchObject({ protocol: 'wpan' });
    expect(pins()).toBe('11');
  });

  test('goes on past a baud rate that the port refuses', async () => {
    const { port } = simulatedStick(undefined, undefined, 230_400);
    refuseOpening(port, (baudRate) => baudRate > 230_400);
    expect((await connect(port)).result).toMatchObject({ protocol: 'wpan', baudRate: 230_400 });
  });

  test('resets a silent board at a rate that the port takes, and names the rates that it refused', async () => {
    const port = recordingPort();
    const signals = (port.onSignals = vi.fn());
    refuseOpening(port, (baudRate) => baudRate === 460_800);
    expect((await connect(port)).result).toMatchObject({
      code: 'NoAnswer',
      advice: expect.stringContaining('did not open at 460800 baud'),
    });
    expect(signals).toHaveBeenCalledWith({ dataTerminalReady: false, requestToSend: true });
  });

  test('comes back to a rate at which the port was busy for a moment', async () => {
    const { port } = simulatedStick(undefined, undefined, 460_800);
    let opens = 0;
    refuseOpening(port, () => opens++ === 0);
    expect((await connect(port)).result).toMatchObject({ protocol: 'wpan', baudRate: 460_800 });
  });

  test.each([
    ['from the start', 0, 100],
    ['after the first rate', 1, 2500],
  ])('fails at once on a port that is busy %s', async (_, goodOpens, withinMs) => {
    const port = recordingPort();
    let opens = 0;
    refuseOpening(port, () => opens++ >= goodOpens);
    const startMs = Date.now();
    expect((await connect(port)).result).toMatchObject({ code: 'CannotOpen' });
    expect(Date.now() - startMs).toBeLessThan(withinMs);
  });

  test('points from the silent native USB socket of an ESP32 to its other one', async () => {
    const { result } = await connect(new MemoryPort({ usbVendorId: 0x303a, usbProductId: 0x1001 }));
    expect(result).toMatchObject({ code: 'NoAnswer', advice: expect.stringContaining('socket marked UART') });
  });

  test('can be cancelled, which closes the port', async () => {
    const port = recordingPort();
    const cancel = new AbortController();
    setTimeout(() => cancel.abort(), 300);
    expect(await connect(port, {}, cancel.signal)).toMatchObject({
      result: { name: 'AbortError' },
      rates: [460_800],
    });
    expect(port.options).toBeUndefined();
  });
});

describe('other firmware', () => {
  test.each([
    ['EZSP', '1ac038bc7e', bytes('1ac1020b0a527e')],
    ['Z-Stack', 'fe00210120', bytes('fe02610179011a')],
    [
      'Gecko bootloader',
      '0a33',
      text('\r\nGecko Bootloader v1.12.00\r\n1. upload gbl\r\n2. run\r\n3. ebl info\r\nBL > '),
    ],
    ['CPC', '7e810201c5b27e', bytes('14000a00c455d3')],
    ['Zephyr shell', '0d0a', text('\r\n\x1b[1;32muart:~$ \x1b[m')],
  ])('%s is named, with what to flash', async (name, probe, answer) => {
    const port = recordingPort(
      (wire) => port.options!.baudRate === 115_200 && hex(wire) === probe && port.emit(answer),
    );
    const { result } = await connect(port);
    expect(result).toMatchObject({
      code: 'WrongFirmware',
      message: expect.stringContaining(name),
      advice: expect.stringContaining('RCP'),
    });
    expect(joined(port.written)).not.toContain(0x31);
    expect(port.options).toBeUndefined();
  });

  test('a CLI that echoes the probe is not taken for a radio', async () => {
    const port = recordingPort((wire) =>
      port.emit(hex(wire) === '0d0a' ? text('\r\nError 35: InvalidCommand\r\n> ') : wire),
    );
    expect((await connect(port, { driver: 'rcp' })).result.message).toContain('OpenThread CLI');
  });

  test('a key that a shell still had to print is not shown', async () => {
    const port = recordingPort(() => port.emit(text('00112233445566778899aabbccddeeff\r\nDone\r\n> ')));
    const { result } = await connect(port);
    expect(Buffer.from(result.heard).toString()).toMatch(/^\*+\r\nDone\r\n> \*{32}\r\nDone\r\n> $/);
  });

  test('an NCP is named, and is not reset', async () => {
    const { port, rcp } = simulatedStick();
    rcp.facts.set(spinel.PROPERTY.capabilities, spinel.encodePacked(32, 513));
    expect((await connect(port)).result).toMatchObject({
      code: 'WrongFirmware',
      message: expect.stringContaining('NCP'),
    });
    expect(port.written.map((wire) => wire[2])).toEqual([2, 2, 2, 2]);
  });

  test('of something unknown, the bytes are shown', async () => {
    const port = recordingPort(() => port.emit(text('what?')));
    const { result } = await connect(port);
    expect([result.code, Buffer.from(result.heard).toString()]).toEqual([
      'NoAnswer',
      expect.stringMatching(/what\?$/),
    ]);
  });
});

describe('a commune gateway', () => {
  const WIRE = {
    cobs: `01020101010201010318 45${'01'.repeat(22)}00`,
    slip: `c0${hex(FRAME)}c0`,
    hex: hex(text(`${hex(FRAME)}\n`)),
    fixed: hex(FRAME),
  };

  test.each(['cobs', 'slip', 'hex', 'fixed'] as const)('passes frames both ways as %s', async (name) => {
    const port = recordingPort();
    const { result, host } = await connect(port, { driver: 'commune', framing: name });
    expect([port.options!.baudRate, port.written]).toEqual([115_200, []]);
    port.emit(bytes(WIRE[name]));
    await pass();
    await outcomeOf(result.driver.send([FRAME]));
    expect(port.written.at(-1)).toEqual(bytes(WIRE[name]));
    expect(host.frames).toMatchObject([
      { bytes: FRAME, direction: 'in' },
      { bytes: FRAME, direction: 'out' },
    ]);
  });

  test.each(['cobs', 'slip', 'hex'] as const)(
    'that talks %s is recognised, and that frame is kept',
    async (name) => {
      const port = recordingPort();
      setTimeout(() => port.emit(joined([text('Gateway up\r\n'), bytes(WIRE[name])])), 100);
      const { result, host } = await connect(port);
      expect(result).toMatchObject({ protocol: 'commune', driver: { framingName: name } });
      expect([host.frames.at(-1)!.bytes, host.drops]).toEqual([FRAME, []]);
    },
  );

  test('that prints in the midst of hex lines loses no frame', async () => {
    const port = recordingPort();
    const { host } = await connect(port, { driver: 'commune', framing: 'hex' });
    port.emit(text(`ready\nbooting${hex(FRAME)}\n`));
    await pass();
    expect([host.frames.length, host.drops, host.notices.length]).toEqual([1, [], 2]);
  });

  test('gets the frames of a message 4 ms apart, and never mixed with another', async () => {
    const { result, host } = await connect(recordingPort(), { driver: 'commune' });
    const other = new Uint8Array(32);
    await outcomeOf(Promise.all([result.driver.send([FRAME, FRAME]), result.driver.send([other])]));
    expect(host.frames.map((frame) => [frame.bytes, frame.timeMs - host.frames[0]!.timeMs])).toEqual([
      [FRAME, 0],
      [FRAME, 4],
      [other, 8],
    ]);
  });

  test('has a frame of the wrong length passed on, and one that breaks the framing counted', async () => {
    const port = recordingPort();
    const { host } = await connect(port, { driver: 'commune' });
    port.emit(joined([framing.cobs.encode(FRAME.subarray(0, 20)), bytes('7f0100'), bytes(WIRE.cobs)]));
    await pass();
    expect([host.frames.map((frame) => frame.bytes.length), host.drops.length]).toEqual([[20, 32], 1]);
  });
});
