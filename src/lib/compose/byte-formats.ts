/** The ways in which a field can stand for bytes, and the change from one to another. */
import { equalBytes } from '../codecs/core/bytes.js';
import { attempt } from '../codecs/core/error.js';
import { encodeText, printable, strictText } from '../codecs/core/text.js';
import { CodecError, cbor, parseHex, toHex } from '../codecs/index.js';

export interface ByteFormat {
  parse: (text: string) => Uint8Array;
  /** A best try, which `reformat` checks. */
  format: (bytes: Uint8Array) => string | undefined;
}

/** A text area turns CR into LF, and hides most other control characters. */
function fitForField(text: unknown, allowed: RegExp): string | undefined {
  if (typeof text !== 'string') return undefined;
  const rest = text.replace(allowed, '');
  return printable(rest) === rest ? text : undefined;
}

export const HEX: ByteFormat = { parse: parseHex, format: (bytes) => toHex(bytes, ' ') };

/** UTF-8 in a text area. */
export const TEXT: ByteFormat = {
  parse: encodeText,
  format: (bytes) => fitForField(strictText(bytes), /[\t\n]/g),
};

/** UTF-8 in a field of one line, which is sent with `ending` after it. */
export function lineEndedBy(ending: string): ByteFormat {
  return {
    parse: (text) => encodeText(text + ending),
    format: (bytes) => fitForField(strictText(bytes.subarray(0, bytes.length - ending.length)), /\t/g),
  };
}

export const CBOR_TEXT: ByteFormat = {
  parse: (text) => cbor.encode(text),
  format: (bytes) => fitForField(cbor.decodeFirst(bytes).value, /[\t\n]/g),
};

export const CBOR_JSON: ByteFormat = {
  parse: (text) => cbor.encode(cbor.fromJson(text)),
  format: (bytes) => cbor.toDiagnostic(cbor.decodeFirst(bytes, { keepFloats: true }).value),
};

/** The same bytes in another format, or nothing if that has none for them. Text that stands for no bytes stays as typed. */
export function reformat(text: string, from: ByteFormat, to: ByteFormat): string | undefined {
  const bytes = attempt(() => from.parse(text));
  if (bytes instanceof CodecError) return text;
  if (bytes.length === 0) return '';
  const reformatted = attempt(() => {
    const candidate = to.format(bytes);
    return candidate !== undefined && equalBytes(to.parse(candidate), bytes) ? candidate : undefined;
  });
  return reformatted instanceof CodecError ? undefined : reformatted;
}
