/** CBOR values as text, and back from JSON. */
import { Tokenizer, decode as decodeJson } from 'cborg/json';
import { CodecError } from '../core/error.js';
import { toHex } from '../core/hex.js';
import { encodeText, printable } from '../core/text.js';
import { Tagged, type Value, WholeFloat, limitingDepth, markingFloats, reasonOf } from './value.js';

/** Diagnostic notation (RFC 8949, 8): JSON, plus `h'00ff'`, `1(…)` for tags, and keys of any type. */
export function toDiagnostic(value: Value): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0.0' : String(value);
  if (value instanceof WholeFloat) return value.value.toFixed(1);
  if (value instanceof Uint8Array) return `h'${toHex(value)}'`;
  if (value instanceof Tagged) return `${value.tag}(${toDiagnostic(value.value as Value)})`;
  if (Array.isArray(value)) return `[${value.map(toDiagnostic).join(', ')}]`;
  const pairs = entriesOf(value).map(([key, item]) => `${toDiagnostic(key)}: ${toDiagnostic(item)}`);
  return `{${pairs.join(', ')}}`;
}

/** Strict JSON. Integers past 2^53, and all that JSON lacks, become strings in diagnostic notation. */
export function toJson(value: Value): string {
  if (value instanceof WholeFloat) return toDiagnostic(value);
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return JSON.stringify(value);
  if (typeof value !== 'object' || value instanceof Uint8Array || value instanceof Tagged) {
    return asString(value);
  }
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]`;
  const pairs = entriesOf(value).map(([key, item]) => `${asString(key)}:${toJson(item)}`);
  return `{${pairs.join(',')}}`;
}

/** Keeps the order of keys, the digits of 64-bit integers and the point of 20.0, which `JSON.parse` does not. */
export function fromJson(text: string): Value {
  try {
    // It is the stricter judge, and its messages are the clearer.
    JSON.parse(text.trim(), (_, item: unknown) => {
      if (item === Infinity || item === -Infinity) throw new Error('a number is too large');
    });
    const options = { useMaps: true, allowBigInt: true, rejectDuplicateMapKeys: true };
    const bytes = encodeText(text.trim());
    return decodeJson(bytes, {
      ...options,
      tokenizer: markingFloats(limitingDepth(new Tokenizer(bytes, options))),
    }) as Value;
  } catch (error) {
    const hint = /[“”‘’]/.test(text) ? '. JSON takes straight quotes (")' : '';
    throw new CodecError('cbor', 'BadJson', `Not valid JSON: ${reasonOf(error)}${hint}`);
  }
}

function entriesOf(map: Map<Value, Value> | Record<string, Value>): [Value, Value][] {
  return map instanceof Map ? [...map] : Object.entries(map);
}

function asString(value: Value): string {
  return quote(typeof value === 'string' ? value : toDiagnostic(value));
}

function quote(text: string): string {
  return printable(JSON.stringify(text));
}
