import { expect, test } from 'vitest';
import * as codecs from '../../src/lib/codecs/index.js';
import { bytes, codeOf, decodeAll, joined } from '../rig/data.js';
import { A } from '../rig/lumberjack.js';
import { wire } from '../rig/redwire.js';

test.each([
  ['redwire', wire(2, 1, bytes('1234'))],
  ['lumberjack', A(7)],
  ['resp', bytes('2b4f4b0d0a')],
] as const)('%s takes exactly one frame, or a stream of them, by the same names', (name, frame) => {
  const { FrameDecoder, FrameSplitter, cutFrames, decodeFrame, encodeFrame } = codecs[name];
  const [one, two] = [joined([frame]), joined([frame, frame])];
  expect(encodeFrame(decodeFrame(one))).toEqual(one);
  expect(codeOf(() => decodeFrame(two))).toBe('TrailingBytes');
  expect(cutFrames(two)).toEqual([one, one]);
  expect(decodeAll(new FrameSplitter(), two)).toEqual([one, one]);
  expect(decodeAll(new FrameDecoder(), two).map((each) => encodeFrame(each))).toEqual([one, one]);
});
