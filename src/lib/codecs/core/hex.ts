import { CodecError } from './error.js';
import { dumpedHex } from './hex-dump.js';
import { printable, shorten } from './text.js';
import { putUint64 } from './uint64.js';

const PAIRS: readonly string[] = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const COLON = 0x3a;
const PAIR_CODES: Uint16Array = Uint16Array.from(
  PAIRS,
  (pair) => pair.charCodeAt(0) | (pair.charCodeAt(1) << 8),
);
const eui64Bytes: Uint8Array = new Uint8Array(8);
const scratchBytes: Uint8Array = new Uint8Array(64);
const scratch: DataView = new DataView(scratchBytes.buffer);

export function toHex(bytes: Uint8Array, separator = ''): string {
  let text = '';
  for (let i = 0; i < bytes.length; i++) text += i === 0 ? PAIRS[bytes[i]!] : separator + PAIRS[bytes[i]!];
  return text;
}

/** `0x` and at least `digits` digits. */
export function hexNumber(value: number | bigint, digits: number): string {
  if (digits === 4 && typeof value === 'number' && value === (value & 0xffff)) {
    return `0x${PAIRS[value >> 8]}${PAIRS[value & 0xff]}`;
  }
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

export function formatEui64(address: bigint): string {
  return textOf(writeEui64, address);
}

/** Writes a value as ASCII, a word at a time, and returns where it ends. It may spoil the three bytes after that. */
export type AsciiWriter<T> = (value: T, target: DataView, at: number) => number;

export function writeEui64(address: bigint, target: DataView, at: number): number {
  putUint64(address, eui64Bytes, 0, false);
  for (let i = 0; i < 8; i++) target.setInt32(at + 3 * i, PAIR_CODES[eui64Bytes[i]!]! | (COLON << 16), true);
  return at + 23;
}

/** The character codes of the four hex digits of 16 bits, as a little-endian word. */
export function hexCodesOf(value: number): number {
  return PAIR_CODES[value >> 8]! | (PAIR_CODES[value & 0xff]! << 16);
}

/** Text made this way is in one piece, and so several times as quick to print. */
export function textOf<T>(write: AsciiWriter<T>, value: T): string {
  const codes = scratchBytes.subarray(0, write(value, scratch, 0));
  return Reflect.apply(String.fromCharCode, undefined, codes) as string;
}

/** Longer text is refused: no frame or message comes near it, in any spelling. */
export const MAX_HEX_CHARACTERS = 1_000_000;

const COMMENT = /\/\*[^]*?(?:\*\/|$)|(?:\/\/|#).*/g;
/** What stands before the bytes in `uint8_t frame[5] = {`, `bytes([`, `Uint8Array.of(` or `b'\x41'`. */
const CODE_OPENING =
  /^(?:\s*[a-z_][^=]{0,200}=(?=\s*[^\s\d]))?\s*(?:(?:new )?(?:Uint8Array|Buffer|bytes|bytearray|vec|hex)[\w.!]*|h(?=')|b(?=['"](?:\\x\w\w)*['"]))?/;
/** Bytes with no separator between them. */
const GROUP = /(\\x|0x|\$)((?:(?!0x)\w)*)|((?:(?!0x)[^\s,;:._|\-–—[\](){}<>'"`‘’“”&\\$\u200b])+|\\)/gi;

/**
 * Reads hex as people type and paste it: `4188`, `41 88`, `41:88`, `0x41, 0x88`, `\x41\x88`, an array from
 * C, Python or Rust, or a dump from Wireshark, xxd or `hexdump -C`. A group with an odd number of digits is
 * refused, since a digit may be missing from either end; `0x1` alone is clear.
 */
export function parseHex(text: string): Uint8Array {
  if (text.length > MAX_HEX_CHARACTERS) {
    throw new CodecError('hex', 'TooLong', `The text is longer than ${MAX_HEX_CHARACTERS} characters`);
  }
  const source = dumpedHex(text) ?? text.replace(COMMENT, blank);
  const opening = CODE_OPENING.exec(source)![0];
  const inArray =
    (opening.trim() !== '' && !/['"]/.test(source)) || /^\s*[[{(]\s*\d+\s*,[\d\s,]+[\]})]/.test(source);
  const bytes: number[] = [];
  for (const match of source.replace(opening, blank).matchAll(GROUP)) {
    const [group, prefix, prefixed, plain] = match;
    const digits = prefixed ?? plain!;
    const fault = faultOf(digits, prefix, inArray);
    if (fault) {
      throw new CodecError('hex', 'BadHex', `"${printable(shorten(group, 24))}" ${fault}`, match.index);
    }
    for (let at = 0; at < digits.length; at += 2) bytes.push(parseInt(digits.slice(at, at + 2), 16));
  }
  return Uint8Array.from(bytes);
}

function faultOf(digits: string, prefix: string | undefined, inArray: boolean): string | undefined {
  const stray = /[^0-9a-fA-F]/u.exec(digits);
  if (stray) return `is not hex: "${printable(stray[0])}" is not one of 0-9 and a-f`;
  if (digits === '') return 'has no digits';
  if (inArray && !prefix) return 'may be decimal, since it stands in code. Write hex with 0x there';
  if (prefix === '\\x' && digits.length > 2) return 'may go on with letters rather than digits';
  if (digits.length % 2 === 0 || (prefix && digits.length === 1)) return undefined;
  return `has an odd number of digits (${digits.length}); each byte takes two`;
}

/** Spaces in place of a match, so that offsets in errors still point into the user's text. */
function blank(match: string): string {
  return ' '.repeat(match.length);
}
