/** A command as it is typed at redis-cli's prompt. Errors do not repeat the line, which may hold a password. */
import { concatBytes } from '../codecs/core/bytes.js';
import { encodeText, formatCount } from '../codecs/core/text.js';
import { inputError } from './input.js';

export const MAX_LINE_CHARACTERS = 1_000_000;
const SPACE = /[ \t-\r]/;
const ENDS_WORD = /[ \t\r\n]/;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', a: '\x07' };

export function parseCommand(line: string): Uint8Array[] {
  if (line.length > MAX_LINE_CHARACTERS) {
    throw inputError(`The line is longer than ${formatCount(MAX_LINE_CHARACTERS)} characters`);
  }
  const words: Uint8Array[] = [];
  for (let at = 0; at < line.length; at++) {
    if (SPACE.test(line[at]!)) continue;
    const start = at;
    while (at < line.length && !ENDS_WORD.test(line[at]!) && !`"'`.includes(line[at]!)) at++;
    const parts = [encodeText(line.slice(start, at))];
    if (line[at] === '"' || line[at] === "'") {
      const end = closingQuote(line, at);
      const inside = line.slice(at + 1, end);
      parts.push(line[at] === '"' ? unescaped(inside) : encodeText(inside.replaceAll("\\'", "'")));
      at = end + 1;
    }
    words.push(concatBytes(parts));
  }
  if (words.length === 0) throw inputError('Type a command, such as PING');
  return words;
}

function closingQuote(line: string, opening: number): number {
  const quote = line[opening];
  for (let at = opening + 1; at < line.length; at++) {
    if (line[at] === '\\' && (quote === '"' || line[at + 1] === "'")) at++;
    else if (line[at] === quote) {
      if (SPACE.test(line[at + 1] ?? ' ')) return at;
      throw inputError(`The closing quote at character ${at + 1} must be followed by a space`);
    }
  }
  throw inputError(`The quote at character ${opening + 1} is never closed`);
}

function unescaped(text: string): Uint8Array {
  const parts = [...text.matchAll(/\\x([\da-fA-F]{2})|\\(.)|[^\\]+/gsu)].map(([plain, hex, escaped]) =>
    hex ? Uint8Array.of(parseInt(hex, 16)) : encodeText(escaped ? (ESCAPES[escaped] ?? escaped) : plain),
  );
  return concatBytes(parts);
}
