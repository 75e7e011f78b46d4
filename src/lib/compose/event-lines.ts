/** A batch of Lumberjack events, typed or in a file as JSON lines. */
import { count, decodeTextFile, encodeText, printable, shorten } from '../codecs/core/text.js';
import { lumberjack } from '../codecs/index.js';
import { inputError } from './input.js';

/** The largest window that Elastic's receiver takes by default. */
export const MAX_BATCH_EVENTS = 10_000;
export const MAX_BATCH_BYTES = 16 << 20;

/** Each line goes out as it is written, so that no number is rounded. Blank lines are skipped. */
export function parseEventLines(text: string): Uint8Array[] {
  checkSize(text.length);
  const events: Uint8Array[] = [];
  for (const { 0: whole, index } of text.matchAll(/[^\r\n]+/g)) {
    const line = whole.trim();
    if (line === '') continue;
    const problem = lumberjack.jsonProblem(line);
    if (problem) {
      const number = text.slice(0, index).split(/\r\n?|\n/).length;
      throw inputError(
        `Line ${number} (${printable(shorten(line, 24))}) is ${problem}. Write each event as JSON on a line of its own`,
      );
    }
    if (events.push(encodeText(line)) > MAX_BATCH_EVENTS) {
      throw inputError(`A batch is limited to ${count(MAX_BATCH_EVENTS, 'event')}. Send it in parts`);
    }
  }
  if (events.length === 0) throw inputError('There is no event. Write each as JSON on a line of its own');
  checkSize(events.reduce((sum, { length }) => sum + length, 0));
  return events;
}

export async function readEventLines(file: Blob): Promise<Uint8Array[]> {
  checkSize(file.size);
  const text = decodeTextFile(new Uint8Array(await file.arrayBuffer()));
  if (text === undefined) throw inputError('This file is not text in UTF-8. Save it again as that');
  return parseEventLines(text);
}

function checkSize(bytes: number): void {
  if (bytes > MAX_BATCH_BYTES) {
    throw inputError(`A batch is limited to ${MAX_BATCH_BYTES >> 20} MiB. Send it in parts`);
  }
}
