/** Keeps keys and setup codes out of the log. Passwords and tokens are masked before the worker keeps anything. */
import type { LogItem, LoggedFrame, PortBytes } from '../../../worker/api.js';
import { maskSetupCodes } from '../../codecs/node-link/code-mask.js';

/** A Thread key or dataset, or any other 128 bits in hex. */
const KEY = /[\da-f]{32,}/gi;
const NAMES_KEY = /key|pskc|dataset|secret|token|passw/i;
/** The line with which a shell ends its answer to one request. */
const ENDS_REPLY = /^(?:> )*(?:Done$|Error\b)/;
const KEY_BYTES = 16;
const STAR = 0x2a;
const oneToOne = new TextDecoder('latin1');

const starKeys = (text: string): string => text.replace(KEY, ({ length }) => '*'.repeat(length));

/** For a stream with no frames, where nothing tells a key from other hex. */
export function maskAll(text: string): string {
  return starKeys(maskSetupCodes(text));
}

/** For text in which hex is taken for data, unless the text calls it a key. */
export function maskNamed(text: string): string {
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
  const frames = items.filter((item): item is LoggedFrame => item.kind === 'frame' || item.kind === 'stray');
  const { mode, framing } = items[0]!.origin;
  // A fixed length parts a key from its name.
  const changed = maskStreams(frames, mode === 'framed' && framing === 'fixed' ? maskNamed : maskSetupCodes);
  const current = (frame: PortBytes): Uint8Array => changed.get(frame) ?? frame.bytes;
  const starKeysIn = (frame: PortBytes): void => {
    const bytes = current(frame);
    const text = oneToOne.decode(bytes);
    const masked = starKeys(text);
    if (masked !== text) {
      changed.set(
        frame,
        bytes.map((byte, i) => (masked[i] === '*' ? STAR : byte)),
      );
    }
  };

  if (mode !== 'framed') {
    const strays = frames.filter(({ kind }) => kind === 'stray');
    for (const [stray, bytes] of maskStreams(strays, maskNamed)) {
      changed.set(
        stray,
        current(stray).map((byte, i) => (bytes[i] === STAR ? STAR : byte)),
      );
    }
    // ST takes all before a zero for a frame, a board's own text too.
    if (mode === 'st') frames.filter((frame) => namesKey([frame])).forEach(starKeysIn);
    return changed;
  }

  for (const frame of framesAboutKey(frames)) {
    const wasHex = framing === 'hexLines' && frame.kind === 'frame';
    if (wasHex && frame.bytes.length >= KEY_BYTES) {
      changed.set(
        frame,
        frame.bytes.map(() => STAR),
      );
    } else starKeysIn(frame);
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
 * The frames that name a key, and those that may answer one that does. A shell answers `networkkey` with the bare key,
 * and takes its requests in order, so a request counts until its own Done or error.
 */
function framesAboutKey(frames: readonly LoggedFrame[]): LoggedFrame[] {
  let [requests, answered, lastKeyRequest] = [0, 0, 0];
  let heardName = false;
  return frames.filter(({ direction, bytes }) => {
    const text = oneToOne.decode(bytes).trim();
    const named = NAMES_KEY.test(text);
    const isAboutKey = named || heardName || answered < lastKeyRequest;
    if (direction === 'out') {
      if (text !== '') requests++;
      if (named) lastKeyRequest = requests;
    } else if (ENDS_REPLY.test(text)) {
      answered = Math.min(answered + 1, requests);
      heardName = false;
    } else if (named && starKeys(text) === text) {
      // A name with its key beside it announces no other.
      heardName = true;
    }
    return isAboutKey;
  });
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
