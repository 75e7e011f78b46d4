import { beforeEach, expect, test, vi } from 'vitest';
import { HOLD_MS, TimeOrder } from '../../../src/worker/capture/time-order.js';
import { bytes } from '../../rig/data.js';
import { outcomeOf, pass, quietNode, simulatedStick } from '../../rig/devices.js';
import { browserWith } from '../../rig/workspace.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

test('two radios on different channels are stored in the order of the air, though one line lags', async () => {
  const { ports, workspace } = await browserWith([]);
  const { devices, captures } = workspace;
  const [quick, slow] = [1n, 2n].map((eui64) => simulatedStick(undefined, eui64));
  for (const { port } of [quick, slow]) ports.plug(port);
  await pass();
  for (const id of [1, 2]) await outcomeOf(devices.connect(id));
  await outcomeOf(devices.configure(2, { channel: 20 }));
  const send = (sequence: number) => {
    const [{ air }, channel] = sequence % 2 ? [slow, 20] : [quick, 15];
    air.transmit(quietNode(air, channel), bytes(`02 00 0${sequence}`));
  };
  send(0);
  await pass(10);
  send(1);
  await pass(10);
  const emit = slow.port.emit.bind(slow.port);
  slow.port.emit = (data) => void setTimeout(emit, 120, data);
  for (let sequence = 2; sequence < 10; sequence++) {
    send(sequence);
    await pass(10);
  }
  await pass(2 * HOLD_MS);
  expect(captures.list.rows(0, 20).map(({ channel, info }) => `${channel} ${/\d+/.exec(info)![0]}`)).toEqual([
    '15 0',
    '20 1',
    '15 2',
    '20 3',
    '15 4',
    '20 5',
    '15 6',
    '20 7',
    '15 8',
    '20 9',
  ]);
});

test.each([
  ['one radio is left', (order: TimeOrder<{ timeMs: number }>) => (order.merging = false)],
  ['the clock is set back', () => vi.setSystemTime(Date.now() - 3_600_000)],
])('what is held comes out when %s', async (_, happen) => {
  const released: number[] = [];
  const startMs = Date.now();
  const order = new TimeOrder<{ timeMs: number }>(Date.now, ({ timeMs }) => released.push(timeMs - startMs));
  order.merging = true;
  for (const offsetMs of [0, -20]) order.add({ timeMs: startMs + offsetMs });
  expect(released).toEqual([]);
  happen(order);
  await pass(50);
  expect(released).toEqual([-20, 0]);
});

test('after the thread was held up, the radio that is read last still has its frames put in place', async () => {
  const released: number[] = [];
  const startMs = Date.now();
  const order = new TimeOrder<{ timeMs: number }>(Date.now, ({ timeMs }) => released.push(timeMs - startMs));
  order.merging = true;
  order.add({ timeMs: startMs });
  vi.setSystemTime(startMs + 800);
  order.add({ timeMs: startMs + 200 });
  await pass(50);
  order.add({ timeMs: startMs + 100 });
  await pass(2 * HOLD_MS);
  expect(released).toEqual([0, 100, 200]);
});

test('after all lines were held up, the first to come back waits for the others', async () => {
  const released: number[] = [];
  const startMs = Date.now();
  const order = new TimeOrder<{ timeMs: number }>(Date.now, ({ timeMs }) => released.push(timeMs - startMs));
  order.merging = true;
  order.add({ timeMs: startMs - 700 });
  await pass(100);
  order.add({ timeMs: startMs - 710 });
  await pass(2 * HOLD_MS);
  expect(released).toEqual([-710, -700]);
});
