/** IPv6 addresses and prefixes, as bytes and as text (RFC 4291, 5952). */
import { CodecError } from '../core/error.js';
import { hexCodesOf, textOf } from '../core/hex.js';
import { encodeText, printable, shorten } from '../core/text.js';

export const ADDRESS_BYTES = 16;
const COLON = 0x3a;
/** `ff02::1`, every node on the link. */
export const ALL_NODES: Uint8Array = Uint8Array.of(0xff, 2, ...new Uint8Array(13), 1);

export interface Endpoints {
  source: Uint8Array;
  destination: Uint8Array;
}

export interface Prefix {
  /** 16 bytes, with zeros after the first `length` bits. */
  address: Uint8Array;
  length: number;
}

/** The longest run of two or more zero groups becomes `::`. An embedded IPv4 address is spelt as Wireshark does. */
export function formatAddress(address: Uint8Array): string {
  return textOf(writeAddress, address);
}

/** An `AsciiWriter`. */
export function writeAddress(address: Uint8Array, target: DataView, at: number): number {
  let start = 0;
  let length = 0;
  for (let i = 0, run = 0; i < 8; i++) {
    run = groupOf(address, i) === 0 ? run + 1 : 0;
    if (run > length) start = i + 1 - (length = run);
  }
  if (start === 0 && (length === 6 || (length === 5 && groupOf(address, 5) === 0xffff))) {
    const text = encodeText(`::${length === 5 ? 'ffff:' : ''}${address.subarray(12).join('.')}`);
    for (const code of text) target.setUint8(at++, code);
    return at;
  }
  for (let i = 0; i < 8; i++) {
    if (i === start && length > 1) {
      target.setUint8(at++, COLON);
      i += length;
    }
    if (i > 0) target.setUint8(at++, COLON);
    if (i === 8) break;
    const group = groupOf(address, i);
    const zeros = (Math.clz32(group | 1) - 16) >> 2;
    target.setInt32(at, hexCodesOf(group) >> (8 * zeros), true);
    at += 4 - zeros;
  }
  return at;
}

function groupOf(address: Uint8Array, index: number): number {
  return (address[2 * index]! << 8) | address[2 * index + 1]!;
}

/** Takes brackets around it and a `%zone` after it. Throws `BadAddress`. */
export function parseAddress(text: string): Uint8Array {
  const bare = text
    .trim()
    .replace(/^\[(.*)\]$/, '$1')
    .replace(/%[\w.-]+$/, '');
  const halves = bare.length > 45 ? [] : withoutIpv4(bare).split('::');
  const [head = [], tail = []] = halves.map((half) => (half ? half.split(':') : []));
  const missing = 8 - head.length - tail.length;
  const sound =
    (halves.length === 1 ? missing === 0 : halves.length === 2 && missing > 0) &&
    [...head, ...tail].every((group) => /^[0-9a-f]{1,4}$/i.test(group));
  if (!sound) throw refusal(text, 'an IPv6 address, such as fe80::1');
  const groups = [...head, ...Array<string>(missing).fill('0'), ...tail].map((group) => parseInt(group, 16));
  return Uint8Array.from(groups.flatMap((group) => [group >> 8, group & 0xff]));
}

function withoutIpv4(text: string): string {
  return text.replace(/(?<=:)(?:\d{1,3}\.){3}\d{1,3}$/, (dotted) => {
    const [a = 0, b = 0, c = 0, d = 0] = dotted.split('.').map(Number);
    return Math.max(a, b, c, d) > 255
      ? dotted
      : `${(a * 256 + b).toString(16)}:${(c * 256 + d).toString(16)}`;
  });
}

/** The first `length` bits of `bytes`, which may be shorter than an address. */
export function createPrefix(bytes: Uint8Array, length: number): Prefix {
  const address = new Uint8Array(ADDRESS_BYTES);
  applyPrefix(address, { address: bytes, length });
  return { address, length };
}

/** Overwrites the first bits of the address that starts at `at`. */
export function applyPrefix(bytes: Uint8Array, prefix: Prefix, at = 0): void {
  for (let i = 0, bits = prefix.length; bits > 0; i++, bits -= 8) {
    const mask = maskOf(bits);
    bytes[at + i] = (bytes[at + i]! & ~mask) | ((prefix.address[i] ?? 0) & mask);
  }
}

export function hasPrefix(address: Uint8Array, prefix: Prefix): boolean {
  for (let i = 0, bits = prefix.length; bits > 0; i++, bits -= 8) {
    if ((address[i]! ^ prefix.address[i]!) & maskOf(bits)) return false;
  }
  return true;
}

function maskOf(bits: number): number {
  return bits >= 8 ? 0xff : (0xff00 >> bits) & 0xff;
}

export function formatPrefix({ address, length }: Prefix): string {
  return `${formatAddress(address)}/${length}`;
}

/** With no `/length`, it has `defaultLength` bits. Throws `BadAddress`. */
export function parsePrefix(text: string, defaultLength = 64): Prefix {
  const [address = '', length = String(defaultLength), ...more] = text.split('/');
  if (more.length > 0 || !/^\s*\d{1,3}\s*$/.test(length) || Number(length) > 128) {
    throw refusal(text, 'a prefix of up to 128 bits, such as fd00::/64');
  }
  return createPrefix(parseAddress(address), Number(length));
}

export function isMulticast(address: Uint8Array): boolean {
  return address[0] === 0xff;
}

function refusal(text: string, wanted: string): CodecError {
  return new CodecError('ipv6', 'BadAddress', `"${printable(shorten(text.trim(), 60))}" is not ${wanted}`);
}
