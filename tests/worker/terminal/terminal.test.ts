import { beforeEach, describe, expect, test, vi } from 'vitest';
import { DEFAULT_TERMINAL_SETTINGS } from '../../../src/worker/terminal/settings.js';
import { SCROLLBACK_BYTES } from '../../../src/worker/terminal/history.js';
import { bytes, hex, text } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort, simulatedStick } from '../../rig/devices.js';
import { openTerminal } from '../../rig/terminal.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const port7E2 = {
  ...DEFAULT_TERMINAL_SETTINGS.port,
  baudRate: 9600,
  dataBits: 7,
  parity: 'even',
  stopBits: 2,
} as const;

test('a port is opened as asked, written to only by the user, and opened again after an unplug', async () => {
  const { ports, port, terminal, hear, written } = await openTerminal({ port: port7E2 });
  expect(port.options).toMatchObject(port7E2);
  await hear(text('boot'));
  await pass(5000);
  expect(written()).toHaveLength(0);
  ports.unplug(port);
  await pass(100);
  await expect(terminal.write(text('lost'))).rejects.toThrow('not open');
  const again = recordingPort();
  ports.plug(again);
  await pass(1000);
  await terminal.write(text('hi'));
  expect([again.options!.parity, hex(again.written[0])]).toEqual(['even', '6869']);
  expect(terminal.chunks(0).items.map(({ direction, bytes }) => direction + hex(bytes))).toEqual([
    'in626f6f74',
    'out6869',
  ]);
});

test('port options that change while it is unplugged apply when it is back', async () => {
  const { ports, port, terminal, workspace } = await openTerminal({});
  ports.unplug(port);
  await pass(100);
  await outcomeOf(terminal.configure({ port: port7E2 }));
  expect(workspace.devices.status).toMatchObject([{ state: 'waiting' }]);
  const again = recordingPort();
  ports.plug(again);
  await pass(1000);
  expect(workspace.devices.status).toMatchObject([{ state: 'connected', inTerminal: true }]);
  expect(again.options).toMatchObject(port7E2);
});

test('its settings are remembered, and leave those of Connect alone', async () => {
  const { port } = simulatedStick(undefined, 1n, 460_800);
  const { terminal, workspace, storage } = await openTerminal({ port: port7E2, mode: 'framed' }, port);
  expect(await storage.setting('port/1915:cafe')).toBeUndefined();
  await outcomeOf(workspace.devices.connect(1));
  expect(workspace.devices.status[0]).toMatchObject({
    protocol: 'wpan',
    inTerminal: false,
    baudRate: 460_800,
  });
  await terminal.choose(1);
  expect([terminal.status.settings.port, workspace.devices.status[0].state]).toEqual([port7E2, 'connected']);
});

test('DTR and RTS change apart, and a break ends by itself', async () => {
  const { port, terminal } = await openTerminal({});
  const signals = (port.onSignals = vi.fn());
  await terminal.setSignals({ dataTerminalReady: false });
  await outcomeOf(terminal.sendBreak());
  expect(signals.mock.calls.flat()).toEqual([
    { dataTerminalReady: false },
    { break: true },
    { break: false },
  ]);
  port.setSignals = () => Promise.reject(new Error('none'));
  await expect(terminal.setSignals({ requestToSend: false })).rejects.toThrow('no such control line');
  expect(terminal.status.signals).toEqual({ dataTerminalReady: false, requestToSend: true });
});

test('a long write on a slow line is not taken for a stuck one', async () => {
  const { port, terminal } = await openTerminal({ port: port7E2 });
  let taken = 0;
  const slow = new WritableStream({
    write: (piece) =>
      new Promise((done) => setTimeout(done, piece.length / 0.96, void (taken += piece.length))),
  });
  vi.spyOn(port, 'writable', 'get').mockReturnValue(slow);
  expect([await outcomeOf(terminal.write(new Uint8Array(20_000))), taken]).toEqual([undefined, 20_000]);
});

