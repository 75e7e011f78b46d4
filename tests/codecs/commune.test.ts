import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cbor, commune } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, hex, joined, vectors } from '../rig/data.js';

const CASES = vectors('commune.json');
const sound = (level: string) => CASES.filter((vector) => vector.level === level && !vector.error);

function receive(wire: string) {
  const reassembler = new commune.Reassembler({
    onIncomplete: (error) => {
      throw error;
    },
  });
  const message = commune
    .cutFrames(bytes(wire))
    .map((frame) => reassembler.push(commune.decodeFrame(frame), 0))
    .at(-1);
  reassembler.end();
  return { ...message!, ...commune.decodeMessage(message!) };
}

describe('the vectors', () => {
  test.each(sound('frame'))('frame: $name', ({ hex: wire, fields: { dataHex, multipart, ...numbers } }) => {
    const frame = commune.decodeFrame(bytes(wire));
    expect(frame).toEqual({ ...numbers, data: bytes(dataHex) });
    expect(commune.multipartOf(frame).kind).toBe(multipart);
    expect(hex(commune.encodeFrame(frame))).toBe(wire);
  });

  test.each(sound('message'))(
    'message: $name',
    ({ hex: wire, fields: { txId, rxId, frameCount, cborHex, value } }) => {
      const message = receive(wire);
      expect(message).toMatchObject({ txId, rxId, frameCount, length: cborHex.length / 2 });
      expect(JSON.parse(cbor.toJson(message.value))).toEqual(value);
      expect(hex(joined(commune.encodeMessage(txId, rxId, value).map(commune.encodeFrame)))).toBe(wire);
    },
  );

  test.each(CASES.filter(({ error }) => error))('$error: $name', ({ hex: wire, error }) => {
    expect(codeOf(() => receive(wire))).toBe(error);
  });
});

describe('accessors', () => {
  const blank = commune.createFrame();

  test('each gives a changed frame and leaves the old one', () => {
    const started = commune.withMultipart(commune.withRxId(commune.withTxId(blank, 0x1234), 420), {
      kind: 'start',
      frameCount: 5,
    });
    expect(hex(commune.encodeFrame(commune.withData(started, bytes('aabb'))))).toBe(
      '123401a400050000aabb'.padEnd(64, '0'),
    );
    expect(commune.equalFrames(blank, started)).toBe(false);
    expect(commune.equalFrames(blank, commune.decodeFrame(new Uint8Array(32)))).toBe(true);
  });

  test('a 16-bit number is found by its byte index', () => {
    expect(commune.withU16At(blank, 2, 12).rxId).toBe(12);
    expect(commune.u16At(commune.withTxId(blank, 0x1234), 1)).toBe(0x3400);
    expect(commune.u16At(commune.withU16At(blank, 30, 0xbeef), 30)).toBe(0xbeef);
  });

  test('what does not fit is refused', () => {
    expect(codeOf(() => commune.u16At(blank, 31))).toBe('OutOfRange');
    expect(codeOf(() => commune.withMultipart(blank, { kind: 'start', frameCount: 0 }))).toBe('OutOfRange');
    expect(codeOf(() => commune.withData(blank, new Uint8Array(25)))).toBe('TooLong');
    expect(codeOf(() => commune.splitMessage(1, 0, new Uint8Array(1537)))).toBe('TooManyFrames');
  });
});

