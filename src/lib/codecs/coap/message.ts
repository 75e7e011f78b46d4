/**
 * A CoAP message (RFC 7252, 3):
 *
 *   | version (2 bits), type (2), token length (4) | code | id (2) | token | options | ff | payload |
 */
import type { Field } from '../core/field.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { decodeText } from '../core/text.js';
import { FIELDS as F } from './fields.js';

export const PORT = 5683;
const PAYLOAD_MARKER = 0xff;
const URI_PATH = 11;
const OPTION_FIELDS: Readonly<Record<number, Field>> = {
  3: F.host,
  6: F.observe,
  7: F.port,
  8: F.locationPath,
  [URI_PATH]: F.pathSegment,
  12: F.contentFormat,
  14: F.maxAge,
  15: F.query,
};

export interface Option {
  number: number;
  value: Uint8Array;
}

export interface Message {
  type: number;
  code: number;
  id: number;
  token: Uint8Array;
  options: Option[];
  payload: Uint8Array;
}

export function decodeMessage(bytes: Uint8Array, span: Span = {}): Message {
  return readMessage(readerOf('coap', bytes, span));
}

export function readMessage(reader: ByteReader): Message {
  const { bytes } = reader;
  return reader.group(F.message, () => {
    reader.uint8('The CoAP header');
    const version = reader.bits(F.version);
    if (version !== 1) throw reader.error('BadVersion', `CoAP version ${version} is unknown`);
    const [type, tokenLength] = [reader.bits(F.type), reader.bits(F.tokenLength)];
    if (tokenLength > 8) throw reader.error('BadToken', `A token has at most 8 bytes, not ${tokenLength}`);
    const [code, id] = [reader.uint8(F.code), reader.uint16BE(F.id)];
    const token = reader.take(tokenLength, F.token);

    const options: Option[] = [];
    while (reader.remaining > 0 && bytes[reader.offset] !== PAYLOAD_MARKER) {
      options.push(reader.group(F.option, () => readOption(reader, options.at(-1)?.number ?? 0)));
    }
    const path = reader.wants(F.path) && pathOf({ options });
    if (path) reader.trace!.imply(F.path, path);
    if (reader.remaining > 0) {
      reader.skip(1, 'The payload marker');
      reader.need(1, 'The payload after its marker');
      reader.trace?.imply(F.payloadLength, reader.remaining);
    }
    return { type, code, id, token, options, payload: reader.rest(F.payload) };
  });
}

/** Such as `/a/as`. Empty if it has none. */
export function pathOf({ options }: Pick<Message, 'options'>): string {
  return options.reduce(
    (path, { number, value }) => (number === URI_PATH ? `${path}/${decodeText(value)}` : path),
    '',
  );
}

function readOption(reader: ByteReader, previous: number): Option {
  const head = reader.uint8(F.option.label);
  const extended = (nibble: number): number => {
    if (nibble === 15) {
      throw reader.error('BadOption', 'An option cannot have 15 for its delta or its length');
    }
    return nibble < 13 ? nibble : (nibble === 13 ? 13 : 269) + reader.uintBE(nibble - 12, F.option.label);
  };
  const number = reader.note(F.optionNumber, previous + extended(head >> 4));
  const value = reader.take(extended(head & 15), F.optionValue.label);
  const known = OPTION_FIELDS[number];
  if (known?.type === 'text') reader.note(known, decodeText(value));
  else if (known && value.length <= 4) {
    reader.note(
      known,
      value.reduce((sum, byte) => sum * 256 + byte, 0),
    );
  } else if (value.length > 0) reader.note(F.optionValue, value);
  return { number, value };
}
