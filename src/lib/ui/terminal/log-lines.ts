/** The lines of the log for one port in one mode: as text, as hex, or as a conversation. */
import type { Chunk, Entry, LogItem, LoggedFrame } from '../../../worker/api.js';
import { toHex } from '../../codecs/core/hex.js';
import { count, strictText } from '../../codecs/core/text.js';
import { maskSetupCodes } from '../../codecs/node-link/code-mask.js';
import { clock } from './clock.js';
import { maskAll, maskChunks, maskFrames, maskNamed, namesKey } from './log-secrets.js';
import { HexLines, type Look, TextDecoding, formatHexLine } from './printers.js';
import { ScreenText } from './screen-text.js';

export interface LogStyle extends Look {
  keepKeys: boolean;
}

const HEX_LINE_BYTES = 16;
const ARROWS = { in: '<', out: '>', noise: '<', note: '!' } as const;

const marked = (line: string, masked: boolean | undefined): string =>
  masked ? `${line}  [secret masked]` : line;
const chunksOf = (items: readonly LogItem[]): Chunk[] => items.filter((item) => item.kind === 'chunk');

const unsentLine = ({ timeMs, text }: Pick<Entry, 'timeMs' | 'text'>): string =>
  `${clock(timeMs)} ! note  ${text}`;

/** The lines, with each note of unsent bytes before the first line that was begun after it. */
function withUnsent(lines: readonly { timeMs: number; text: string }[], items: readonly LogItem[]): string[] {
  const notes = items.filter((item) => item.kind === 'unsent');
  const merged: string[] = [];
  let next = 0;
  for (const { timeMs, text } of lines) {
    while (next < notes.length && notes[next]!.timeMs < timeMs) merged.push(unsentLine(notes[next++]!));
    merged.push(text);
  }
  return merged.concat(notes.slice(next).map(unsentLine));
}

export function textLines(items: readonly LogItem[], { echo, timestamps, keepKeys }: LogStyle): string[] {
  const chunks = chunksOf(items);
  const [screen, decoding] = [new ScreenText(), new TextDecoding(echo)];
  for (const chunk of keepKeys ? chunks : maskChunks(chunks, maskAll)) {
    screen.write(decoding.textOf(chunk), chunk);
  }
  const shownLines = screen.finish().map(({ text, timeMs, masked }) => {
    const shown = text.trimEnd();
    // A key that was typed with corrections is whole only on the screen.
    const safe = keepKeys ? shown : maskAll(shown);
    const stamp = timestamps && safe ? `${clock(timeMs)} ` : '';
    return { timeMs, text: marked(stamp + safe, masked || safe !== shown) };
  });
  const lines = withUnsent(shownLines, items);
  const sent = chunks.reduce(
    (sum, { direction, bytes }) => sum + (direction === 'out' ? bytes.length : 0),
    0,
  );
  if (echo || sent === 0) return lines;
  return [
    ...lines,
    `[Left out, as on the screen: ${count(sent, 'byte')} sent. Show what is sent, or Hex, puts them in.]`,
  ];
}

export function hexLines(items: readonly LogItem[], { timestamps, keepKeys }: LogStyle): string[] {
  const chunks = chunksOf(items);
  const cutter = new HexLines(HEX_LINE_BYTES);
  const safe = keepKeys ? chunks : maskChunks(chunks, hexMaskFor(items));
  const lines = [...safe.flatMap((chunk) => cutter.push(chunk)), cutter.open]
    .filter(({ bytes }) => bytes.length > 0)
    .map((line) => {
      const stamp = timestamps ? `${clock(line.timeMs)} ` : '';
      return { timeMs: line.timeMs, text: marked(stamp + formatHexLine(line, HEX_LINE_BYTES), line.masked) };
    });
  return withUnsent(lines, items);
}

function hexMaskFor(items: readonly LogItem[]): (stream: string) => string {
  const { mode } = items[0]!.origin;
  if (mode === 'plain') return maskAll;
  if (mode === 'framed') {
    return namesKey(chunksOf(items)) || maskFrames(items).size > 0 ? maskAll : maskSetupCodes;
  }
  const mayHoldBoardText =
    mode === 'st' || items.some((item) => item.kind === 'stray' && item.direction === 'in');
  return mayHoldBoardText ? maskNamed : maskSetupCodes;
}

export function transcriptLines(items: readonly LogItem[], { keepKeys }: LogStyle): string[] {
  const changed = keepKeys ? undefined : maskFrames(items);
  const mask = keepKeys ? String : items[0]!.origin.mode === 'st' ? maskNamed : maskSetupCodes;
  let afterSecret = false;
  return items.flatMap((item) => {
    if (item.kind === 'chunk') return [];
    if (item.kind === 'unsent') return unsentLine(item);
    if (!('bytes' in item)) {
      // The words for a frame may quote a piece of its secret that is too short to be known again.
      const quotesSecret = afterSecret && (item.origin.mode === 'framed' || item.kind === 'noise');
      return entryLines(item, quotesSecret ? (): string => '' : mask);
    }
    const bytes = changed?.get(item);
    afterSecret = bytes !== undefined;
    return frameLine(bytes ? { ...item, bytes, masked: true } : item);
  });
}

function frameLine({ kind, origin, timeMs, direction, bytes, masked, missingBytes }: LoggedFrame): string {
  const isBinary =
    kind === 'frame' &&
    origin.mode === 'framed' &&
    (origin.framing === 'hexLines' || origin.payload !== 'data');
  const text = isBinary ? undefined : exactText(bytes);
  const spelt = text === undefined ? `hex   ${toHex(bytes, ' ')}` : `text  ${text}`;
  const remarks =
    (kind === 'stray' ? '  [in no frame]' : '') +
    (missingBytes > 0 ? `  [cut: ${count(missingBytes, 'byte')} more]` : '');
  return marked(`${clock(timeMs)} ${ARROWS[direction]} ${spelt}${remarks}`, masked);
}

/** Text that gives back exactly these bytes. It is a JSON string if it would otherwise be misread. */
function exactText(bytes: Uint8Array): string | undefined {
  const text = strictText(bytes);
  if (text === undefined || /[^\P{C}\t\r\n]|[\u2028\u2029]/u.test(text)) return undefined;
  return /^$|^["\s]|[\t\r\n]|\s$| {2}\[/.test(text) ? JSON.stringify(text) : text;
}

function entryLines(
  { kind, timeMs, label, text, logged = text }: Entry,
  mask: (text: string) => string,
): string[] {
  const safe = mask(logged);
  const words = [label, safe].filter(Boolean).join(': ');
  if (words === '') return [];
  const lead = `${clock(timeMs)} ${ARROWS[kind]} note  `;
  return marked(words, safe !== '' && safe !== logged)
    .split('\n')
    .map((line, i) => (i === 0 ? lead : ' '.repeat(lead.length)) + line);
}
