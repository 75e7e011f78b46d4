/** Devices behind in-memory ports, and a host that notes what a driver tells it. */
import { vi } from 'vitest';
import { Air } from '../../src/lib/demo/air.js';
import { MacNode } from '../../src/lib/demo/mac-node.js';
import { SimulatedRcp } from '../../src/lib/demo/simulated-rcp.js';
import type { DeviceFrame } from '../../src/serial/drivers/driver.js';
import { Line } from '../../src/serial/line.js';
import { MemoryPort } from '../../src/serial/ports/memory-port.js';

export const DONGLE = { usbVendorId: 0x1915, usbProductId: 0xcafe };

export const openLine = (port: MemoryPort) => Line.open(port, { baudRate: 460_800, flowControl: 'none' });

export function notingHost() {
  const [frames, drops, notices] = [[] as DeviceFrame[], [] as string[], [] as string[]];
  return {
    frames,
    drops,
    notices,
    nowMs: () => Date.now(),
    onFrame: (frame: DeviceFrame) => void frames.push(frame),
    onDrop: (reason: string) => void drops.push(reason),
    onNotice: (text: string) => void notices.push(text),
  };
}

/** A port that keeps what is written to it, and passes it to `answer`. */
export function recordingPort(answer: (bytes: Uint8Array, port: MemoryPort) => void = () => {}) {
  const port = Object.assign(new MemoryPort(DONGLE), { written: [] as Uint8Array[] });
  port.onData = (bytes) => {
    port.written.push(bytes);
    answer(bytes, port);
  };
  return port;
}

export function simulatedStick(
  air = new Air(),
  eui64 = 0x18b4300000000001n,
  baudRate?: number,
  version?: string,
) {
  const port = recordingPort(
    (bytes) => (baudRate ?? port.options!.baudRate) === port.options!.baudRate && rcp.input(bytes),
  );
  const rcp = new SimulatedRcp(air, eui64, (bytes) => port.emit(bytes), version);
  return { air, port, rcp };
}

/** A node at 0x0002 in PAN 0x1234, which acks and otherwise keeps quiet. */
export function quietNode(air: Air, channel = 15) {
  return new MacNode(air, {
    channel,
    pan: 0x1234,
    shortAddress: 2,
    extendedAddress: 2n,
    rssiDbm: -60,
    echoes: () => false,
    later: () => {},
  });
}

/** Fake timers and clocks, for a test that needs the real `setImmediate`. */
export function useFakeClock() {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'],
  }).clearAllTimers();
}

/** With fake timers: lets this much time pass, and all that it sets off happen. */
export const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);

/** With fake timers: the outcome of `work`, however long it takes. A rejection is returned too. */
export async function outcomeOf<T>(work: Promise<T>) {
  let settled = false;
  const outcome = work.catch((error) => error).finally(() => (settled = true));
  while (!settled) await pass(25);
  return outcome;
}
