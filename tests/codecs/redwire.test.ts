import fc from 'fast-check';
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { FatalStreamError, redwire } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, dataPath, decodeAll, hex, joined, text, vectors } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { wire, zstdOfRuns } from '../rig/redwire.js';

const { FrameBuilder, FrameDecoder, KIND, decodeFirst, decodeFrame, encodeFrame } = redwire;
const CASES = vectors('redwire.json');
const LIMIT = 16_777_200;

const inflated = (body: Uint8Array) => decodeFrame(wire(2, 1, body, 1)).payload;
const compressed = (payload: Uint8Array) =>
  encodeFrame(FrameBuilder.replyTo(1n).kind(KIND.Result).payload(payload).compress().build());
const noise = (size: number) => createHash('shake128', { outputLength: size }).digest();
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

beforeAll(() => redwire.loadZstd());

function build({ kind, correlationId, payloadHex = '', payloadZeroBytes, ...rest }) {
  const builder =
    correlationId === '0' ? FrameBuilder.unsolicited() : FrameBuilder.replyTo(BigInt(correlationId));
  if (kind) builder.kind(kind);
  for (const [setter, value] of Object.entries(rest)) builder[setter](value);
  return builder.payload(payloadZeroBytes ? new Uint8Array(payloadZeroBytes) : bytes(payloadHex)).build();
}

function fieldsOf({ payload, correlationId, ...frame }: redwire.Frame) {
  const kindName = redwire.KIND_NAMES[frame.kind];
  return { ...frame, kindName, correlationId: String(correlationId), payloadHex: hex(payload) };
}

describe.each(CASES)('the vector $name', ({ build: input, hex: wireHex, byteExact, fields, error }) => {
  if (input) {
    test('is built', () => {
      if (error) return expect(codeOf(() => build(input))).toBe(error);
      const encoded = encodeFrame(build(input));
      if (byteExact) expect(hex(encoded)).toBe(wireHex);
      expect(fields).toMatchObject(fieldsOf(decodeFrame(encoded)));
    });
  }
  if (wireHex) {
    test('is decoded, whole and split at every byte', () => {
      const stream = bytes(wireHex);
      if (error) expect(codeOf(() => decodeFrame(stream))).toBe(error);
      else {
        expect({ ...fieldsOf(decodeFirst(stream).value), consumed: decodeFirst(stream).length }).toEqual(
          fields,
        );
      }
      const isCut = stream.length < Buffer.from(stream).readUint32LE() && error !== 'InvalidLength';
      for (const sizes of [[1], ...Array.from(stream, (_, at) => [at + 1, stream.length])]) {
        const [first] = decodeAll(new FrameDecoder(), stream, sizes);
        if (error) expect(first).toBe(isCut ? 'Truncated' : error);
        else expect(fields).toMatchObject(fieldsOf(first));
      }
    });
  }
});

test('a stream reports a length at once, a kind when the frame is whole, and consumes neither', () => {
  for (const [start, end, code] of [
    ['ffffffff 17 00 0000 07000000000000', '00', 'InvalidLength'],
    ['11000000 1c 00 0000 0700000000000000', 'aa', 'UnknownKind'],
  ]) {
    const decoder = new FrameDecoder();
    decoder.feed(joined([wire(0x17, 7), bytes(start)]));
    expect([decoder.next()?.kind, decoder.next()]).toEqual([0x17, undefined]);
    decoder.feed(bytes(end));
    expect(() => decoder.next()).toThrow(FatalStreamError);
    expect(() => decoder.next()).toThrow(expect.objectContaining({ code, bytes: bytes(start + end) }));
    expect(decoder.pending).toBe(bytes(start + end).length);
  }
});

test('a frame of 1 MB can come byte by byte', () => {
  const [frame] = decodeAll(new FrameDecoder(), wire(2, 1, noise(1e6)), [1]);
  expect(same(frame.payload, noise(1e6))).toBe(true);
});

test('the kinds fall into the classes of the specification', () => {
  const of = (name: string) =>
    hex(Uint8Array.from(Object.values(KIND).filter((kind) => redwire.classOf(kind) === name)));
  expect(['handshake', 'control', 'streamed', 'data'].map(of)).toEqual([
    '101112131415161718',
    '20212223',
    '090a0b0c2425292a2b2c2d2e2f30',
    '01020304050607080d0e0f191a1b26272831',
  ]);
});

test('a payload that grows past the limit in compression is refused', () => {
  expect(codeOf(() => compressed(noise(LIMIT)))).toBe('PayloadTooLarge');
});

test('zstd must be asked for, and a stream goes on once it has been', async () => {
  vi.resetModules();
  const fresh = await import('../../src/lib/codecs/redwire/index.js');
  const decoder = new fresh.FrameDecoder();
  decoder.feed(wire(2, 1, zstdOfRuns([40]), 1));
  expect(() => decoder.next()).toThrow('loadZstd');
  await fresh.loadZstd('inflate');
  const frame = decoder.next()!;
  expect(frame.payload).toEqual(text('a'.repeat(40)));
  expect(() => fresh.encodeFrame(frame)).toThrow('loadZstd');
});