test('the scroll-back and the transcript keep the newest, and say that they have let go', async () => {
  const { terminal, hear, lines, captures } = await openTerminal({ mode: 'framed', framing: 'lines' });
  for (let i = 0; i < 3000; i++) await hear(text(`${i} ${'x'.repeat(2000)}\n`));
  const kept = terminal.chunks(0).items.reduce((sum, { bytes }) => sum + bytes.length, 0);
  expect(kept).toBeLessThanOrEqual(SCROLLBACK_BYTES);
  expect(kept).toBeGreaterThan(0.9 * SCROLLBACK_BYTES);
  expect(lines().at(-1)).toMatch(/^in \| 2999 x/);
  expect([terminal.status.entries.dropped > 2000, captures.status.frames]).toEqual([true, 3000]);
});

describe('frames', () => {
  const KARL = '0001000000010000a2646e616d65644b61726c63616765182000000000000000';
  test.each([
    ['slip', 'wpanFcs', 'c0 02006ae479 c0', '802.15.4', /seq 106/],
    ['cobs', 'wpan', '0202 026a 00', '802.15.4', /seq 106/],
    ['fixed', 'commune', KARL, 'commune', /"name": "Karl"/],
    ['cobs', 'cbor', '06 a1616101 f5 00', 'CBOR', /\{"a": 1\}, true/],
    ['hdlc', 'data', '7e 8106010403 db0a 7e', 'raw', /81 06 01 04 03/],
    ['lines', 'data', hex(text('T=21.5\r\n')), 'raw', /T=21\.5/],
  ] as const)(
    'in %s with %s are read, byte by byte, into the capture too',
    async (framing, payload, wire, protocol, words) => {
      const { hear, lines, captures } = await openTerminal({ mode: 'framed', framing, payload });
      for (const byte of bytes(wire)) await hear(Uint8Array.of(byte));
      expect(lines()).toEqual([expect.stringMatching(words)]);
      expect(captures.list.rows(0, 9)).toMatchObject([
        { protocol, problem: undefined, info: expect.stringMatching(words) },
      ]);
    },
  );

  test('of the gateway’s own are told from damaged commune frames', async () => {
    const { hear, entries } = await openTerminal({ mode: 'framed', framing: 'slip', payload: 'commune' });
    await hear(bytes('c0 464701 c0 464801 c0'));
    expect(entries()).toMatchObject([{ label: 'Gateway hello' }, { label: 'commune', bad: true }]);
  });

  test('leave boot text in view, and the frame after it whole', async () => {
    const { hear, lines } = await openTerminal({ mode: 'framed', framing: 'cobs', payload: 'cbor' });
    await hear(text('\x1b[0;32mI (31) boot: ready\x1b[0m\r\n'));
    await pass(1100);
    await hear(bytes('02 07 00'));
    expect(lines()).toEqual(['noise | No frame | I (31) boot: ready', 'in | CBOR | 7']);
  });

  test('go out in their framing, and not at all if it cannot carry one', async () => {
    const { terminal, written, captures } = await openTerminal({ mode: 'framed', framing: 'slip' });
    const { framed } = terminal.dialogues;
    await framed.send([bytes('01 c0')]);
    await terminal.configure({ framing: 'fixed', frameBytes: 2 });
    await expect(framed.send([bytes('0102'), bytes('03')])).rejects.toThrow('must have 2 bytes');
    expect([hex(written()), captures.list.rows(0, 9).map(({ sent }) => sent)]).toEqual([
      'c001dbdcc0',
      [true],
    ]);
  });

  test('that an unplug cuts off are shown as far as they came', async () => {
    const { ports, port, hear, lines } = await openTerminal({ mode: 'framed', framing: 'lines' });
    await hear(text('one\ntw'));
    ports.unplug(port);
    await pass(100);
    expect(lines()).toEqual(['in | one', 'noise | Cut off | tw']);
  });
});
