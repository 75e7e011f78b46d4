import { beforeEach, expect, test, vi } from 'vitest';
import { framing } from '../../src/lib/codecs/index.js';
import { Connection, type ConnectionOptions } from '../../src/serial/connection.js';
import { bytes, hex } from '../rig/data.js';
import { openLine, outcomeOf, pass, recordingPort } from '../rig/devices.js';

beforeEach(() => void vi.useFakeTimers());

async function connect(options: Partial<ConnectionOptions> = {}, port = recordingPort()) {
  const seen: string[] = [];
  const line = await openLine(port);
  const start = () =>
    new Connection(line, {
      framing: framing.cobs,
      onFrame: (frame) => seen.push(hex(frame)),
      onDamage: ({ code }) => seen.push(code),
      ...options,
    });
  const emit = (wire: string) => (port.emit(bytes(wire)), pass());
  return { port, seen, emit, start };
}

test('frames come whole, across chunks and from before the connection was made', async () => {
  const { seen, emit, start } = await connect();
  await emit('021100 0322');
  start();
  await emit('33');
  expect(seen).toEqual(['11']);
  await emit('00 024400');
  expect(seen).toEqual(['11', '2233', '44']);
});

test('each frame is one write, in the order of sending', async () => {
  const { port, start } = await connect();
  const connection = start();
  await Promise.all(['11', '2200'].map((frame) => connection.send(bytes(frame))));
  expect(port.written.map(hex)).toEqual(['021100', '02220100']);
});

test.each([
  ['021100', ''],
  ['021100 0322', '0322'],
])('an unplug after %s leaves "%s" over', async (wire, leftover) => {
  const { port, emit, start } = await connect();
  const connection = start();
  await emit(wire);
  port.fail('NetworkError');
  expect(await connection.closed).toEqual({ cause: 'lost', leftover: bytes(leftover) });
  await expect(connection.send(bytes('11'))).rejects.toMatchObject({ code: 'Closed' });
});

test.each(['BufferOverrunError', 'BreakError', 'FramingError', 'ParityError', 'UnknownError'])(
  'reading goes on after a %s',
  async (name) => {
    const { port, seen, emit, start } = await connect();
    start();
    for (let i = 0; i < 60; i++) {
      port.fail(name);
      await pass();
      await emit('021100');
    }
    expect(seen).toEqual(Array(60).fill(['ReadError', '11']).flat());
  },
);

test('errors without end close the port and point at the baud rate', async () => {
  const { port, start } = await connect();
  const { closed } = start();
  while (port.options) await pass().then(() => port.fail('FramingError'));
  expect(await closed).toMatchObject({
    cause: 'failed',
    error: { message: expect.stringContaining('baud rate') },
  });
});

test('the port opens again at once after a close, with reads and writes under way', async () => {
  const { port, start } = await connect();
  const connection = start();
  const sends = Promise.allSettled([connection.send(bytes('11')), connection.send(bytes('22'))]);
  expect(await connection.close()).toEqual({ cause: 'closed', leftover: bytes('') });
  const again = await connect({}, port);
  again.start();
  await again.emit('021100');
  expect(again.seen).toEqual(['11']);
  await sends;
});

test('a write that the device never takes fails in time, and does not keep the port from closing', async () => {
  const { port, start } = await connect();
  const blocked = new WritableStream({
    write: (_, { signal }) => new Promise((_, reject) => signal.addEventListener('abort', reject)),
  });
  vi.spyOn(port, 'writable', 'get').mockReturnValue(blocked);
  const connection = start();
  expect(await outcomeOf(connection.send(bytes('11')))).toMatchObject({ code: 'CannotWrite' });
  expect(await connection.close()).toMatchObject({ cause: 'closed' });
  expect(blocked.locked).toBe(false);
});

test('a close that fails is reported', async () => {
  const { port, start } = await connect();
  vi.spyOn(port, 'close').mockRejectedValue(new Error('stuck'));
  expect(await start().close()).toMatchObject({ cause: 'failed', error: { code: 'CannotClose' } });
});

test('a pause realigns frames that have no delimiter, and a hiccup does not', async () => {
  const { seen, emit, start } = await connect({ framing: framing.fixedLength(2), pauseMs: 50 });
  start();
  await emit('11');
  await pass(40);
  await emit('22 33');
  await pass(50);
  await emit('4455');
  expect(seen).toEqual(['1122', 'Truncated', '4455']);
});
