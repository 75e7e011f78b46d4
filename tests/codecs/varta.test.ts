import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { varta } from '../../src/lib/codecs/index.js';
import { crc32c } from '../../src/lib/codecs/varta/crc.js';
import { bytes, codeOf, hex, vectors } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { SHARED } from '../rig/programs.js';

const LAST = 2n ** 64n - 1n;
const EXAMPLE = bytes('5641 02 00 02000000 0000000000000000 0100000000000000 00000000 e4116baa');

const frameOf = (fields: Record<string, string>, version: number) =>
  ({
    ...fields,
    version,
    timestamp: BigInt(fields.timestamp),
    nonce: BigInt(fields.nonce),
    payload: BigInt(fields.payload),
  }) as varta.Frame;

const beat = (nonce: bigint, more: Partial<varta.Frame> = {}): varta.Frame => ({
  ...{ version: 2, status: 'ok', pid: 7, timestamp: 0n, nonce, payload: 0n },
  ...more,
});
const terminal = (timestamp: bigint) => beat(LAST, { status: 'critical', timestamp });

describe('version 1 agrees with upstream’s output', () => {
  for (const { name, hex: wire, fields, error } of vectors('varta-v1.json')) {
    test(name, () => {
      expect(codeOf(() => varta.decodeFrame(bytes(wire), { only: 1 }))).toBe(error);
      if (error) return;
      expect(varta.decodeFrame(bytes(wire))).toEqual(frameOf(fields, 1));
      expect(hex(varta.encodeFrame(frameOf(fields, 1)))).toBe(wire);
    });
  }
});

describeWith(['../shared'], 'version 2 agrees with upstream’s conformance file', () => {
  // JSON.parse would round the 64-bit numbers.
  const file = () =>
    JSON.parse(
      readFileSync(join(SHARED, 'vectors', 'varta-vlp.json'), 'utf8').replace(
        /("(?:nonce|timestamp)": )(\d+)/g,
        '$1"$2"',
      ),
    );

  test('on checksums', () => {
    expect.assertions(5);
    for (const { input_hex, expected_crc_hex } of file().crc32c_vectors) {
      expect(crc32c(bytes(input_hex))).toBe(parseInt(expected_crc_hex, 16));
    }
  });

  test('on frames and their errors', () => {
    expect.assertions(2 * 6 + 9);
    for (const { id, inputs, expected_wire_hex, wire_hex, expected_decode_error } of file().frame_vectors) {
      if (inputs) {
        expect(hex(varta.encodeFrame(frameOf(inputs, 2))), id).toBe(expected_wire_hex);
        expect(varta.decodeFrame(bytes(expected_wire_hex)), id).toEqual(frameOf(inputs, 2));
      } else {
        expect(
          codeOf(() => varta.decodeFrame(bytes(wire_hex), { only: 2 })),
          id,
        ).toBe(expected_decode_error);
      }
    }
  });
});

test('any length but 32 is refused', () => {
  for (const wire of [bytes(''), EXAMPLE.subarray(0, 31), Uint8Array.of(...EXAMPLE, 0)]) {
    expect(codeOf(() => varta.decodeFrame(wire))).toBe('BadLength');
  }
});

test('damage to any byte after the version fails the checksum before any other check', () => {
  fc.assert(
    fc.property(fc.integer({ min: 3, max: 31 }), fc.integer({ min: 1, max: 255 }), (at, flips) => {
      expect(codeOf(() => varta.decodeFrame(EXAMPLE.with(at, EXAMPLE[at] ^ flips)))).toBe('BadCrc');
    }),
  );
});

test.each([
  ['StallOnWire', { status: 'stall' }],
  ['BadStatus', { status: 'fine' }],
  ['BadVersion', { version: 3 }],
  ['BadPid', { pid: 1 }],
  ['BadTimestamp', { timestamp: LAST }],
  ['BadNonce', { nonce: LAST }],
  ['OutOfRange', { payload: 2n ** 32n }],
  ['OutOfRange', { nonce: -1n }],
])('the encoder refuses with %s what could not be decoded', (code, change) => {
  expect(codeOf(() => varta.encodeFrame(beat(1n, change as Partial<varta.Frame>)))).toBe(code);
});

describe('an observer with a threshold of 100 ms', () => {
  const [I, R, O] = ['inserted', 'refreshed', 'out-of-order'] as const;

  test.each<[string, ...[atMs: number, frame: varta.Frame, verdict: varta.Verdict][]]>([
    ['takes any first nonce, and gaps', [0, beat(50n), I], [1, beat(90n), R], [2, beat(1n, { pid: 8 }), I]],
    ['refuses a replay', [0, beat(5n), I], [1, beat(5n), O], [99, beat(4n), O]],
    [
      'takes a low nonce after silence as a restart',
      [0, beat(5n), I],
      [100, beat(1n), I],
      [101, beat(2n), R],
    ],
    ['takes a high nonce after silence as the same run', [0, beat(5n), I], [900, beat(6n), R]],
    ['follows a wrap', [0, beat(LAST - 2n ** 20n), I], [1, beat(2n ** 20n + 1n), O], [2, beat(2n ** 20n), R]],
    ['sees no wrap from further down', [0, beat(LAST - 2n ** 20n - 1n), I], [1, beat(0n), O]],
    [
      'keeps the nonce over a terminal frame',
      [0, beat(5n), I],
      [1, terminal(9n), R],
      [2, beat(5n), O],
      [3, beat(6n), R],
    ],
    [
      'orders terminal frames by time',
      [0, terminal(9n), I],
      [500, terminal(9n), O],
      [501, terminal(10n), R],
      [502, beat(0n), R],
    ],
    [
      'forgets a terminal frame at a restart',
      [0, beat(5n), I],
      [1, terminal(9n), R],
      [101, beat(1n), I],
      [102, terminal(2n), R],
    ],
  ])('%s', (_, ...steps) => {
    const observer = new varta.Observer({ thresholdMs: 100 });
    expect(steps.map(([atMs, frame]) => observer.observe(frame, atMs))).toEqual(steps.map((step) => step[2]));
  });

  test('reports a stall once, whatever is replayed, and again after a terminal frame', () => {
    const observer = new varta.Observer({ thresholdMs: 100 });
    observer.observe(beat(5n), 10);
    observer.observe(beat(5n, { status: 'degraded' }), 60);
    expect(observer.stalls(109)).toEqual([]);
    expect(observer.stalls(110)).toMatchObject([{ pid: 7, nonce: 5n, arrivalMs: 10, status: 'ok' }]);
    expect(observer.stalls(500)).toEqual([]);
    observer.observe(terminal(1n), 500);
    expect(observer.stalls(600)).toMatchObject([{ nonce: 5n, arrivalMs: 500, status: 'critical' }]);
  });

  test('when full, gives up only a pid that is reported and silent for over ten thresholds', () => {
    const [observer, unasked] = [1, 2].map(() => new varta.Observer({ thresholdMs: 100, capacity: 1 }));
    for (const each of [observer, unasked]) each.observe(beat(1n), 0);
    observer.stalls(100);
    const newcomer = beat(1n, { pid: 8 });
    expect(unasked.observe(newcomer, 1001)).toBe('capacity-exceeded');
    expect([1000, 1001].map((atMs) => observer.observe(newcomer, atMs))).toEqual(['capacity-exceeded', I]);
    expect(observer.agents).toMatchObject([{ pid: 8 }]);
  });
});
