import { describe, expect, test } from 'vitest';
import { FatalStreamError, resp } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, decodeAll, hex, text, vectors } from '../rig/data.js';

interface Written {
  type: string;
  value?: string;
  hex?: string;
  items?: Written[];
}

const CASES: {
  name: string;
  hex: string;
  error?: string;
  fields?: { frames: Written[] };
  framesBefore?: Written[];
}[] = vectors('resp.json');

function valueOf(written: Written): resp.Value {
  if (written.type === 'bulk') return { type: 'bulk', bytes: bytes(written.hex!) };
  if (written.type === 'integer') return { type: 'integer', value: BigInt(written.value!) };
  if (written.type === 'array') return { type: 'array', items: written.items!.map(valueOf) };
  return written as resp.Value;
}

function connectionTo(...chunks: Uint8Array[]) {
  const writes: string[] = [];
  const write = async (piece: Uint8Array) => void writes.push(Buffer.from(await piece).toString());
  return { chunks, writes, connection: new resp.Connection({ read: async () => chunks.shift(), write }) };
}

describe.each(CASES)('$name', ({ hex: digits, error, fields, framesBefore }) => {
  const [stream, written] = [bytes(digits), fields?.frames ?? framesBefore!];
  const expected = [...written.map(valueOf), ...(error ? [error] : [])];

  test('is read whole, split at every byte, and byte by byte', () => {
    const splits = Array.from(stream, (_, at) => [at + 1, stream.length]);
    for (const sizes of [undefined, [1], ...splits]) {
      // A fatal error is thrown again at each call.
      expect([...new Set(decodeAll(new resp.FrameDecoder(), stream, sizes))]).toEqual(expected);
    }
  });

  test('is read from a connection that closes after it', async () => {
    const { connection } = connectionTo(...Array.from(stream, (byte) => Uint8Array.of(byte)));
    const reads = Array.from({ length: written.length + 2 }, () =>
      connection.readFrame().catch(({ code }) => code),
    );
    expect(await Promise.all(reads)).toEqual([...written.map(valueOf), error, error]);
  });

  if (error) return;
  test('is written back, and spelt as JSON', () => {
    expect(written.map((frame) => hex(resp.encodeFrame(valueOf(frame)))).join('')).toBe(digits);
    expect(resp.cutFrames(stream).map((frame) => JSON.parse(resp.toJson(resp.decodeFrame(frame))))).toEqual(
      written,
    );
  });
});

test.each([
  [':12x\r\n', 'InvalidFormat'],
  [':9223372036854775808\r\n', 'InvalidFormat'],
  [':-9223372036854775809\r\n', 'InvalidFormat'],
  [':-9223372036854775808\r\n', undefined],
  [':+0000000000000000000000007\r\n', undefined],
  [':1\n\r\n', 'InvalidFormat'],
  [':x', 'ClosedMidFrame'],
  ['$2\r\nabc\r\n', 'InvalidFormat'],
  ['*-2\r\n', 'InvalidFormat'],
  ['*2\r\n:1\r\n%', 'InvalidTypeByte'],
  ['+a\rb\nc\r\n', undefined],
  ['+OK\r\n+', 'TrailingBytes'],
  ['$16777216\r\n', 'TooLong'],
  ['*9223372036854775807\r\n', 'TooManyElements'],
  ['*200000\r\n*200000\r\n', 'TooManyElements'],
])('%j gives %s', (frame, code) => {
  expect(codeOf(() => resp.decodeFrame(text(frame)))).toBe(code);
});

