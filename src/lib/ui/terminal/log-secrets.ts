/** Keeps keys and setup codes out of the log. Passwords and tokens are masked before the worker keeps anything. */
import type { LogItem, PortBytes } from '../../../worker/api.js';
import { maskSetupCodes } from '../../codecs/node-link/code-mask.js';

/** A Thread key or dataset, or any other 128 bits in hex. */
const KEY = /[\da-f]{32,}/gi;
const NAMES_KEY = /key|pskc|dataset|secret|token|passw/i;
const STAR = 0x2a;
const oneToOne = new TextDecoder('latin1');

const starKeys = (text: string): string => text.replace(KEY, ({ length }) => '*'.repeat(length));

/** For a stream with no frames, where nothing tells a key from other hex. */
export function maskAll(text: string): string {
  return starKeys(maskSetupCodes(text));
}

/** For text in which hex is taken for data, unless the text calls it a key. */
function maskNamed(text: string): string {
  return NAMES_KEY.test(text) ? maskAll(text) : maskSetupCodes(text);
}

export function namesKey(traffic: readonly PortBytes[]): boolean {
  return (['in', 'out'] as const).some((side) => NAMES_KEY.test(streamOf(traffic, side)));
}

function streamOf(traffic: readonly PortBytes[], side: PortBytes['direction']): string {
  return traffic.map(({ direction, bytes }) => (direction === side ? oneToOne.decode(bytes) : '')).join('');
}

/** Masks each direction as one stream, so that no cut lets a secret through. Gives the new bytes of the items that change. */
function maskStreams(
  traffic: readonly PortBytes[],
  mask: (stream: string) => string,
): Map<PortBytes, Uint8Array> {
  const changed = new Map<PortBytes, Uint8Array>();
  for (const side of ['in', 'out'] as const) {
    const text = mask(streamOf(traffic, side));
    let at = 0;
    for (const item of traffic.filter(({ direction }) => direction === side)) {
      const bytes = item.bytes.map((byte) => (text[at++] === '*' ? STAR : byte));
      if (bytes.some((byte, i) => byte !== item.bytes[i])) changed.set(item, bytes);
    }
  }
  return changed;
}

/** The chunks with their secrets masked, and cut so that only the stars are marked as masked. */
export function maskChunks<Item extends PortBytes>(
  chunks: readonly Item[],
  mask: (stream: string) => string,
): Item[] {
  const changed = maskStreams(chunks, mask);
  return chunks.flatMap((chunk) => {
    const bytes = changed.get(chunk) ?? chunk.bytes;
    if (bytes === chunk.bytes) return [chunk];
    const isMasked = (at: number): boolean => bytes[at] !== chunk.bytes[at] || chunk.masked === true;
    const pieces: Item[] = [];
    for (let start = 0, end = 1; start < bytes.length; end++) {
      if (end < bytes.length && isMasked(end) === isMasked(start)) continue;
      pieces.push({ ...chunk, bytes: bytes.subarray(start, end), masked: isMasked(start) });
      start = end;
    }
    return pieces;
  });
}

/** The new bytes of those frames of one conversation that hold a setup code or a key. */
export function maskFrames(items: readonly LogItem[]): Map<PortBytes, Uint8Array> {
  const frames = items.filter((item) => 'bytes' in item).filter(({ kind }) => kind !== 'chunk');
  const { mode, framing } = items[0]!.origin;
  if (mode !== 'framed') return maskStreams(frames, maskSetupCodes);
  // A fixed length parts a key from its name.
  const changed = maskStreams(frames, framing === 'fixed' ? maskNamed : maskSetupCodes);

  // A shell answers `networkkey` with the bare key, so that counts as named until Done or the next request.
  let asked = false;
  for (const frame of frames) {
    const bytes = changed.get(frame) ?? frame.bytes;
    const text = oneToOne.decode(bytes);
    if (frame.direction === 'out' || text === 'Done') asked = NAMES_KEY.test(text);
    const masked = asked || NAMES_KEY.test(text) ? starKeys(text) : text;
    if (masked !== text) {
      changed.set(
        frame,
        bytes.map((byte, i) => (masked[i] === '*' ? STAR : byte)),
      );
    }
  }
  for (const frame of framesWithNodeReply(items)) {
    changed.set(
      frame,
      frame.bytes.map(() => STAR),
    );
  }
  return changed;
}

/**
 * A framing that is not the node's own garbles its CONTEXT reply, but leaves the setup code readable. So the code is looked
 * for in the line's bytes, and these are the frames that may have come of those.
 */
function framesWithNodeReply(items: readonly LogItem[]): PortBytes[] {
  const heard = items.filter((item) => 'direction' in item).filter(({ direction }) => direction === 'in');
  const chunks = heard.filter(({ kind }) => kind === 'chunk');
  // With no hyphen or colon, no code that is spelt out is found.
  const withCode = maskStreams(chunks, (stream) => maskSetupCodes(stream.replace(/[-:]/g, '.')));
  let [inChunk, sinceFrame] = [false, false];
  return heard.filter((item) => {
    if (item.kind === 'chunk') {
      inChunk = withCode.has(item);
      sinceFrame ||= inChunk;
      return false;
    }
    const mayHoldCode = sinceFrame;
    sinceFrame = inChunk;
    return mayHoldCode;
  });
}
