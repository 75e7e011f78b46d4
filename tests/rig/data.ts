import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CodecError, type StreamDecoder, drain } from '../../src/lib/codecs/index.js';
import { ROOT } from './programs.js';

/** Node's own reading of hex, so that expected bytes do not pass through the code under test. */
export const bytes = (hex: string) => new Uint8Array(Buffer.from(hex.replace(/[\s|]/g, ''), 'hex'));
export const hex = (data: Uint8Array) => Buffer.from(data).toString('hex');
export const text = (string: string) => new Uint8Array(Buffer.from(string));

export function joined(parts: Uint8Array[]) {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const dataPath = (name: string) => join(ROOT, 'tests', 'data', name);
export const vectors = (name: string) => JSON.parse(readFileSync(dataPath(name), 'utf8')).cases;

export const TRANSCRIPT: { dir: 'to-radio' | 'from-radio'; hex: string; note: string }[] = readFileSync(
  dataPath('spinel-rcp.jsonl'),
  'utf8',
)
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

/** The code of the CodecError that `action` throws. Any other error fails the test. */
export function codeOf(action: () => unknown): string | undefined {
  try {
    action();
  } catch (error) {
    if (error instanceof CodecError) return error.code;
    throw error;
  }
}

/** The sizes of chunks to cut a stream into; they repeat until it is used up. */
export const anySplit = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 12 });

/** Feeds a whole stream in chunks, and gives the items and the codes of the errors, in order. */
export function decodeAll<T>(
  decoder: StreamDecoder<T>,
  stream: Uint8Array,
  sizes = [stream.length],
): (T | string)[] {
  const out: (T | string)[] = [];
  const take = () =>
    drain(
      decoder,
      (item) => out.push(item),
      ({ code }) => out.push(code),
    );
  for (let at = 0, i = 0; at < stream.length; i++) {
    decoder.feed(stream.subarray(at, (at += sizes[i % sizes.length]!)));
    take();
  }
  decoder.end();
  take();
  return out;
}
