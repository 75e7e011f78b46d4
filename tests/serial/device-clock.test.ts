import { expect, test } from 'vitest';
import { DeviceClock } from '../../src/serial/drivers/device-clock.js';

test("a device's clock gives the gaps, and the host's takes over when the two part", () => {
  const clock = new DeviceClock();
  const times = [
    [5000, 9_000_000],
    [5016, 9_000_250],
    [5016, 9_002_000],
    [6000, 100],
    [6010, 4100],
    [1000, undefined],
  ] as const;
  expect(times.map(([nowMs, deviceUs]) => clock.timeOf(nowMs, deviceUs))).toEqual([
    5000, 5000.25, 5002, 6000, 6004, 1000,
  ]);
});

test.each([
  ['at a wrap', 2 ** 27 - 1000, 1500],
  ['when the counter reads 0', 2 ** 27 - 1000, 1000],
  ['after a silence of many wraps', 5_000_000, 3_600_000_250],
  ['after a silence of just under one wrap', 5_000_000, 2 ** 27 - 250],
])('a counter that wraps keeps its precision %s', (_, firstUs, gapUs) => {
  const clock = new DeviceClock(2 ** 27);
  clock.timeOf(7000, firstUs);
  const lateMs = 7000 + gapUs / 1000 + 40;
  expect(clock.timeOf(lateMs, (firstUs + gapUs) % 2 ** 27)).toBeCloseTo(7000 + gapUs / 1000, 4);
});

test('a counter that starts afresh is not taken to have wrapped', () => {
  const clock = new DeviceClock(2 ** 32);
  clock.timeOf(7000, 900_000_000);
  expect([clock.timeOf(9000, 100), clock.timeOf(9050, 2100)]).toEqual([9000, 9002]);
});

test.each([
  ['runs 40 ppm fast', 40e-6, 0],
  ['runs 40 ppm slow', -40e-6, 0],
  ['was first read 200 ms late', 0, 200],
])('a clock that %s stays with the host for hours, and keeps the gap before an ack', (_, drift, lateMs) => {
  const clock = new DeviceClock(2 ** 27);
  const timeOf = (airMs: number, delayMs: number) =>
    clock.timeOf(airMs + delayMs, (airMs * (1 + drift) * 1000) % 2 ** 27);
  timeOf(0, lateMs);
  let [worstMs, worstGapMs] = [0, 0];
  for (let second = 1; second < 4 * 3600; second++) {
    const delayMs = 2 + (second % 7);
    const [frameMs, ackMs] = [timeOf(1000 * second, delayMs), timeOf(1000 * second + 1, delayMs - 1)];
    if (second > 1) worstMs = Math.max(worstMs, Math.abs(frameMs - 1000 * second));
    worstGapMs = Math.max(worstGapMs, Math.abs(ackMs - frameMs - 1));
  }
  expect(worstMs).toBeLessThan(10);
  expect(worstGapMs).toBeLessThan(0.001);
});

test('neither a damaged timestamp nor a line that falls behind moves the frames after it', () => {
  const clock = new DeviceClock(2 ** 30);
  clock.timeOf(1000, 0);
  clock.timeOf(2000, 1_200_000);
  const times = [3000, 4000, 5000].map((airMs) => clock.timeOf(airMs + 150, (airMs - 1000) * 1000));
  expect(times).toEqual([3000, 4000, 5000]);
});
