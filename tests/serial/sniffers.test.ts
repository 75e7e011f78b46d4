import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Air } from '../../src/lib/demo/air.js';
import { DEFAULT_PORT_SETTINGS, type PortSettings, attach } from '../../src/serial/attach.js';
import { DEFAULT_RADIO_SETTINGS } from '../../src/serial/drivers/radio.js';
import type { MemoryPort } from '../../src/serial/ports/memory-port.js';
import { simulatedBoard } from '../rig/boards.js';
import { bytes, hex, joined, text } from '../rig/data.js';
import { notingHost, outcomeOf, pass, recordingPort, simulatedStick } from '../rig/devices.js';
import {
  LegacyFirmware,
  NordicFirmware,
  SensniffFirmware,
  TiFirmware,
  behindPort,
  tiFrame,
} from '../rig/sniffers.js';
import { CP210X, LAUNCHPAD, NRF_SNIFFER } from '../rig/usb-bed.js';
import { browserWith } from '../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const ACK = bytes('020009');
const air = new Air();
const FIRMWARE = {
  nordic: () => new NordicFirmware(air),
  sensniff: () => new SensniffFirmware(air),
  'sensniff-legacy': () => new LegacyFirmware(air),
  ti: () => new TiFirmware(air),
};

async function connect(port: MemoryPort, settings: Partial<PortSettings> = {}) {
  const [host, startMs] = [notingHost(), Date.now()];
  const result = await outcomeOf(
    attach(port, {
      settings: { ...DEFAULT_PORT_SETTINGS, ...settings },
      gentle: false,
      signal: new AbortController().signal,
      hostFor: () => host,
      chooseRadioSettings: async () => DEFAULT_RADIO_SETTINGS,
      onBaudRate: () => {},
      onStatus: () => {},
    }),
  );
  return { result, radio: result.driver, host, tookMs: Date.now() - startMs };
}

describe('Connect', () => {
  test.each([
    ['nordic', 'auto', NRF_SNIFFER, undefined, 100],
    ['nordic', 'auto', CP210X, 115_200, 4000],
    ['nordic', 'nordic', CP210X, 115_200, 100],
    ['sensniff', 'auto', CP210X, 460_800, 1200],
    ['sensniff', 'auto', LAUNCHPAD, 115_200, 4000],
    ['sensniff', 'sensniff', CP210X, 115_200, 200],
    ['ti', 'auto', LAUNCHPAD, 3_000_000, 100],
    ['ti', 'auto', LAUNCHPAD, 921_600, 200],
    ['ti', 'auto', CP210X, 921_600, 5000],
    ['ti', 'auto', CP210X, 3_000_000, 10_000],
    ['ti', 'ti', CP210X, 921_600, 200],
  ] as const)(
    'finds %s with the driver %s, on %j at %s baud',
    async (found, driver, id, baudRate, withinMs) => {
      const firmware = FIRMWARE[found]();
      const { result, host, tookMs } = await connect(behindPort(firmware, id, baudRate), { driver });
      expect(result).toMatchObject({ found });
      expect([firmware.listening, firmware.channel, host.drops]).toEqual([true, 15, []]);
      expect(tookMs).toBeLessThanOrEqual(withinMs);
    },
  );

  test('finds an nRF Sniffer that shows no prompt', async () => {
    const port = behindPort(new NordicFirmware(air, { prompt: '' }), NRF_SNIFFER);
    expect((await connect(port)).result).toMatchObject({ found: 'nordic' });
  });

  test('knows legacy firmware by a frame, keeps that, and makes up no channel', async () => {
    const firmware = new LegacyFirmware(air);
    setTimeout(() => firmware.hear(ACK, -60), 300);
    const { result, radio, host } = await connect(behindPort(firmware));
    expect([result.found, radio.info.channels]).toEqual(['sensniff-legacy', []]);
    expect(host.frames).toMatchObject([{ bytes: ACK, footer: 'none', channel: undefined, rssiDbm: -60 }]);
    expect(await outcomeOf(radio.configure({ channel: 20 }))).toMatchObject({ code: 'Refused' });
  });

  test('does not take a boot message for a legacy frame', async () => {
    const port = recordingPort(() => port.emit(text(`Sniffer ${'é'.repeat(60)}\r\n`)));
    expect((await connect(port)).result).toMatchObject({ code: 'NoAnswer' });
  });

  test('does not take a Thread board for an nRF Sniffer, although it answers "channel"', async () => {
    const port = recordingPort(() => port.emit(text('11\r\nDone\r\n> ')));
    expect((await connect(port, { driver: 'nordic' })).result).toMatchObject({ code: 'NoAnswer' });
  });

  test('asks neither an RCP nor a Thread board for a sniffer at its own rate', async () => {
    const { port } = simulatedStick();
    const board = simulatedBoard();
    expect((await connect(port)).result).toMatchObject({ found: 'rcp' });
    expect((await connect(board.port, { lastBaudRate: 115_200 })).result).toMatchObject({ found: 'thread' });
    expect(hex(joined(port.written))).not.toMatch(/c11ffe72|405340/);
    expect(board.typed()).not.toContain('channel');
  });

  test('names a version of sensniff that it cannot use', async () => {
    const port = recordingPort(() => port.emit(bytes('c11ffe72 01 00 05 020009c4eb')));
    expect((await connect(port)).result.message).toBe(
      'This device runs a version of sensniff other than 2, which is not supported',
    );
  });

  test('goes on if the adapter lacks 3000000 baud', async () => {
    const port = behindPort(new TiFirmware(air), LAUNCHPAD, 921_600);
    const open = port.open.bind(port);
    port.open = (options) => (options.baudRate > 1e6 ? Promise.reject(new Error('no')) : open(options));
    expect((await connect(port)).result).toMatchObject({ found: 'ti', baudRate: 921_600 });
  });

  test("points to a silent LaunchPad's other port", async () => {
    expect((await connect(behindPort(new TiFirmware(air), LAUNCHPAD, 1))).result.advice).toContain(
      'try the other',
    );
  });
});

