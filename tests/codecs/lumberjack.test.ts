import fc from 'fast-check';
import { deflateRawSync, deflateSync, gzipSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FieldValues } from '../../src/lib/analysis/views/values.js';
import { type CodecError, FatalStreamError, drain, lumberjack } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, decodeAll, hex, joined, text, vectors } from '../rig/data.js';
import { A, C, D, J, W, bomb, rawC, u32 } from '../rig/lumberjack.js';

const { FrameDecoder, Receiver, countAcked, decodeFrame, encodeBatch, encodeFrame, toJsonLine } = lumberjack;
const string = (data: Uint8Array) => Buffer.from(data).toString();

function spelt(frame: lumberjack.Frame) {
  if (frame.type === 'json') return { type: 'json', seq: frame.seq, payloadHex: hex(frame.payload) };
  if (frame.type === 'compressed') return { type: 'compressed', innerHex: hex(frame.inner) };
  if (frame.type !== 'data') return frame;
  const pairs = [...lumberjack.pairsOf(frame)].map((pair) => pair.map(string));
  return { type: 'data', seq: frame.seq, rawHex: hex(frame.raw), pairs };
}

function read(pieces: Uint8Array[], limits?: lumberjack.StreamLimits) {
  const decoder = new FrameDecoder(limits);
  const frames: unknown[] = [];
  let error: CodecError | undefined;
  for (const piece of pieces) {
    decoder.feed(piece);
    drain(
      decoder,
      (frame) => frames.push(spelt(frame)),
      (found) => (error = found),
    );
  }
  return { decoder, frames, error };
}

describe('the vectors', () => {
  test.for<ReturnType<typeof vectors>>(vectors('lumberjack.json'))(
    '$name: whole, cut at every byte, and byte by byte',
    (vector) => {
      const stream = bytes(vector.hex);
      const cuts = Array.from(stream, (_, at) => [stream.subarray(0, at), stream.subarray(at)]);
      for (const pieces of [...cuts, Array.from(stream, (byte) => Uint8Array.of(byte))]) {
        const { decoder, frames, error } = read(pieces, { maxPayloadBytes: vector.maxFramePayload });
        expect([error?.code, codeOf(() => decoder.next())]).toEqual([vector.error, vector.error]);
        expect({ frames, pending: decoder.pending }).toEqual(
          vector.fields ?? { frames: vector.framesBefore, pending: vector.pending },
        );
        if (!error) continue;
        expect(error).toBeInstanceOf(FatalStreamError);
        expect(hex(error.bytes!)).toBe(hex(stream.subarray(-vector.pending)));
      }
    },
  );

  test('encode to the same bytes, or to zlib with the same content', () => {
    for (const vector of vectors('lumberjack.json').filter(({ fields }) => fields?.pending === 0)) {
      for (const wire of lumberjack.cutFrames(bytes(vector.hex))) {
        const again = encodeFrame(decodeFrame(wire));
        if (wire[1] !== 0x43) expect(hex(again)).toBe(hex(wire));
        else expect(inflateSync(again.subarray(6))).toEqual(inflateSync(wire.subarray(6)));
        if (wire[1] === 0x43) expect(again).toEqual(rawC(again.subarray(6)));
      }
    }
    expect(codeOf(() => encodeFrame({ type: 'ack', seq: 2 ** 32 }))).toBe('OutOfRange');
  });
});