describe('reassembly', () => {
  const [first, second] = commune.splitMessage(7, 0, new Uint8Array(30).fill(9));

  test('gives a message up after two seconds of silence, and keeps what came', () => {
    const lost: unknown[] = [];
    const reassembler = new commune.Reassembler({
      onIncomplete: (error, txId) => lost.push([error.code, txId, error.bytes]),
    });
    reassembler.push(first!, 0);
    expect(reassembler.push(second!, 2000)).toBeDefined();
    reassembler.push(first!, 3000);
    expect(codeOf(() => reassembler.push(second!, 5001))).toBe('OrphanContinuation');
    expect(lost).toEqual([['Incomplete', 7, new Uint8Array(24).fill(9)]]);
  });

  test('gives a message up when the clock is set back, and does not wait for the time to come round', () => {
    const reassembler = new commune.Reassembler();
    reassembler.push(first!, 3_600_000);
    reassembler.expire(2001);
    expect(reassembler.pending).toBe(0);
  });

  test('reports the old message and takes the new one when a sender starts again', () => {
    const lost: string[] = [];
    const reassembler = new commune.Reassembler({ onIncomplete: ({ code }) => lost.push(code) });
    expect([first, first, second].map((frame) => reassembler.push(frame!, 0)?.frameCount)).toEqual([
      undefined,
      undefined,
      2,
    ]);
    expect(lost).toEqual(['Incomplete']);
  });

  test('keeps senders apart, however their frames mingle', () => {
    const bodies = fc.array(fc.uint8Array({ maxLength: 200, size: 'max' }), { minLength: 1, maxLength: 5 });
    const property = fc.property(bodies, fc.infiniteStream(fc.nat()), (sent, turns) => {
      const queues = sent.map((body, txId) => commune.encodeMessage(txId, 0, body));
      const reassembler = new commune.Reassembler();
      const received: unknown[] = [];
      for (let waiting = queues; waiting.length > 0; waiting = waiting.filter(({ length }) => length > 0)) {
        const message = reassembler.push(waiting[turns.next().value % waiting.length]!.shift()!, 0);
        if (message) received[message.txId] = commune.decodeMessage(message).value;
      }
      expect(received).toEqual(sent);
    });
    fc.assert(property);
  });
});

describe('CBOR', () => {
  // From RFC 8949, appendix A, and serde_cbor's packed mode.
  test.each([
    ['1bffffffffffffffff', '18446744073709551615', '"18446744073709551615"'],
    ['4401020304', "h'01020304'", `"h'01020304'"`],
    ['c11a514b67b0', '1(1363896240)', '"1(1363896240)"'],
    ['f97c00', 'Infinity', '"Infinity"'],
    ['f94d00', '20.0', '20.0'],
    ['f7', 'undefined', '"undefined"'],
    ['a200644b61726c011820', '{0: "Karl", 1: 32}', '{"0":"Karl","1":32}'],
    ['bf61610161629f0203ffff', '{"a": 1, "b": [2, 3]}', '{"a":1,"b":[2,3]}'],
    ['661bc29be280ae', '"\\u001b\\u009b\\u202e"', '"\\u001b\\u009b\\u202e"'],
  ])('%s is shown as %s', (wire, diagnostic, json) => {
    const { value } = cbor.decodeFirst(bytes(wire), { keepFloats: true });
    expect([cbor.toDiagnostic(value), cbor.toJson(value)]).toEqual([diagnostic, json]);
  });

  test.each([
    ['{"b": 1, "2": 2}', 'a2616201613202'],
    ['\ufeff [18446744073709551615, -1, 21.5]\r\n', '831bffffffffffffffff20f94d60'],
    ['"\\ud83d\\ude00 é"', '67f09f988020c3a9'],
    ['[0.0, 1E3, -0.5, {}, [ ]]', '85f90000f963d0f9b800a080'],
  ])('the JSON %j is sent as %s', (json, wire) => {
    expect(hex(cbor.encode(cbor.fromJson(json)))).toBe(wire);
  });

  test.each([
    '{a: 1}',
    '{"a": 1, "a": 2}',
    '[1,]',
    '1e400',
    '{“a”: 1}',
    '['.repeat(20_000) + ']'.repeat(20_000),
  ])('JSON case %# is refused', (json) => {
    expect(codeOf(() => cbor.fromJson(json))).toBe('BadJson');
  });

  test.each(['a201010102', '62c328'])('%s, with a repeated key or broken text, is refused', (wire) => {
    expect(codeOf(() => cbor.decodeFirst(bytes(wire)))).toBe('BadCbor');
  });

  test('any body gives a value that can be shown, or BadCbor', () => {
    const deepest = joined([new Uint8Array(256).fill(0x81), bytes('00')]);
    const property = fc.property(fc.uint8Array({ maxLength: 48 }), (body) => {
      expect(codeOf(() => JSON.parse(cbor.toJson(commune.decodeMessage({ body }).value))) ?? 'BadCbor').toBe(
        'BadCbor',
      );
    });
    fc.assert(property, { numRuns: 3000, examples: [[deepest]] });
    expect(cbor.toDiagnostic(cbor.decodeFirst(deepest).value)).toHaveLength(513);
  });
});