test.each(['nordic', 'sensniff', 'sensniff-legacy', 'ti'] as const)(
  '%s resumes as itself after a replug',
  async (name) => {
    const { workspace, ports } = await browserWith([]);
    const [first, second] = [FIRMWARE[name](), FIRMWARE[name]()];
    const port = behindPort(first, name === 'nordic' ? NRF_SNIFFER : CP210X);
    ports.plug(port);
    await pass();
    if (name === 'sensniff-legacy') setTimeout(() => first.hear(ACK, -60), 100);
    await outcomeOf(workspace.devices.connect(workspace.devices.status[0]!.id));
    ports.unplug(port);
    await pass();
    ports.plug(behindPort(second, name === 'nordic' ? NRF_SNIFFER : CP210X));
    await pass(300);
    const { frames } = workspace.devices.status[0]!;
    second.hear(ACK, -60);
    await pass();
    expect(second.channel).toBe(15);
    expect(workspace.devices.status).toMatchObject([{ state: 'connected', frames: frames + 1, drops: 0 }]);
  },
);

test.each(['nordic', 'ti'] as const)('%s is stopped when it is closed', async (driver) => {
  const firmware = FIRMWARE[driver]();
  await outcomeOf((await connect(behindPort(firmware), { driver })).radio.close());
  expect(firmware.listening).toBe(false);
});

test.each(['nordic', 'sensniff', 'ti'] as const)(
  '%s is asked again, and counts as lost if it hangs',
  async (driver) => {
    const firmware = FIRMWARE[driver]();
    const port = behindPort(firmware);
    const { radio } = await connect(port, { driver });
    let writes = 0;
    port.onData = (wire) => writes++ % 2 === 1 && firmware.input(wire);
    await outcomeOf(radio.configure({ channel: 20 }));
    expect([firmware.channel, firmware.listening]).toEqual([20, true]);
    port.onData = () => {};
    expect(await outcomeOf(radio.configure({ channel: 25 }))).toMatchObject({ code: 'NoAnswer' });
    expect(await radio.closed).toMatchObject({ cause: 'lost' });
  },
);

describe('an nRF Sniffer', () => {
  test('that stays on its channel is found out', async () => {
    const firmware = new NordicFirmware(air, { stuckOn: 15 });
    const { radio } = await connect(behindPort(firmware, NRF_SNIFFER));
    expect((await outcomeOf(radio.configure({ channel: 20 }))).message).toBe(
      'The radio went to channel 15, not 20',
    );
    expect([radio.settings.channel, firmware.listening]).toEqual([15, true]);
  });

  test('has a damaged line counted', async () => {
    const port = behindPort(new NordicFirmware(air), NRF_SNIFFER);
    const { host } = await connect(port);
    port.emit(text('received: 02000 power: -60 lqi: 1 time: 5\r\n'));
    await pass();
    expect([host.frames, host.drops.length]).toEqual([[], 1]);
  });
});

