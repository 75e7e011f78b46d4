/** Keys, contexts and addresses as people type and paste them. No error quotes a key. */
import { KEY_BYTES } from '../../codecs/core/ccm.js';
import { attempt } from '../../codecs/core/error.js';
import { hexNumber } from '../../codecs/core/hex.js';
import { count, encodeText } from '../../codecs/core/text.js';
import { CodecError, ipv6, parseHex, thread, wpan } from '../../codecs/index.js';
import type { AddressPair, NetworkKey } from './hints.js';

const MAX_CHARACTERS = 10_000;
/** What a terminal or a configuration file has around the value. */
const SURROUNDINGS =
  /^.*\b(?:dataset (?:active|tlvs)(?: -x)?|networkkey|masterkey)\s*$|^\s*(?:Done|>|\S+[$>])\s*$/gim;
const LABEL =
  /^(?:.*\b(?:dataset set active|networkkey|masterkey)\s+|[{\s"']*[a-z][\w .-]*(?:key|dataset|tlvs)\w*["']?\s*[:=]\s*)/i;

const refusal = (message: string): CodecError => new CodecError('key', 'BadKey', message);

/** Hex in any spelling, a list of decimal bytes, base64, 16 characters of text, or a Thread dataset as hex or as printed. */
export function parseKey(pasted: string): Omit<NetworkKey, 'label'> {
  if (pasted.length > MAX_CHARACTERS) throw refusal('This is too long to be a key or a dataset');
  const printed = printedDataset(pasted);
  if (printed) return printed;
  const text = pasted
    .replace(SURROUNDINGS, '')
    .trim()
    .replace(LABEL, '')
    .replace(/(?<=[\]"'])[\s,}]+$/, '');
  const bytes = decimalBytes(text) ?? spelledBytes(text);
  if (bytes.length === KEY_BYTES) return { key: bytes };

  const decoded = bytes.length > KEY_BYTES + 1 ? attempt(() => thread.decodeDataset(bytes)) : undefined;
  if (decoded && !(decoded instanceof CodecError) && decoded.networkKey) {
    const { networkKey, name, channel, pan, meshLocalPrefix } = decoded;
    return { key: networkKey.slice(), dataset: { name, channel, pan, meshLocalPrefix } };
  }
  const size = `A key has ${KEY_BYTES} bytes, and this has ${bytes.length}`;
  if (!decoded) throw refusal(text.length === KEY_BYTES ? `${size}. If it is text, put it in quotes` : size);
  throw refusal(
    `${size}. As a Thread dataset, it ${decoded instanceof CodecError ? 'is cut short or damaged' : 'holds no network key'}`,
  );
}

/** As `dataset active` prints it. */
function printedDataset(text: string): Omit<NetworkKey, 'label'> | undefined {
  const line = (name: string): string | undefined =>
    new RegExp(`^[ \\t]*${name}:[ \\t]*(\\S.*?)\\s*$`, 'im').exec(text)?.[1];
  const [key, prefix, pan, channel] = [
    '(?:Network|Master) Key',
    'Mesh Local Prefix',
    'PAN ID',
    'Channel',
  ].map(line);
  if (!key || !prefix) return undefined;
  const number = (spelt?: string): number | undefined =>
    Number.isInteger(Number(spelt)) ? Number(spelt) : undefined;
  const dataset = {
    name: line('Network Name'),
    channel: number(channel),
    pan: number(pan),
    meshLocalPrefix: ipv6.parsePrefix(prefix),
  };
  return { key: parseKey(key).key, dataset };
}

/** Zigbee2MQTT and ZHA write a key as a list of numbers, in brackets or one to a line. */
function decimalBytes(text: string): Uint8Array | undefined {
  const numbers = /^[\s\d,[\]{}()-]+$/.test(text) ? (text.match(/\d+/g) ?? []) : [];
  if (numbers.length < 8 || numbers.some((number) => number.length > 3)) return undefined;
  const mayBeHex = numbers.every((number) => number.length === 2);
  if (mayBeHex && (numbers.some((number) => number.startsWith('0')) || !/^[[{(-]|,/.test(text))) {
    return undefined;
  }
  if (mayBeHex && !/^[[-]/.test(text)) {
    throw refusal(
      'These numbers may be decimal or hex. Put decimal ones in [ ], or write hex without commas',
    );
  }
  if (numbers.some((number) => Number(number) > 0xff)) throw refusal('A number in this list is above 255');
  return Uint8Array.from(numbers, Number);
}

function spelledBytes(text: string): Uint8Array {
  const bare = text.replace(/^["'“‘](.*)["'”’]$/s, '$1');
  // A terminal may have wrapped it in the middle of a byte.
  const hex = attempt(() => parseHex(bare.replace(/(?<=[\da-f]{3})\r?\n/gi, '')));
  if (!(hex instanceof CodecError) && (bare === text || bare.length !== KEY_BYTES)) return hex;
  if (/^[\x20-\x7e]{16}$/.test(bare)) return encodeText(bare);
  if (/^[a-z\d+/]{22}==$/i.test(bare)) return Uint8Array.from(atob(bare), (char) => char.charCodeAt(0));
  const digits = bare.replace(/[\s:-]|0x/gi, '');
  throw refusal(
    /^[\da-f]+$/i.test(digits)
      ? `A key has ${2 * KEY_BYTES} hex digits in pairs, and this has ${count(digits.length, 'digit')}`
      : 'This is no key: it is not hex, a list of numbers, base64 or 16 characters of text',
  );
}

/** `N=PREFIX`. A prefix with no length has 64 bits. */
export function parseContext(text: string): [id: number, prefix: ipv6.Prefix] {
  const [, id, prefix] = /^\s*(\d+)\s*=(.*)$/.exec(text) ?? [];
  if (prefix === undefined || Number(id) > 15) {
    throw new CodecError(
      '6lowpan',
      'BadContext',
      'A context is a number from 0 to 15, "=" and a prefix, such as 0=fd00::/64',
    );
  }
  return [Number(id), ipv6.parsePrefix(prefix)];
}

export function formatContext([id, prefix]: [number, ipv6.Prefix]): string {
  return `${id}=${ipv6.formatPrefix(prefix)}`;
}

/** `SHORT=EXTENDED` in hex, with `PAN/` before it if it holds for one PAN alone. */
export function parseAddressPair(text: string): AddressPair {
  const [, pan, short, long = ''] =
    /^\s*(?:(?:0x)?([\da-f]{1,4})\s*\/\s*)?(?:0x)?([\da-f]{1,4})\s*=\s*(?:0x)?(.*)$/i.exec(text) ?? [];
  const digits = long.replace(/[\s:.-]/g, '');
  if (short === undefined || !/^[\da-f]{16}$/i.test(digits)) {
    throw new CodecError(
      'wpan',
      'BadAddress',
      'Give a short address, "=" and an extended one, such as 0x5c01=c2:28:12:d8:1c:df:9f:2c',
    );
  }
  return {
    pan: pan === undefined ? undefined : parseInt(pan, 16),
    short: parseInt(short, 16),
    extended: BigInt(`0x${digits}`),
  };
}

export function formatAddressPair({ pan, short, extended }: AddressPair): string {
  return `${pan === undefined ? '' : `${hexNumber(pan, 4)}/`}${wpan.formatAddress(short)}=${wpan.formatAddress(extended)}`;
}

export function parseKeySequence(text: string): number {
  if (/^\s*(?:\d+|0x[\da-f]+)\s*$/i.test(text) && Number(text) <= 0xffffffff) return Number(text);
  throw new CodecError('thread', 'BadSequence', 'A key sequence is a whole number from 0 to 4294967295');
}
