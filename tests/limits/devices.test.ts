/** The figures of docs/limits.md for lines, radios, sending and the terminal. Others are tested with their subject. */
import { beforeEach, expect, test, vi } from 'vitest';
import { framing, ipv6, redwire, sniffers } from '../../src/lib/codecs/index.js';
import { composePacket, newPacketDraft } from '../../src/lib/compose/packet-draft.js';
import { parseCommand } from '../../src/lib/compose/resp-line.js';
import { Air } from '../../src/lib/demo/air.js';
import { DEFAULT_RADIO_SETTINGS } from '../../src/serial/drivers/radio.js';
import { CliLines } from '../../src/serial/drivers/thread-cli/cli-lines.js';
import { UsbLink } from '../../src/serial/drivers/usb/usb-link.js';
import { Replies } from '../../src/worker/send/replies.js';
import { codeOf, decodeAll, joined, text } from '../rig/data.js';
import {
  notingHost,
  openLine,
  outcomeOf,
  pass,
  quietNode,
  recordingPort,
  simulatedStick,
} from '../rig/devices.js';
import { macFrame } from '../rig/mesh.js';
import { wire } from '../rig/redwire.js';
import { ScriptedAtusb } from '../rig/scripted-atusb.js';
import { ScriptedCc2531 } from '../rig/scripted-cc2531.js';
import type { ScriptedDevice } from '../rig/scripted-usb.js';
import { openTerminal } from '../rig/terminal.js';
import { onUsb } from '../rig/usb-radios.js';
import { browserWith } from '../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const line = (length: number) => text(`${'x'.repeat(length)}\n`);
const lengthsOf = (items: (Uint8Array | string)[]) =>
  items.map((item) => (typeof item === 'string' ? item : item.length));

/** Whether the work has ended just before this time, and then at it. */
async function endedAround(ms: number, work: Promise<unknown>) {
  let ended = false;
  void work.catch(() => {}).then(() => (ended = true));
  await pass(ms - 1);
  const before = ended;
  await pass(1);
  return [before, ended];
}

test('a frame on a serial line has 8,192 bytes', () => {
  const stream = joined([line(8192), line(8193), line(1)]);
  expect(lengthsOf(decodeAll(framing.lines.decoder(), stream))).toEqual([8192, 'TooLong', 1]);
});

test('a line of an nRF Sniffer or a Thread board has 4,096 bytes', () => {
  const sniffed = (length: number) => lengthsOf(decodeAll(sniffers.nordic.decoder(), line(length)))[0];
  expect([sniffed(4096), sniffed(4200)]).toEqual([4096, 'TooLong']);
  expect(new CliLines().feed(line(4097))[0]).toHaveLength(4096);
});

test('a serial port outlasts 50 read errors in a row', async () => {
  const port = recordingPort();
  await openLine(port);
  let errors = 0;
  for (await pass(); port.options; await pass(), errors++) port.fail('FramingError');
  expect(errors).toBe(51);
});

test('a write has 5 s', async () => {
  const port = Object.assign(recordingPort(), { onData: () => new Promise(() => {}) });
  expect(await endedAround(5000, (await openLine(port)).write(line(1)))).toEqual([false, true]);
});

const startUsb = (device: ScriptedDevice) =>
  onUsb(() => device)(new Air(), notingHost(), async () => DEFAULT_RADIO_SETTINGS);

test('a WebUSB radio has 5 s to open, 1 s for a request and 2 s to send', async () => {
  const shut = Object.assign(new ScriptedAtusb(), { open: () => new Promise<void>(() => {}) });
  // Closing it again gets the time of a request.
  expect(await endedAround(5000 + 1000, startUsb(shut))).toEqual([false, true]);
  const link = await UsbLink.open(Object.assign(new ScriptedAtusb(), { hung: true }), 1);
  expect(await endedAround(1000, link.ask({ request: 0 }, 3))).toEqual([false, true]);
  const { radio } = await outcomeOf(startUsb(Object.assign(new ScriptedAtusb(), { stuck: true })));
  expect(await endedAround(2000, radio.transmit(macFrame(1, 2)))).toEqual([false, true]);
});

test('a WebUSB radio outlasts 20 read errors in a row', async () => {
  const device = new ScriptedCc2531();
  await outcomeOf(startUsb(device));
  let errors = 0;
  for (; device.opened; await pass(100), errors++) device.babble([]);
  expect(errors).toBe(21);
});

test('a survey counts 4,000 frames a second', async () => {
  const { workspace, ports } = await browserWith([]);
  const { air, port } = simulatedStick();
  ports.plug(port);
  await pass();
  await outcomeOf(workspace.devices.connect(1));
  const ended = workspace.survey.start({ deviceId: 1, dwellMs: 1000, askForBeacons: false });
  await pass(600);
  const node = quietNode(air, 11);
  for (let i = 0; i < 4001; i++) air.transmit(node, macFrame(1, 2));
  await outcomeOf(ended);
  expect(workspace.survey.results().channels[0]).toMatchObject({ channel: 11, frames: 4000 });
});

test('a ping has 1,232 bytes, and waits 10 s', () => {
  const wrong = (size: string, waitMs: string) =>
    Object.keys(composePacket('ping', { ...newPacketDraft(), size, waitMs }).errors).sort();
  expect([wrong('1232', '10000'), wrong('1233', '10001')]).toEqual([[], ['size', 'waitMs']]);
});

test('the last 200 replies are listed', () => {
  const replies = new Replies(composePacket('ping', newPacketDraft()).plan!, 1);
  for (let round = 1; round <= 201; round++) {
    replies.begin(round, ipv6.parseAddress('fe80::1'), 0);
    replies.sent(round, 'sent', 0);
  }
  replies.expire(10_000);
  expect([replies.status.lines.length, replies.status.lines[0].round]).toEqual([200, 2]);
});

test('the conversation keeps 2,000 empty lines or 117 full ones, of 8,000 characters', async () => {
  const { terminal, hear, entries } = await openTerminal({ mode: 'framed', framing: 'lines' });
  await hear(joined(Array(2100).fill(line(1))));
  expect(entries().length).toBeCloseTo(2000, -1);
  terminal.clear();
  await hear(joined(Array(120).fill(line(8001))));
  expect(entries().map((entry) => entry.text.length)).toEqual(Array(117).fill(8000));
});

test('a frame of fixed length has 8,192 bytes', async () => {
  const { terminal } = await openTerminal({ mode: 'framed', framing: 'fixed', frameBytes: 8192 });
  await expect(terminal.configure({ frameBytes: 8193 })).rejects.toThrow('1 to 8192');
});

test('a RESP command has 1,000,000 characters, and 1,000 may be unanswered', async () => {
  expect([0, 1].map((more) => codeOf(() => parseCommand('x'.padEnd(1e6 + more))) !== undefined)).toEqual([
    false,
    true,
  ]);
  const { resp } = (await openTerminal({ mode: 'resp' })).terminal.dialogues;
  for (let i = 0; i < 1000; i++) await resp.send([text('PING')]);
  await expect(resp.send([text('PING')])).rejects.toThrow('1,000 requests are unanswered');
});

test('RedWire replies are paired with the last 4,096 requests', async () => {
  const { terminal, hear, entries } = await openTerminal({ mode: 'redwire' });
  for (let i = 0; i < 4097; i++) await terminal.dialogues.redwire.ask(redwire.KIND.Query);
  await hear(joined([1, 2].map((id) => wire(redwire.KIND.Result, id))));
  expect(
    entries()
      .slice(-2)
      .map(({ replyTo }) => replyTo !== undefined),
  ).toEqual([false, true]);
});
