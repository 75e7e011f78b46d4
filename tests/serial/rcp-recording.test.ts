/** The driver against a recording of OpenThread's own firmware. A request that is not in the recording fails the test. */
import { beforeEach, expect, test, vi } from 'vitest';
import { framing } from '../../src/lib/codecs/index.js';
import { RcpRadio } from '../../src/serial/drivers/rcp/rcp-radio.js';
import { TRANSCRIPT, bytes, decodeAll, hex } from '../rig/data.js';
import { notingHost, openLine, outcomeOf, pass, recordingPort } from '../rig/devices.js';

beforeEach(() => void vi.useFakeTimers());

const unframed = (wire: Uint8Array) => decodeAll(framing.hdlc.decoder(), wire)[0];

/** By request, less its header: the last answer that the firmware gave. */
const ANSWERS = new Map<string, Uint8Array>();
TRANSCRIPT.forEach(({ dir, hex: wire }, i) => {
  const request = unframed(bytes(wire));
  if (dir === 'to-radio' && request instanceof Uint8Array) {
    ANSWERS.set(hex(request.subarray(1)), unframed(bytes(TRANSCRIPT[i + 1]!.hex)) as Uint8Array);
  }
});

async function start() {
  const unknown: string[] = [];
  const port = recordingPort((wire) => {
    const request = unframed(wire) as Uint8Array;
    const answer = ANSWERS.get(hex(request.subarray(1)));
    if (answer) port.emit(framing.hdlc.encode(Uint8Array.of(request[0]!, ...answer.subarray(1))));
    else unknown.push(hex(request));
  });
  const host = notingHost();
  const line = await openLine(port);
  port.emit(bytes(TRANSCRIPT[0]!.hex));
  const settings = {
    channel: 15,
    powerDbm: -8,
    mode: 'sniff',
    pan: 0x1234,
    shortAddress: 0x7d7e,
    extendedAddress: 0x0211223344556677n,
  } as const;
  const radio = await outcomeOf(RcpRadio.start(line, host, async () => settings));
  return { port, host, radio, settings, unknown };
}

test('it starts and stops the radio with recorded requests alone, the PHY first and the stream last', async () => {
  const { port, radio, settings, unknown } = await start();
  expect(radio.info).toMatchObject({
    eui64: 0x18b4300000000001n,
    firmware: expect.stringMatching(/^OPENTHREAD\/3ae741f95; SIMULATION.*\d$/),
  });
  expect(radio.settings).toEqual(settings);
  await outcomeOf(radio.close());
  const changes = port.written
    .map((wire) => hex(unframed(wire) as Uint8Array).slice(2))
    .filter((request) => !request.startsWith('02'));
  expect(changes.slice(0, 2)).toEqual(['0102', '032001']);
  expect(changes.slice(-3)).toEqual(['033701', '033700', '032000']);
  expect(unknown).toEqual([]);
});

test('it passes on each recorded frame with its measurements and its spacing in time', async () => {
  const { port, host } = await start();
  const heard = TRANSCRIPT.filter(({ note }) => note.includes('received: psdu')).map(
    ({ hex: wire, note }) => {
      const [, psdu, timeUs] = /psdu (\w+).*time (\d+)/.exec(note)!;
      return { wire, psdu, timeUs: Number(timeUs) };
    },
  );
  for (const [i, { wire, timeUs }] of heard.entries()) {
    await pass(Math.round((timeUs - (heard[i - 1] ?? heard[0]!).timeUs) / 1000));
    port.emit(bytes(wire));
  }
  await pass();
  expect(host.frames).toMatchObject(
    heard.map(({ psdu }) => ({ bytes: bytes(psdu!), rssiDbm: -20, channel: 15, lqi: 0, direction: 'in' })),
  );
  expect(host.frames.map(({ timeMs }) => Math.round((timeMs - host.frames[0]!.timeMs) * 1000))).toEqual(
    heard.map(({ timeUs }) => timeUs - heard[0]!.timeUs),
  );
});

test('it transmits as recorded, and tells sent from acked from not acked', async () => {
  const { radio, host, unknown } = await start();
  const frames = [
    '418801ffffffff010068656c6c6f',
    '618c02341281706f5e4d3c2b1a010068656c6c6f',
    '61880334129999010068656c6c6f',
  ];
  expect(await outcomeOf(Promise.all(frames.map((frame) => radio.transmit(bytes(frame)))))).toEqual([
    { outcome: 'sent', framePending: false },
    { outcome: 'acked', framePending: true },
    { outcome: 'no-ack', framePending: false },
  ]);
  expect(host.frames.map((frame) => [frame.direction, hex(frame.bytes).slice(0, -4)])).toEqual([
    ['out', frames[0]],
    ['out', frames[1]],
    ['in', '120002'],
    ['out', frames[2]],
  ]);
  expect(unknown).toEqual([]);
});

test('it scans for energy as recorded, and takes the result for its own channel', async () => {
  const { port, radio, unknown } = await start();
  const [for15, for20] = TRANSCRIPT.filter(({ note }) => note.includes('ENERGY_SCAN_RESULT'));
  const measured = vi.fn();
  void radio.measureEnergy(100).then(measured);
  await pass(100);
  port.emit(bytes(for20!.hex));
  await pass();
  expect(measured).not.toHaveBeenCalled();
  port.emit(bytes(for15!.hex));
  await pass();
  expect(measured).toHaveBeenCalledWith(-30);
  expect(unknown).toEqual([]);
});