describe('the decoder', () => {
  const zlib = deflateSync(J(1));

  test.each([
    ['nothing', new Uint8Array()],
    ['gzip', gzipSync(J(1))],
    ['raw deflate', deflateRawSync(J(1))],
    ['zlib without its last byte', zlib.subarray(0, -1)],
    ['zlib that needs a dictionary', deflateSync(J(1), { dictionary: text('2J') })],
  ])('refuses %s as compressed content', (_, content) => {
    expect(read([rawC(content)]).error?.code).toBe('Decompression');
  });

  test('ignores what follows the zlib stream, even another', () => {
    expect(decodeFrame(rawC(joined([zlib, zlib])))).toEqual({ type: 'compressed', inner: J(1) });
  });

  test('refuses a bomb, and stops inflating at the limit', () => {
    const frame = bomb();
    expect(read([frame]).error?.message).toContain('limit of 67,108,864 bytes');
    // The spoilt checksum would be found if it went on to the end.
    frame[frame.length - 1] ^= 1;
    expect(read([frame], { maxPayloadBytes: 1 << 20 }).error?.code).toBe('DecompressedTooLarge');
  });

  test('refuses huge lengths from the header alone, unless the limit is lifted', () => {
    for (const header of [
      '324a 00000001 ffffffff',
      '3243 ffffffff',
      '3244 00000001 00000001 00000000 ffffffff',
    ]) {
      expect(read([bytes(header)]).error?.message).toMatch(
        /4,294,967,295 bytes, over the limit of 67,108,864/,
      );
      expect(read([bytes(header)], { maxPayloadBytes: Infinity }).error).toBeUndefined();
    }
    const pairs = bytes('3244 00000001 ffffffff');
    expect([read([pairs]).error, read([pairs], { maxDataFrameBytes: 1e6 }).error?.code]).toEqual([
      undefined,
      'PayloadTooLarge',
    ]);
  });

  test('gives frames that own their bytes', () => {
    const stream = joined([J(1, 'abc'), D(2, 'k', 'v')]);
    const [json, data] = decodeAll(new FrameDecoder(), stream) as [
      lumberjack.JsonFrame,
      lumberjack.DataFrame,
    ];
    stream.fill(0);
    expect([string(json.payload), json.payload.buffer.byteLength, data.raw.buffer.byteLength]).toEqual([
      'abc',
      3,
      20,
    ]);
  });

  test('does not grow over a long stream, and gives back the room of a large frame', () => {
    const decoder = new (class extends FrameDecoder {
      get capacity() {
        return this.held.buffer.byteLength;
      }
    })();
    decoder.feed(J(0, new Uint8Array(1 << 20)));
    const frame = J(1, 'x'.repeat(1000));
    // Every piece ends in mid-frame, so the buffer is never empty.
    const piece = joined([frame.subarray(500), frame.subarray(0, 500)]);
    decoder.feed(frame.subarray(0, 500));
    let [frames, largest] = [0, 0];
    for (let i = 0; i < 20_000; i++) {
      decoder.feed(piece);
      while (decoder.next()) frames++;
      if (i > 2500) largest = Math.max(largest, decoder.capacity);
    }
    expect([frames, decoder.pending, largest]).toEqual([20_001, 500, 4096]);
  });

  test('reads 50,000 pairs that come byte by byte without starting over', () => {
    const frame = joined([text('2D'), u32(7), u32(50_000), new Uint8Array(400_000)]);
    expect(decodeAll(new lumberjack.FrameSplitter(), frame, [1]).map(({ length }) => length)).toEqual([
      400_010,
    ]);
  });

  test('reports a frame that the end cuts, and then starts afresh', () => {
    const decoder = new FrameDecoder();
    expect(decodeAll(decoder, D(1, 'key', 'value').subarray(0, -2))).toEqual(['Truncated']);
    expect(decodeAll(decoder, A(0x1234))).toEqual([{ type: 'ack', seq: 0x1234 }]);
  });
});

describe('the receiver', () => {
  function receive(frames: Uint8Array[], limits?: lumberjack.ReceiverLimits) {
    const receiver = new Receiver(limits);
    const windows = frames.flatMap((frame) => receiver.push(decodeFrame(frame)).window ?? []);
    receiver.end();
    return windows.map(({ ack, events }) => [ack, events.map(({ seq }) => seq)]);
  }

  test('joins bare and compressed events, and acks the last number', () => {
    expect(
      receive([W(4), J(7), C(J(8), J(9)), C(D(10, 'a', 'b')), W(0), W(1), C(J(1), J(2).subarray(0, 11))]),
    ).toEqual([
      [9, [7, 8, 9]],
      [0, []],
      [1, [1]],
    ]);
  });

  test.each([
    ['An event came with no window', [J(1)]],
    ['A compressed frame came with no window', [W(1), J(1), C(J(2))]],
    ['another lacks 1 event', [W(2), J(1), W(1)]],
    ['more events than its window', [W(1), C(J(1), J(2))]],
    ['An ack came', [W(1), A(1)]],
    ['A window lies inside', [W(1), C(W(1))]],
    ['An ack lies inside', [W(1), C(A(1))]],
    ['A compressed frame lies inside', [W(1), C(rawC(text('not even opened')))]],
    ['v1, and only v2 (0x32) is read, inside', [W(1), C(text('1D'))]],
    ['limit of 100,000 events', [W(100_001)]],
    ['stops 100,000 events short', [W(100_000)]],
  ])('refuses with "%s"', (message, frames) => {
    expect(() => receive(frames)).toThrow(message);
  });

  test('limits the bytes of each window', () => {
    const limits = { maxWindowBytes: 4 };
    expect(receive([W(2), J(1), J(2), W(1), J(1)], limits)).toHaveLength(2);
    expect(codeOf(() => receive([W(2), J(1), C(J(2, '[1]'))], limits))).toBe('WindowTooLarge');
  });
});