describe('the cap on the inflated size', () => {
  const full = (blocks: number) => Array<number>(blocks).fill(1 << 17);

  test('is exact, and can be lowered', () => {
    expect(inflated(zstdOfRuns([...full(127), (1 << 17) - 16]))).toHaveLength(LIMIT);
    expect(() => inflated(zstdOfRuns([...full(127), (1 << 17) - 15]))).toThrow('limit of 16,777,200 bytes');
    expect(codeOf(() => decodeFrame(wire(2, 1, zstdOfRuns([41]), 1), { maxInflatedBytes: 40 }))).toBe(
      'InflatedTooLarge',
    );
  });

  test.each([
    ['a gigabyte of runs', zstdOfRuns(full(8192)), 'InflatedTooLarge'],
    ['many frames that each fit', joined(Array(200).fill(zstdOfRuns(full(100)))), 'InflatedTooLarge'],
    ['a declared size of 2 GB', zstdOfRuns([1], 'a0 0000007f'), 'InflatedTooLarge'],
    ['a declared size that only 64 bits hold', zstdOfRuns([1], 'e0 0100000000000001'), 'InflatedTooLarge'],
    ['a declared size that is too small', zstdOfRuns(full(8), '20 01'), 'PayloadTruncated'],
    ['countless blocks', zstdOfRuns(Array(20_000).fill(1)), 'InflatedTooLarge'],
    [
      '98,047 long matches in 10 bytes',
      bytes('28b52ffd 0058 550000 0861 ffffff 54 000034 01'),
      'PayloadTruncated',
    ],
    ['a match from before the start', bytes('28b52ffd 0058 450000 0861 01 54 010500 20'), 'PayloadTruncated'],
    ['an empty body', bytes(''), 'PayloadTruncated'],
    ['bytes after the end', joined([zstdOfRuns([1]), bytes('00')]), 'PayloadTruncated'],
  ])('holds against %s', (_, body, code) => expect(codeOf(() => inflated(body))).toBe(code));

  test.each(['00 a0', '00 ff'])('is not strained by the window %s, of gigabytes', (header) => {
    const payload = inflated(zstdOfRuns(Array(5000).fill(1), header));
    expect([payload, payload.buffer.byteLength < 6000]).toEqual([text('a'.repeat(5000)), true]);
  });
});

describeWith(['zstd'], 'the zstd command', () => {
  const zstd = (input: Uint8Array, ...options: string[]) =>
    execFileSync('zstd', ['-c', ...options], { input, maxBuffer: 1 << 26 });
  const rows = text(
    Array.from({ length: 150_000 }, (_, i) => `{"id":${i},"v":${(i * i) % 9973}}\n`).join(''),
  );
  const SAMPLES = Object.entries({
    'a short text': rows.subarray(0, 300),
    '3 MB of rows': rows,
    'a capture, noise and zeros': joined([
      readFileSync(dataPath('openthread-sim.pcap')),
      noise(1e6),
      new Uint8Array(4e6),
      noise(1e6),
    ]),
  });

  test.each(SAMPLES)('reads what we make of %s', (_, payload) => {
    const body = compressed(payload).subarray(16);
    expect([same(zstd(body, '-d'), payload), body.length < payload.length]).toEqual([true, true]);
  });

  test.each(SAMPLES)('makes of %s what we read, with a content size and without', (_, payload) => {
    for (const options of [
      ['-1', '--no-check'],
      ['-12', `--stream-size=${payload.length}`],
      ['--long=30'],
      ['--fast=5'],
    ]) {
      expect(same(inflated(zstd(payload, ...options)), payload), options.join(' ')).toBe(true);
    }
  });

  test('may make several frames, with a skippable one between', () => {
    const body = joined([
      zstd(text('one ')),
      bytes('5a2a4d18 02000000 ffff'),
      zstd(text('')),
      zstd(text('two')),
    ]);
    expect(inflated(body)).toEqual(text('one two'));
  });

  test.each([
    ['the content', -5],
    ['the checksum', -1],
  ])('refuses a changed bit in %s, as we do', (_, at) => {
    const input = Uint8Array.from(zstd(noise(100_000), '--check'));
    input[input.length + at] ^= 0x10;
    expect(spawnSync('zstd', ['-t'], { input }).stderr.toString()).toMatch(/checksum/);
    expect(() => inflated(input)).toThrow(/checksum does not fit/);
  });

  test('makes a bomb that we refuse', () => {
    expect(codeOf(() => inflated(zstd(Buffer.alloc(LIMIT + 1, 'abc'))))).toBe('InflatedTooLarge');
  });

  test('reads damaged data as we do, where both read it', () => {
    const sound = zstd(rows.subarray(0, 2000), '-19', '--no-check');
    const damage = fc.tuple(fc.integer({ min: 6, max: sound.length - 1 }), fc.integer({ min: 1, max: 255 }));
    const property = fc.property(damage, ([at, bits]) => {
      const input = sound.map((byte, i) => (i === at ? byte ^ bits : byte));
      if (codeOf(() => inflated(input))) return;
      const { status, stdout } = spawnSync('zstd', ['-dc'], { input });
      if (status === 0) expect(hex(inflated(input))).toBe(hex(stdout));
    });
    fc.assert(property, { numRuns: 80 });
  });
});
