import { concatBytes } from '../../codecs/core/bytes.js';
import { encodeText, formatCount, printable, shorten } from '../../codecs/core/text.js';
import { FilterError, type Span } from './error.js';

export const MAX_FILTER_CHARACTERS = 10_000;

/** A `word` is a field's name or a value without quotes: only the field table can tell which. */
export interface Token extends Span {
  kind: 'word' | 'string' | 'character' | 'slice' | 'operator' | 'end';
  /** As typed. */
  text: string;
  /** The one spelling of an operator that has several. */
  operator?: string;
}

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ...Object.entries({
    eq: '==',
    any_eq: '==',
    all_eq: '===',
    ne: '!=',
    all_ne: '!=',
    any_ne: '!==',
    '~=': '!==',
  }),
  ...Object.entries({
    gt: '>',
    ge: '>=',
    lt: '<',
    le: '<=',
    bitwise_and: '&',
    '&&': 'and',
    '||': 'or',
    '!': 'not',
  }),
  ...['and', 'or', 'not', 'in', 'contains', 'any', 'all'].map((word) => [word, word] as const),
]);

const PATTERNS: readonly [Token['kind'], RegExp][] = [
  ['operator', /===|!==|[=!~<>]=|&&|\|\||\.\.|[<>!&(){},]/y],
  ['word', /-?[\w:](?:[\w:/-]|\.(?!\.)|(?<=\de)\+)*/y],
  ['string', /"(?:[^"\\]|\\.)*"/sy],
  ['character', /'(?:[^'\\]|\\.)*'/sy],
  ['slice', /\[[^\]]*\]/y],
];

/** What was probably meant by a character that starts no token. */
const HINTS: readonly [RegExp, FilterError['code'], string][] = [
  [/[“”„‘’«»]/, 'BadSyntax', 'This is a curly quote. Use straight ones: "text"'],
  [/[‐-―−]/, 'BadSyntax', 'This is a dash. Use a plain minus: -'],
  [/["']/, 'BadSyntax', 'This quote is never closed'],
  [/\[/, 'BadSyntax', 'This [ is never closed'],
  [/=/, 'BadSyntax', 'Use == to compare'],
  [/\|/, 'BadSyntax', 'Use || or the word "or"'],
  [/~/, 'Unsupported', 'Regular expressions are not supported. Try "contains"'],
  [/\^/, 'Unsupported', '"xor" is not supported. Write (a or b) and not (a and b)'],
  [/[-+*/%]/, 'Unsupported', 'Arithmetic is not supported, other than &'],
  [/#/, 'Unsupported', 'Picking a layer with # is not supported'],
  [/[$@]/, 'Unsupported', 'Macros, field references and raw fields are not supported'],
];

/** The last token is the `end`. */
export function tokenize(text: string): Token[] {
  if (text.length > MAX_FILTER_CHARACTERS) {
    throw new FilterError(
      'TooLong',
      `A filter has at most ${formatCount(MAX_FILTER_CHARACTERS)} characters`,
      {
        start: MAX_FILTER_CHARACTERS,
        end: text.length,
      },
    );
  }
  const tokens: Token[] = [];
  for (let at = 0; at < text.length;) {
    if (/\s/.test(text[at]!)) at++;
    else at = tokens[tokens.push(tokenAt(text, at)) - 1]!.end;
  }
  return [...tokens, { kind: 'end', text: '', start: text.length, end: text.length }];
}

function tokenAt(source: string, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    const text = pattern.exec(source)?.[0];
    if (text === undefined) continue;
    const operator = SYNONYMS.get(text.toLowerCase()) ?? (kind === 'operator' ? text : undefined);
    return { kind: operator ? 'operator' : kind, text, operator, start, end: start + text.length };
  }
  const point = source.codePointAt(start)!;
  const character = String.fromCodePoint(point);
  const name =
    point < 0x7f && point > 0x20 ? character : `U+${point.toString(16).toUpperCase().padStart(4, '0')}`;
  const [, code = 'BadSyntax', message = `The character ${name} has no meaning here`] =
    HINTS.find(([pattern]) => pattern.test(character)) ?? [];
  throw new FilterError(code, message, { start, end: start + character.length });
}

/** A token as a message cites it. */
export function cite({ kind, text }: Token): string {
  const shown = printable(shorten(text, 48));
  return kind === 'string' ? shown : `"${shown}"`;
}

const ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  '"': 34,
  "'": 39,
  '\\': 92,
};

/** What stands between quotes, as UTF-8. The escapes are C's. */
export function unquote({ text, start }: Token): Uint8Array {
  const pieces = text
    .slice(1, -1)
    .matchAll(/[^\\]+|\\(x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|[0-3]?[0-7]{1,2}|.)/gs);
  return concatBytes(
    Array.from(pieces, ({ 0: piece, 1: escape, index }) => {
      if (escape === undefined) return encodeText(piece);
      if (/^u./.test(escape)) return encodeText(String.fromCharCode(parseInt(escape.slice(1), 16)));
      const byte =
        ESCAPES[escape] ?? (escape[0] === 'x' ? parseInt(escape.slice(1), 16) : parseInt(escape, 8));
      if (!Number.isNaN(byte)) return Uint8Array.of(byte);
      const at = start + 1 + index;
      throw new FilterError('BadValue', 'This is no escape. Write \\\\ for a backslash', {
        start: at,
        end: at + 2,
      });
    }),
  );
}