describe('the sender', () => {
  test('compresses only where that is shorter, and sends nothing for nothing', () => {
    const long = text(`"${'x'.repeat(99)}"`);
    const [window, compressed, ...rest] = encodeBatch([long, long]);
    expect([window, hex(inflateSync(compressed.subarray(6))), rest]).toEqual([
      W(2),
      hex(joined([J(1, long), J(2, long)])),
      [],
    ]);
    expect(encodeBatch([text('{}')])).toEqual([W(1), J(1)]);
    expect(encodeBatch([long, long], { level: 0, firstSeq: 0xffffffff })).toEqual([
      W(2),
      J(0xffffffff, long),
      J(0, long),
    ]);
    expect(encodeBatch([])).toEqual([]);
  });

  test('judges acks, also across the wrap', () => {
    expect([0, 2, 3].map((ack) => countAcked(ack, 3))).toEqual([0, 2, 3]);
    expect(countAcked(0, 2, { firstSeq: 0xffffffff })).toBe(2);
    expect(codeOf(() => countAcked(4, 3))).toBe('UnexpectedAck');
    expect([0, 2, 3].map((ack) => codeOf(() => countAcked(ack, 3, { strict: true })))).toEqual([
      'UnexpectedAck',
      'PartialAck',
      undefined,
    ]);
    expect(
      [
        [5, 5],
        [4, 5],
        [1, 0xffffffff],
        [2 ** 31, 0],
      ].map(([ack, seq]) => lumberjack.hasReached(ack, seq)),
    ).toEqual([true, false, true, false]);
  });
});

describe('an event as a line of JSON', () => {
  test.each([
    [
      '{"id":18446744073709551615,"x":1.10,"y":-0,"z":1E400}',
      '{"id":18446744073709551615,"x":1.10,"y":-0,"z":1E400}',
    ],
    ['\ufeff{\r\n\t"a": "b\\n"\n}\n', '{"a": "b\\n"}'],
    ['"\u2028\u0085é"', '"\\u2028\\u0085é"'],
    ['', '{"lumberjack_error":"not JSON: it ends too early","text":""}'],
    ['1\n2', '{"lumberjack_error":"not JSON: character 3 is out of place","text":"1\\n2"}'],
    ['"a\nb"', '{"lumberjack_error":"not JSON: character 3 is out of place","text":"\\"a\\nb\\""}'],
    [bytes('22 ff 22'), '{"lumberjack_error":"not UTF-8","hex":"22ff22"}'],
  ])('%j', (payload, line) => {
    expect(toJsonLine(Buffer.from(payload))).toBe(line);
  });

  test('deep nesting is kept as text, with the limit named', () => {
    const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
    expect(toJsonLine(text(nested(256)))).toBe(nested(256));
    expect(JSON.parse(toJsonLine(text(nested(1e6))))).toEqual({
      lumberjack_error: 'nested deeper than the limit of 256',
      text: nested(1e6),
    });
  });

  test('what is JSON is judged as JSON.parse does', () => {
    const token = fc.constantFrom(
      ...'{}[],:"\\ \n01-.eu',
      '"a"',
      '"a":',
      'true',
      'null',
      '\\u00e9',
      '\u00a0',
    );
    const spoilt = fc.tuple(fc.json(), fc.nat(), token, fc.nat(1)).map(([json, place, mark, cut]) => {
      const at = place % (json.length + 1);
      return (json.slice(0, at) + mark + json.slice(at + cut)).toWellFormed();
    });
    const anything = fc.oneof(fc.json(), spoilt, fc.string({ unit: token, maxLength: 6 }));
    fc.assert(
      fc.property(anything, (source) => {
        let value: unknown;
        try {
          value = JSON.parse(source);
        } catch {
          value = { lumberjack_error: expect.any(String), text: source };
        }
        const line = toJsonLine(text(source));
        expect([JSON.parse(line), line.includes('\n')]).toEqual([value, false]);
      }),
      { numRuns: 2000 },
    );
  });
});

test('a frame is read from a span of its bytes, and its fields are traced', () => {
  const frame = '3244 00001234 00000001 00000001 6b 00000001 76';
  const trace = new FieldValues();
  const decoded = decodeFrame(bytes(`ffff ${frame} ee`), { start: 2, end: 22, trace });
  expect(decoded).toEqual({ type: 'data', seq: 0x1234, raw: bytes(frame) });
  expect([trace.first(lumberjack.FIELDS.seq), trace.first(lumberjack.FIELDS.pairs)]).toEqual([0x1234, 1]);
});
