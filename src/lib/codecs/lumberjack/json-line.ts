/** An event as a line of JSON. It is never parsed into values, which would round its numbers and could take any amount of memory. */
import { toHex } from '../core/hex.js';
import { printable, strictText } from '../core/text.js';

/** Readers of JSON recurse, and some stop at this depth. */
export const MAX_JSON_DEPTH = 256;

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex
const PLAIN_CHARACTERS = /[^"\\\0-\x1f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const SLICE = 1 << 16;

/** Why the text is not one JSON value (RFC 8259), if it is not. */
export function jsonProblem(text: string): string | undefined {
  const closers: string[] = [];
  let at = 0;
  const pass = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    const found = pattern.test(text);
    if (found) at = pattern.lastIndex;
    return found;
  };
  const take = (mark: string): boolean => pass(SPACE) && text[at] === mark && ++at > 0;
  const restOfString = (): boolean => {
    while (pass(PLAIN_CHARACTERS) && pass(ESCAPE));
    return text[at] === '"' && ++at > 0;
  };
  const stop = (): string =>
    `not JSON: ${at < text.length ? `character ${at + 1} is out of place` : 'it ends too early'}`;

  for (;;) {
    if (closers.at(-1) === '}' && !(take('"') && restOfString() && take(':'))) return stop();
    const closer = take('{') ? '}' : take('[') ? ']' : undefined;
    if (closer) {
      if (closers.length === MAX_JSON_DEPTH) return `nested deeper than the limit of ${MAX_JSON_DEPTH}`;
      if (!take(closer)) {
        closers.push(closer);
        continue;
      }
    } else if (!(take('"') ? restOfString() : pass(SCALAR))) return stop();
    while (closers.length > 0 && take(closers.at(-1)!)) closers.pop();
    if (closers.length === 0) return pass(SPACE) && at === text.length ? undefined : stop();
    if (!take(',')) return stop();
  }
}

/**
 * One line of valid JSON, whatever the payload, with no line end. JSON loses only its line breaks and tabs, and has
 * unprintable characters escaped. Anything else is wrapped, with nothing lost.
 */
export function toJsonLine(payload: Uint8Array): string {
  const text = strictText(payload);
  if (text === undefined) {
    const hex = bySlices(payload.length, (start, end) => toHex(payload.subarray(start, end)));
    return `{"lumberjack_error":"not UTF-8","hex":"${hex}"}`;
  }
  const bare = text.replace(/^\ufeff/, '');
  const problem = jsonProblem(bare);
  const json = problem ? JSON.stringify({ lumberjack_error: problem, text }) : bare.trim();
  return bySlices(json.length, (start, end) => printable(json.slice(start, end).replace(/[\t\r\n]/g, '')));
}

/** Work on millions of characters at once holds far more memory than its result. */
function bySlices(length: number, format: (start: number, end: number) => string): string {
  return Array.from({ length: Math.ceil(length / SLICE) }, (_, i) => format(i * SLICE, (i + 1) * SLICE)).join(
    '',
  );
}
