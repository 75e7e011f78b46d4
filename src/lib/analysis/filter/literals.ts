/** The values in a filter, each read as what it is compared with calls for. */
import { attempt } from '../../codecs/core/error.js';
import { hexNumber } from '../../codecs/core/hex.js';
import { decodeText } from '../../codecs/core/text.js';
import { CodecError, type Field, type FieldValue, ipv6, parseHex } from '../../codecs/index.js';
import { HEX_DIGITS } from '../views/format.js';
import { FilterError } from './error.js';
import { type Token, cite, unquote } from './lexer.js';

/** What can be compared with what. A protocol counts as its bytes; any other `group` has no value. */
export type Kind = 'number' | 'bool' | 'seconds' | 'eui64' | 'ipv6' | 'bytes' | 'text' | 'group';

export type Literal = FieldValue | ipv6.Prefix;

export function kindOf({ name, type, unit }: Field): Kind {
  if (type === 'group') return name.includes('.') ? 'group' : 'bytes';
  if (type === 'text' || type === 'json') return unit === 's' ? 'seconds' : 'text';
  return type === 'bool' || type === 'eui64' || type === 'ipv6' || type === 'bytes' ? type : 'number';
}

const WANTED: Readonly<Record<Kind, string>> = {
  number: 'a number',
  bool: 'true, false, 1 or 0',
  seconds: 'a number of seconds, such as 1.5',
  eui64: 'an EUI-64, such as 00:12:4b:00:01:02:03:04',
  ipv6: 'an IPv6 address or prefix, such as fe80::1 or fd00::/8',
  bytes: 'bytes, such as 41:88, or text in quotes',
  text: 'text in double quotes',
  group: 'a value',
};

export function readLiteral(token: Token, kind: Kind, field: Field): Literal {
  const literal = token.kind === 'character' ? readCharacter(token, kind) : read(token, kind, field);
  if (literal === undefined) {
    const names = [...new Set(Object.values(field.names ?? {}))].slice(0, 4).map((name) => `"${name}"`);
    const or = names.length > 0 ? `, or a name such as ${names.join(', ')}` : '';
    const lacksPrefix = kind === 'number' && /^[\da-f]*[a-f][\da-f]*$/i.test(token.text);
    const hint = lacksPrefix ? '. Hex starts with 0x' : or;
    throw new FilterError(
      'BadValue',
      `${cite(token)} does not fit ${field.name}, which takes ${WANTED[kind]}${hint}`,
      token,
    );
  }
  const digits = HEX_DIGITS[field.type];
  if (digits && !(typeof literal === 'bigint' && BigInt.asUintN(4 * digits, literal) === literal)) {
    const most = hexNumber(16n ** BigInt(digits) - 1n, digits);
    throw new FilterError('BadValue', `${field.name} takes a whole number from 0 to ${most}`, token);
  }
  return literal;
}

function read(token: Token, kind: Kind, field: Field): Literal | undefined {
  const quoted = token.kind === 'string' ? unquote(token) : undefined;
  const text = quoted ? decodeText(quoted) : token.text;
  switch (kind) {
    case 'number':
      // A name may look like a number, as the version "2006" does.
      return quoted ? (named(text, field) ?? readNumber(text)) : (readNumber(text) ?? named(text, field));
    case 'bool': {
      const number = /^(?:true|yes)$/i.test(text)
        ? 1n
        : /^(?:false|no)$/i.test(text)
          ? 0n
          : readInteger(text);
      return number && 1n;
    }
    case 'seconds':
      return /^-?\d+(?:\.\d{0,9})?$/.test(text) ? nanosecondsOf(text) : undefined;
    case 'eui64':
      if (/^[\da-f]{2}(?:[:.-][\da-f]{2}){7}$/i.test(text)) return BigInt(`0x${text.replace(/\W/g, '')}`);
      return /^0x[\da-f]{1,16}$/i.test(text) ? BigInt(text) : undefined;
    case 'ipv6': {
      const prefix = attempt(() => ipv6.parsePrefix(text, 128));
      return prefix instanceof CodecError ? undefined : prefix;
    }
    case 'bytes':
      return quoted ?? readBytes(text);
    default:
      return text;
  }
}

function readCharacter(token: Token, kind: Kind): Literal | undefined {
  const bytes = unquote(token);
  if (bytes.length !== 1) throw new FilterError('BadValue', 'Text goes in double quotes', token);
  return kind === 'number' ? BigInt(bytes[0]!) : kind === 'bytes' ? bytes : undefined;
}

function named(text: string, { names = {} }: Field): bigint | undefined {
  const entry = Object.entries(names).find(([, name]) => name.toLowerCase() === text.toLowerCase());
  return entry && BigInt(entry[0]);
}

function readInteger(text: string): bigint | undefined {
  const [, minus, digits] = /^(-?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return BigInt(digits.replace(/^0(?=\d)/, '0o')) * (minus ? -1n : 1n);
}

function readNumber(text: string): bigint | number | undefined {
  return /^-?\d+(?:\.\d*|(?:\.\d*)?e[+-]?\d+)$/i.test(text) ? Number(text) : readInteger(text);
}

/** Digits with nothing between them are refused: Wireshark would search for them as text. */
function readBytes(text: string): Uint8Array | undefined {
  if (!/^(?:0x[\da-f]{1,2}|:?[\da-f]{1,2}(?:[:.-][\da-f]{1,2})*)$/i.test(text)) return undefined;
  const pairs = text.replace(/^0x|^:/i, '').split(/\W/);
  return parseHex(pairs.map((pair) => pair.padStart(2, '0')).join(''));
}

/** Exactly: a double cannot hold the nanoseconds since 1970. */
export function nanosecondsOf(seconds: string): bigint {
  const [whole = '', fraction = ''] = seconds.split('.');
  return BigInt(whole + fraction.padEnd(9, '0'));
}
