import { CodecError } from '../core/error.js';
import { encodeText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { type Limits, checkLimit } from './limits.js';
import { type Value, walk } from './value.js';

const CRLF = [0x0d, 0x0a];

export function encodeFrame(frame: Value, limits: Partial<Limits> = {}): Uint8Array {
  const writer = new ByteWriter('resp');
  let elements = 0;
  for (const { value, depth } of walk(frame)) {
    const at = writer.length;
    if (value.type === 'array') {
      checkLimit(limits, 'maxDepth', depth + 1, at);
      checkLimit(limits, 'maxElements', (elements += value.items.length), at);
    }
    const line = encodeText(`${lineOf(value, at)}\r\n`);
    const bodyBytes = value.type === 'bulk' ? value.bytes.length + CRLF.length : 0;
    checkLimit(limits, 'maxFrameBytes', at + line.length + bodyBytes, at);
    writer.bytes(line);
    if (value.type === 'bulk') writer.bytes(value.bytes).bytes(CRLF);
  }
  return writer.finish();
}

/** A request: an array of bulk strings. */
export function createCommand(words: readonly (string | Uint8Array)[]): Value {
  const items = words.map((word): Value => ({
    type: 'bulk',
    bytes: typeof word === 'string' ? encodeText(word) : word,
  }));
  return { type: 'array', items };
}

function lineOf(value: Value, offset: number): string {
  switch (value.type) {
    case 'simple':
    case 'error':
      if (!/[\r\n]/.test(value.value)) return (value.type === 'simple' ? '+' : '-') + value.value;
      throw new CodecError('resp', 'LineBreak', 'A simple string or an error cannot hold CR or LF', offset);
    case 'integer':
      if (BigInt.asIntN(64, value.value) === value.value) return `:${value.value}`;
      throw new CodecError('resp', 'OutOfRange', `${value.value} is not a signed 64-bit integer`, offset);
    case 'bulk':
      return `$${value.bytes.length}`;
    case 'null':
      return '$-1';
    case 'array':
      return `*${value.items.length}`;
    case 'nullArray':
      return '*-1';
  }
}
