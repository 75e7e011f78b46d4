import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drain } from '../../src/lib/codecs/index.js';
import { RecordDecoder } from '../../src/lib/codecs/usb-radios/cc253x.js';
import { anySplit, bytes, decodeAll, hex } from '../rig/data.js';
import { cc2531Record } from '../rig/scripted-cc2531.js';

const HEARTBEAT = [1, 1, 0, 0x42];
const ACK = cc2531Record([2, 0, 9]);

const read = (stream: number[], sizes?: number[]) =>
  decodeAll(new RecordDecoder(), Uint8Array.from(stream), sizes).map((item) =>
    typeof item === 'string' ? item : hex(item.frame),
  );
const hexOf = (frames: number[][]) => frames.map((frame) => hex(Uint8Array.from(frame)));
/** With a heartbeat after some, and times that differ in every byte. */
const streamOf = (frames: number[][]) =>
  frames.flatMap((frame) => [
    ...cc2531Record(frame, { ticks: 0x12345678 * frame.length }),
    ...(frame.length % 3 ? [] : HEARTBEAT),
  ]);

const byte = fc.integer({ min: 0, max: 255 });
const frame = fc.array(byte, { minLength: 3, maxLength: 125, size: 'max' });
const frames = fc.array(frame, { minLength: 2, maxLength: 5 });

test('a record gives the time, the signal and the verdict on the FCS', () => {
  const stream = bytes('00 0a00 0048e801 05 020009 0d eb | 01 0100 00 | 00 0a00 20000000 05 02006a f0 15');
  expect(decodeAll(new RecordDecoder(), stream)).toEqual([
    { frame: bytes('020009'), fcsOk: true, rssiDbm: -60, correlation: 107, timestampUs: 1_000_000 },
    { frame: bytes('02006a'), fcsOk: false, rssiDbm: -89, correlation: 21, timestampUs: 1 },
  ]);
});

test('a sound stream is read rightly however it is cut, also where frames carry what looks like records', () => {
  const pieces = fc.constantFrom(ACK, ACK.slice(0, 8), HEARTBEAT, [1, 1], [0], [0, 40, 0, 1, 2, 3, 4, 35]);
  const mimic = fc.array(pieces, { maxLength: 8 }).map((parts) => [0x41, 0x88, 7, ...parts.flat()]);
  fc.assert(
    fc.property(fc.array(fc.oneof(frame, mimic)), anySplit, (sent, sizes) => {
      expect(read(streamOf(sent), sizes)).toEqual(hexOf(sent));
    }),
    { numRuns: 500 },
  );
});

test('noise between records costs no frame, and is reported once', () => {
  const noise = fc.array(byte, { minLength: 1, maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(frames, noise, frames, anySplit, (before, junk, after, sizes) => {
      expect(read([...streamOf(before), ...junk, ...streamOf(after)], sizes)).toEqual([
        ...hexOf(before),
        'Damaged',
        ...hexOf(after),
      ]);
    }),
    { numRuns: 500 },
  );
});

test('a wrong type or length costs that frame alone', () => {
  const flip = fc.tuple(fc.constantFrom(0, 1, 2, 7), fc.integer({ min: 1, max: 255 }));
  fc.assert(
    fc.property(frames, frame, flip, frames, anySplit, (before, hit, [at, mask], after, sizes) => {
      const damaged = cc2531Record(hit, { ticks: 0x12345678 });
      damaged[at]! ^= mask;
      expect(read([...streamOf(before), ...damaged, ...streamOf(after)], sizes)).toEqual([
        ...hexOf(before),
        'Damaged',
        ...hexOf(after),
      ]);
    }),
    { numRuns: 500 },
  );
});

test('a record that has lost its end is not filled up with those behind it', () => {
  fc.assert(
    fc.property(frame, fc.nat(), frames, anySplit, (hit, chance, after, sizes) => {
      const whole = cc2531Record(hit, { ticks: 0x12345678 });
      const lost = 1 + (chance % (whole.length - 8));
      // If just as much is lost as the next records hold, the stream looks sound.
      let end = 0;
      const ends = after.flatMap(({ length }) => [(end += length + 10), (end += length % 3 ? 0 : 4)]);
      fc.pre(!ends.includes(lost));
      expect(read([...whole.slice(0, -lost), ...streamOf(after)], sizes)).toEqual([
        'Damaged',
        ...hexOf(after),
      ]);
    }),
    { numRuns: 500 },
  );
});

test('a pause frees the frames behind a cut record, and keeps half of a sound one', () => {
  const decoder = new RecordDecoder();
  const feed = (data: number[]) => {
    const out: string[] = [];
    decoder.feed(Uint8Array.from(data));
    decoder.pause();
    drain(
      decoder,
      (item) => out.push(hex(item.frame)),
      ({ code }) => out.push(code),
    );
    return out;
  };
  const long = cc2531Record(Array(100).fill(0xaa));
  expect(feed([...long.slice(0, 20), ...ACK])).toEqual(['Damaged', '020009']);
  expect([feed(long.slice(0, 64)), feed(long.slice(64))]).toEqual([[], ['aa'.repeat(100)]]);
});

test('a record too short for a frame is damage', () => {
  expect(read([...cc2531Record([2, 0]), ...ACK])).toEqual(['Damaged', '020009']);
});