describe('limits', () => {
  const frame = text('*2\r\n*1\r\n$2\r\nab\r\n+c\r\n');
  test.each([
    ['maxFrameBytes', 20, 'TooLong'],
    ['maxElements', 3, 'TooManyElements'],
    ['maxDepth', 2, 'TooDeep'],
  ])('%s is exact in both directions', (name, needed, code) => {
    const value = resp.decodeFrame(frame, { [name]: needed });
    expect(resp.encodeFrame(value, { [name]: needed })).toEqual(frame);
    expect(() => resp.encodeFrame(value, { [name]: needed - 1 })).toThrow(`the limit is ${needed - 1}`);
    for (const size of [1, 20]) {
      expect(decodeAll(new resp.FrameDecoder({ [name]: needed - 1 }), frame, [size]).at(-1)).toBe(code);
    }
  });

  test('a line that never ends is refused', () => {
    expect(decodeAll(new resp.FrameDecoder({ maxFrameBytes: 99 }), text('+'.repeat(100)))[0]).toBe('TooLong');
  });

  test('no depth overflows the stack', () => {
    const deep = text(`${'*1\r\n'.repeat(100_000)}:7\r\n`);
    expect(codeOf(() => resp.decodeFrame(deep))).toBe('TooDeep');
    const value = resp.decodeFrame(deep, { maxDepth: Infinity });
    expect(hex(resp.encodeFrame(value, { maxDepth: Infinity }))).toBe(hex(deep));
    expect(resp.formatLine(value)).toBe(`${'['.repeat(100_000)}(integer) 7${']'.repeat(100_000)}`);
  });

  // Read again from the start at each byte, these would take far longer than the test may.
  test.each([
    ['array', `*100000\r\n${':1\r\n'.repeat(100_000)}`],
    ['line', `+${'\n'.repeat(400_000)}\r\n`],
    ['count', `$${'0'.repeat(200_000)}200000\r\n${'x'.repeat(200_000)}\r\n`],
  ])('a long %s may trickle in', (_, frame) => {
    expect(decodeAll(new resp.FrameSplitter(), text(frame), [1]).map(({ length }) => length)).toEqual([
      frame.length,
    ]);
  });
});

test('a fatal error shows the offending bytes, and consumes nothing', () => {
  const decoder = new resp.FrameDecoder();
  decoder.feed(text('+OK\r\n*2\r\n:1\r\n?x'));
  decoder.next();
  expect(() => decoder.next()).toThrow(FatalStreamError);
  expect(() => decoder.next()).toThrow(expect.objectContaining({ offset: 13, bytes: text('?x') }));
  expect(decoder.pending).toBe(10);
});

describe('a connection', () => {
  test('does not read while it holds a whole frame', async () => {
    const { connection, chunks } = connectionTo(text(':1\r\n:2\r\n'), text(':3\r\n'));
    await connection.readFrame();
    expect([await connection.readFrame(), chunks.length]).toEqual([{ type: 'integer', value: 2n }, 1]);
  });

  test('writes a small frame at once and a large one by the bufferful, never mingled', async () => {
    const { connection, writes } = connectionTo();
    await Promise.all(
      [['x'.repeat(20_000)], ['GET', 'k']].map((words) => connection.writeFrame(resp.createCommand(words))),
    );
    expect(writes.map(({ length }) => length)).toEqual([8192, 8192, 3630, 20]);
    expect(writes[3]).toBe('*2\r\n$3\r\nGET\r\n$1\r\nk\r\n');
  });

  test.each([
    [{ type: 'simple', value: 'a\nb' }, 'LineBreak'],
    [{ type: 'error', value: 'a\r' }, 'LineBreak'],
    [{ type: 'integer', value: 1n << 63n }, 'OutOfRange'],
  ] as const)('writes nothing of a frame that holds %o', async (bad, code) => {
    const { connection, writes } = connectionTo();
    const items = [resp.createCommand(['x'.repeat(20_000)]), bad];
    await expect(connection.writeFrame({ type: 'array', items })).rejects.toMatchObject({ code });
    await connection.writeFrame({ type: 'null' });
    expect(writes).toEqual(['$-1\r\n']);
  });
});

test('decodeFirst gives the first frame, and refuses one that is cut short', () => {
  expect(resp.decodeFirst(text(':12\r\n+O'))).toEqual({ value: { type: 'integer', value: 12n }, length: 5 });
  expect(codeOf(() => resp.decodeFirst(text('*2\r\n:12\r\n')))).toBe('ClosedMidFrame');
});
