/** What one cell means. A fault quotes only what is plainly a number, since any cell may hold a misplaced secret. */
import { CodecError } from '../../codecs/core/error.js';
import { hexNumber } from '../../codecs/core/hex.js';
import { nodeLink, parseHex, thread } from '../../codecs/index.js';

/** Its value is never shown unasked. */
export const SECRET_KEYS: readonly string[] = ['code', 'radio.key', 'thread.dataset'];

const ID_DIGITS = 16;
const FLOAT =
  /^[-+]?\d+(?:(?:[.,]\d+)?e[-+]\d+|[.,]\d+(?:e\d+)?|(?:,\d{3}){2,}(?:\.\d+)?|(?:\.\d{3}){4,}(?:,\d+)?)$/i;
const AS_TEXT = 'Format the column as text and enter it again';

const FIXED = new Map<string, (text: string) => string>([
  ['heartbeat', (text) => readInteger(text.replace(/ ?s$/, ''), 0, 0x7fffffff)],
  ['radio.channel', (text) => readInteger(text, 11, 26)],
  ['radio.pan', readPan],
  ['commune.id', (text) => readInteger(text, 1, 0xfffe)],
  ['radio.key', (text) => readDigits(text, 'A network key', 2 * nodeLink.NETWORK_KEY_BYTES)],
  ['thread.dataset', readDataset],
]);

/** The headings that mean the same in every sheet, but for `id`. */
export const FIXED_KEYS: readonly string[] = ['code', 'name', ...FIXED.keys()];

export function badCell(message: string): CodecError {
  return new CodecError('sheet', 'BadCell', message);
}

export function readNodeId(text: string): string {
  if (text === '') throw badCell('The id is missing');
  return readDigits(plain(text), 'An id', ID_DIGITS);
}

/** A key with a fixed meaning gets one spelling: integers in decimal, bytes in hex. Others stay as typed. */
export function readValue(key: string, text: string): string {
  if (/^#(?:N\/A|NAME\?|NULL!|NUM!|REF!|VALUE!|DIV\/0!|SPILL!|ERROR!|#{2,20})$/.test(text)) {
    throw badCell(`${text} is a spreadsheet's error, not a value`);
  }
  if (/\p{Cc}/u.test(text)) throw badCell('It holds a line break or another control character');
  if (text.includes('\ufffd')) throw badCell('A letter was lost when the file was saved. Type it again');
  return FIXED.get(key)?.(plain(text)) ?? text;
}

function plain(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/^['‘’]|\p{Cf}/gu, '')
    .replace(/[\p{Pd}−]/gu, '-')
    .toLowerCase();
}

function readDigits(text: string, what: string, length?: number): string {
  if (FLOAT.test(text)) {
    throw badCell(
      `A spreadsheet has turned this into a floating-point number, and digits may be lost. ${AS_TEXT}`,
    );
  }
  const digits = text.replace(/(?<![\da-f])0x|[\s:.-]/g, '');
  if (!/^[\da-f]+$/.test(digits)) throw badCell(`${what} is written in hex, with 0-9 and a-f`);
  if (length === undefined || digits.length === length) return digits;
  const cause =
    /^[1-9]\d*$/.test(text) && text.length < length
      ? `. A spreadsheet may have dropped leading zeros. ${AS_TEXT}`
      : '';
  throw badCell(`${what} has ${length} hex digits, not ${digits.length}${cause}`);
}

/** `15.0` is 15, but `1.000` may be a thousand. `1.5e+01` is 15, but `1.5e+03` may have been rounded. */
function wholeNumberIn(text: string): number {
  const [, decimals = '', exponent] = /^\d[.,](\d+)e\+(\d+)$/.exec(text) ?? [];
  const exact = Number(exponent) <= decimals.length && Number(text.replace(',', '.'));
  if (exact !== false && Number.isInteger(exact)) return exact;
  return Number(/^(?:0x[\da-f]+$|[-+]?\d+(?=(?:[.,]00?)?$))/.exec(text)?.[0]);
}

function readInteger(text: string, min: number, max: number, range = `${min} to ${max}`): string {
  const value = wholeNumberIn(text);
  if (value >= min && value <= max) return String(value);
  if (/^\d{1,3}[ .,']\d{3}$/.test(text)) {
    throw badCell(`Write ${text} as a whole number, with nothing between its digits`);
  }
  throw badCell(
    `This takes a whole number from ${range}${/^[-+\d.,]{1,10}$/.test(text) ? `, not ${text}` : ''}`,
  );
}

/** Digits alone are decimal, as on a node's form. With a letter among them, they can only be hex. */
function readPan(text: string): string {
  // A spreadsheet takes the hex 1e02 for a hundred.
  if (/e\+/.test(text)) {
    throw badCell('A spreadsheet has turned this into a floating-point number. Write it with 0x');
  }
  if (/^0\d\d\d$/.test(text) && Number(text) > 9) throw eitherBase(text);
  return readInteger(isBareHex(text) ? `0x${text}` : text, 0, 0xfffe, '0x0000 to 0xfffe');
}

export function isBareHex(text: string): boolean {
  return /^(?=.*[a-f])[\da-f]{1,4}$/i.test(text);
}

/** Digits that are one PAN in decimal and another in hex. */
export function mayBeHex(text: string): boolean {
  return /^[1-9]\d{1,3}$/.test(text);
}

export function eitherBase(digits: string): CodecError {
  return badCell(
    `${digits} may be hex or decimal. Write 0x${digits} for hex, or ${hexNumber(Number(digits), 4)} for decimal`,
  );
}

function readDataset(text: string): string {
  const digits = readDigits(text, 'A dataset');
  if (digits.length % 2) throw badCell('The dataset has an odd number of digits, so one is missing');
  thread.decodeDataset(parseHex(digits));
  return digits;
}
