/** Values as redis-cli prints them at a terminal, and as JSON. */
import { toHex } from '../core/hex.js';
import { printable, shorten } from '../core/text.js';
import { type Value, walk } from './value.js';

const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\',
  '"': '"',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '\x07': 'a',
  '\b': 'b',
};

/** In double quotes, with all but printable ASCII escaped. `most` counts bytes. */
export function quote(bytes: Uint8Array, most = Infinity): string {
  let text = '';
  for (const byte of bytes.subarray(0, most)) {
    const char = String.fromCharCode(byte);
    if (ESCAPES[char]) text += `\\${ESCAPES[char]}`;
    else text += byte >= 0x20 && byte < 0x7f ? char : `\\x${byte.toString(16).padStart(2, '0')}`;
  }
  return `"${text}${bytes.length > most ? '…' : ''}"`;
}

/** As it would be typed: with quotes only where they are needed. */
export function formatCommand(words: readonly Uint8Array[], most = Infinity): string {
  let text = '';
  for (const word of words) {
    if (text.length > most) break;
    text += (text && ' ') + quote(word, most).replace(/^"([^\s'\\]+)"$/, '$1');
  }
  return shorten(text, most);
}

/** A line for each element, in up to `most` characters. */
export function formatReply(reply: Value, most = Infinity): string {
  const indents = [0];
  let text = '';
  for (const { value, depth, index, among } of walk(reply)) {
    if (text.length > most) break;
    if (depth > 0) {
      const number = `${String(index + 1).padStart(String(among).length)}) `;
      text += index === 0 ? number : `\n${' '.repeat(indents[depth - 1]!)}${number}`;
      indents[depth] = indents[depth - 1]! + number.length;
    }
    text += wordFor(value, most);
  }
  return shorten(text, most);
}

/** On one line, with arrays in brackets. */
export function formatLine(reply: Value, most = Infinity): string {
  return shorten(
    nested(reply, ['[', ', ', ']'], most, (value) => wordFor(value, most)),
    most,
  );
}

/** JSON text in the shape of `Value`, with integers as strings and `hex` in place of `bytes`. */
export function toJson(frame: Value): string {
  return nested(frame, ['{"type":"array","items":[', ',', ']}'], Infinity, (value) => {
    if (value.type === 'bulk') return `{"type":"bulk","hex":"${toHex(value.bytes)}"}`;
    return printable(
      JSON.stringify(value.type === 'integer' ? { ...value, value: String(value.value) } : value),
    );
  });
}

function nested(
  frame: Value,
  [opening, comma, closing]: [string, string, string],
  most: number,
  format: (value: Value) => string,
): string {
  let [text, open] = ['', 0];
  for (const { value, depth, index } of walk(frame)) {
    if (text.length > most) break;
    const opens = value.type === 'array';
    text += closing.repeat(open - depth) + (index > 0 ? comma : '') + (opens ? opening : format(value));
    open = depth + Number(opens);
  }
  return text + closing.repeat(open);
}

function wordFor(value: Value, most: number): string {
  switch (value.type) {
    case 'simple':
      return printable(value.value.slice(0, most + 1));
    case 'error':
      return `(error) ${printable(value.value.slice(0, most))}`;
    case 'integer':
      return `(integer) ${value.value}`;
    case 'bulk':
      return quote(value.bytes, most);
    case 'array':
      return value.items.length === 0 ? '(empty array)' : '';
    default:
      return '(nil)';
  }
}