describe('sensniff', () => {
  test('gives no channel to a frame that may be from either side of a hop', async () => {
    const firmware = new SensniffFirmware(air);
    const { radio, host } = await connect(behindPort(firmware));
    firmware.leftInRadio = ACK;
    await outcomeOf(radio.configure({ channel: 20 }));
    firmware.hear(ACK, -60);
    await pass();
    expect(host.frames.map(({ channel }) => channel)).toEqual([undefined, 20]);
  });

  test('on a sub-GHz board has its own channels, and longer frames', async () => {
    const firmware = new SensniffFirmware(air, [0, 33]);
    const { radio, host } = await connect(behindPort(firmware));
    firmware.hear(new Uint8Array(200), -60);
    await pass();
    expect([radio.info.channels.length, host.frames[0]!.bytes.length]).toEqual([34, 200]);
  });

  test('has its prints shown, and is tuned again after a restart', async () => {
    const firmware = new SensniffFirmware(air);
    const { host } = await connect(behindPort(firmware));
    await pass(11_000);
    firmware.channel = 26;
    firmware.output(text('Starting Contiki-NG\n'));
    await pass(5000);
    expect(host.notices).toEqual(['The device printed: Starting Contiki-NG']);
    expect([firmware.channel, host.drops]).toEqual([15, [expect.stringContaining('restarted')]]);
  });
});

describe("TI's sniffer", () => {
  async function start(
    board?: ConstructorParameters<typeof TiFirmware>[1],
    settings?: Partial<PortSettings>,
  ) {
    const firmware = new TiFirmware(air, board);
    return { firmware, ...(await connect(behindPort(firmware, LAUNCHPAD), settings)) };
  }

  test.each([
    [0x21, 0x0108, 0x00],
    [0x30, 0x0108, 0x04],
    [0x30, 0x0109, 0x0d],
    [0x50, 0x0108, 0x08],
    [0x50, 0x010a, 0x12],
    [0x50, 0x0200, 0x12],
  ])('with firmware id %i and version %i gets PHY %i', async (firmwareId, version, phy) => {
    expect((await start({ firmwareId, version, phy })).firmware.listening).toBe(true);
  });

  test("needs the user's PHY index on a board that is not known, and says so", async () => {
    const board = { firmwareId: 0x60, version: 0x0109, phy: 0x11 };
    expect((await start(board)).result).toMatchObject({
      code: 'WrongFirmware',
      advice: expect.stringContaining('PHY index'),
    });
    expect((await start(board, { phyIndex: 0x11 })).firmware.listening).toBe(true);
    expect((await start(board, { phyIndex: 99 })).result.message).toBe(
      'The sniffer refused PHY index 99: invalid parameter',
    );
    expect((await start({ ...board, firmwareId: 0x40 })).result.message).toContain('CC1312 has no 2.4 GHz');
  });

  test('passes a wrong FCS on as it is, and counts an overflow', async () => {
    const { firmware, host } = await start();
    firmware.output(bytes('4053c00e00 40420f000000 05 0200097929 c480 4045 | 4053c10100014045'));
    await pass();
    expect([hex(host.frames[0]!.bytes), host.drops]).toEqual([
      '0200097929',
      [expect.stringContaining('overflowed')],
    ]);
  });

  test('keeps time over a quick hop, which sets its clock back', async () => {
    const { firmware, radio, host } = await start();
    firmware.hear(ACK, -60);
    await pass(300);
    await outcomeOf(radio.configure({ channel: 20 }));
    firmware.hear(ACK, -60);
    await pass();
    expect(host.frames[1]!.timeMs).toBe(Date.now());
  });

  test('gives the old channel to a frame that comes after the answer to its stop', async () => {
    const { firmware, radio, host } = await start();
    const input = firmware.input.bind(firmware);
    firmware.input = (wire) => {
      input(wire);
      if (wire[2] === 0x42) firmware.output(tiFrame(ACK, -60, 5));
    };
    await outcomeOf(radio.configure({ channel: 20 }));
    expect(host.frames).toMatchObject([{ channel: 15 }]);
  });

  test('is started again after its reset button was pressed', async () => {
    const { firmware, host } = await start();
    await pass(11_000);
    firmware.reboot();
    await pass(5000);
    expect([firmware.listening, host.drops]).toEqual([true, [expect.stringContaining('restarted')]]);
  });
});
