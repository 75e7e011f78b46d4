/**
 * An ST address, by its first byte:
 *
 *   00 local    01-7f an index of the host cache    80 + n, then n bytes of UTF-8    ff broadcast
 */
import { encodeText, printable, shorten, strictText } from '../core/text.js';
import { stError } from './errors.js';

export type Address =
  | { type: 'local' }
  | { type: 'cached'; index: number }
  | { type: 'inline'; text: string }
  | { type: 'broadcast' };

export const MAX_HOST_INDEX = 0x7f;
const INLINE = 0x80;
const BROADCAST = 0xff;
const MAX_INLINE_BYTES = 126;

/** Decodes the address at the front of `bytes`. */
export function decodeAddress(bytes: Uint8Array): { address: Address; length: number } {
  const [first] = bytes;
  if (first === undefined) throw stError('InvalidAddress', 'The address is missing');
  if (first === 0 || first === BROADCAST) {
    return { address: { type: first ? 'broadcast' : 'local' }, length: 1 };
  }
  if (first < INLINE) return { address: { type: 'cached', index: first }, length: 1 };
  const length = 1 + first - INLINE;
  const text = length <= bytes.length ? strictText(bytes.subarray(1, length)) : undefined;
  if (text === undefined) {
    throw stError('InvalidAddress', `The address is not ${length - 1} bytes of UTF-8, as it says`);
  }
  return { address: { type: 'inline', text }, length };
}

export function encodeAddress(address: Address): Uint8Array {
  if (address.type === 'local' || address.type === 'broadcast') {
    return Uint8Array.of(address.type === 'local' ? 0 : BROADCAST);
  }
  if (address.type === 'cached') {
    if (Number.isInteger(address.index) && address.index >= 1 && address.index <= MAX_HOST_INDEX) {
      return Uint8Array.of(address.index);
    }
    throw stError(
      'InvalidAddress',
      `An index runs from 1 to ${MAX_HOST_INDEX}, so there is no #${address.index}`,
    );
  }
  const text = encodeText(address.text);
  if (text.length > MAX_INLINE_BYTES) {
    throw stError('InvalidAddress', `An address has at most ${MAX_INLINE_BYTES} bytes`);
  }
  return Uint8Array.of(INLINE + text.length, ...text);
}

/** As typed: `local`, `#3`, `broadcast` or `*`. Anything else is inline. */
export function parseAddress(typed: string): Address {
  const text = typed.trim();
  const index = /^#\s*(\d+)$/.exec(text)?.[1];
  let address: Address = index ? { type: 'cached', index: Number(index) } : { type: 'inline', text };
  if (/^local$/i.test(text)) address = { type: 'local' };
  if (/^(?:broadcast|\*)$/i.test(text)) address = { type: 'broadcast' };
  encodeAddress(address);
  return address;
}

export interface CachedHost {
  index: number;
  host: string;
  name: string;
}

/** Short indexes for up to 127 hosts. Unlike upstream's, it gives an index out again after its host is removed. */
export class HostCache {
  readonly #byIndex = new Map<number, CachedHost>();

  constructor(hosts: Iterable<CachedHost> = []) {
    for (const host of hosts) this.#byIndex.set(host.index, host);
  }

  /** The host's index, which a known host keeps. Nothing if the cache is full. */
  add(host: string, name: string): number | undefined {
    let index = this.indexOf(host);
    for (let free = 1; index === undefined && free <= MAX_HOST_INDEX; free++) {
      if (!this.#byIndex.has(free)) index = free;
    }
    if (index !== undefined) this.#byIndex.set(index, { index, host, name });
    return index;
  }

  get(index: number): CachedHost | undefined {
    return this.#byIndex.get(index);
  }

  indexOf(host: string): number | undefined {
    return [...this.#byIndex.values()].find((entry) => entry.host === host)?.index;
  }

  remove(index: number): boolean {
    return this.#byIndex.delete(index);
  }

  list(): CachedHost[] {
    return [...this.#byIndex.values()].sort((a, b) => a.index - b.index);
  }

  /** "local", the cached host, the inline text, or nothing for broadcast. Throws `UnknownHost`. */
  resolve(address: Address): string | undefined {
    if (address.type === 'inline') return address.text;
    if (address.type !== 'cached') return address.type === 'local' ? 'local' : undefined;
    const entry = this.get(address.index);
    if (!entry) throw unknownHost(`#${address.index}`);
    return entry.host;
  }
}

export function unknownHost(text: string): Error {
  return stError('UnknownHost', `No known node is "${printable(shorten(text, 40))}"`);
}
