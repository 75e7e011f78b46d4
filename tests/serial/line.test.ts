import { beforeEach, expect, test, vi } from 'vitest';
import { Line } from '../../src/serial/line.js';
import { MemoryPort } from '../../src/serial/ports/memory-port.js';
import type { PortOptions } from '../../src/serial/ports/port.js';
import { DONGLE, outcomeOf, pass } from '../rig/devices.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const CH340 = { usbVendorId: 0x1a86, usbProductId: 0x7523 };

/** A line whose far end reads `bytesPerSecond`. */
async function lineTo(bytesPerSecond: number, options: Partial<PortOptions> = {}) {
  const port = new MemoryPort(CH340);
  const far = { arrived: 0 };
  port.onData = (bytes) => void (far.arrived += bytes.length);
  port.pause();
  setInterval(() => port.read(bytesPerSecond / 10), 100);
  return { port, far, line: await Line.open(port, { baudRate: 115_200, flowControl: 'none', ...options }) };
}

async function timed<T>(work: Promise<T>) {
  const startMs = performance.now();
  return { outcome: await outcomeOf(work), ms: performance.now() - startMs };
}

test('a device that stops reading gives an error within ten seconds, and the port still closes', async () => {
  const { line, port } = await lineTo(0);
  const { outcome, ms } = await timed(line.writeInPieces(new Uint8Array(50_000)));
  expect(outcome).toMatchObject({
    code: 'CannotWrite',
    message: expect.stringContaining('up to 50,000 bytes'),
  });
  expect(ms).toBeLessThan(10_000);
  expect((await line.close()).unsentBytes).toBe(50_000);
  expect(port.options).toBeUndefined();
});

test.each([
  [300, 4096, 136_000],
  [9600, 20_480, 21_000],
  [115_200, 1024, 2000],
])(
  'at %i baud, a system that takes %i bytes every %i ms is not taken for stuck',
  async (baudRate, step, ms) => {
    const { line, port, far } = await lineTo(0, { baudRate });
    vi.clearAllTimers();
    const written = line.writeInPieces(new Uint8Array(60_000)).catch((error) => error);
    for (let taken = 0; taken < 60_000; taken += step) {
      for (let piece = 0; piece < step; piece += 1024) await pass().then(() => port.read(1024));
      await pass(ms);
    }
    expect([await written, far.arrived]).toEqual([undefined, 60_000]);
  },
);

test('closing delivers what the line still needs time for', async () => {
  const { line, far } = await lineTo(960, { baudRate: 9600 });
  void line.writeInPieces(new Uint8Array(3000));
  expect([await outcomeOf(line.close()), far.arrived]).toEqual([{ cause: 'closed' }, 3000]);
});

test.each([
  ['a line too slow to wait for', 30, { baudRate: 300 }, 3000],
  ['a device that reads nothing', 0, {}, 20_000],
  ['a device that reads slowly, during the write', 2000, {}, 300_000],
  ['a CTS that never comes', 0, { flowControl: 'hardware' }, 7],
] as const)(
  'closing on %s ends in time, and counts all that is missing',
  async (_, rate, options, length) => {
    const { line, far } = await lineTo(rate, options);
    line.writeInPieces(new Uint8Array(length)).catch(() => {});
    await pass(1000);
    const { outcome, ms } = await timed(line.close());
    expect(ms).toBeLessThan(5200);
    expect(outcome.unsentBytes).toBeGreaterThanOrEqual(length - far.arrived);
    expect(outcome.unsentBytes).toBeLessThanOrEqual(length);
  },
);

test('talk from a device that does not read is no sign that a long write has left', async () => {
  const { line, port } = await lineTo(0);
  await line.writeInPieces(new Uint8Array(20_000));
  await pass(3000);
  port.emit(Uint8Array.of(1));
  await pass();
  expect(await line.close()).toEqual({ cause: 'closed', unsentBytes: 20_000 });
});

test('the doubt about a long write ends while the device goes on answering', async () => {
  const { line, port } = await lineTo(11_520);
  await line.writeInPieces(new Uint8Array(5000));
  for (let seconds = 0; seconds < 35; seconds++) {
    await pass(1000);
    port.emit(Uint8Array.of(1));
    await pass();
    await line.write(new Uint8Array(14));
  }
  expect(await outcomeOf(line.close())).toEqual({ cause: 'closed' });
});

test('requests that were answered leave no doubt, however many', async () => {
  const { line, port } = await lineTo(11_520);
  for (let i = 0; i < 100; i++) {
    await line.write(new Uint8Array(100));
    await pass(20);
    port.emit(Uint8Array.of(1));
    await pass();
  }
  expect(await line.close()).toEqual({ cause: 'closed' });
});

test.each([
  [DONGLE, 115_200, 1 << 20],
  [CH340, 460_800, 1 << 20],
  [CH340, 115_200, 3 * 11_520],
])('the buffer of %o at %i baud holds seconds of what it can send', async (id, baudRate, bufferSize) => {
  const port = new MemoryPort(id);
  const open = vi.spyOn(port, 'open');
  await Line.open(port, { baudRate, flowControl: 'none' });
  expect(open.mock.calls[0]![0].bufferSize).toBe(bufferSize);
});
