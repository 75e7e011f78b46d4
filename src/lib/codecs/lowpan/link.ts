/** How IPv6 addresses follow from MAC addresses (RFC 4944, 6; RFC 6282, 3.2.2). */
import { concatBytes, copyBytes, startsWith } from '../core/bytes.js';
import { putInt32, putUint64, uint64At } from '../core/uint64.js';
import { type Prefix, isMulticast } from '../ipv6/address.js';
import { type Address, BROADCAST } from '../wpan/addressing.js';

/** The two ends as 6LoWPAN sees them: those of a mesh header, or else those of the MAC header. */
export interface Link {
  source?: Address;
  destination?: Address;
}

/** Prefixes by context id, from 0 to 15. A Map will do. */
export interface Contexts {
  get(id: number): Prefix | undefined;
}

export const NO_CONTEXTS: Contexts = new Map();
export const LINK_LOCAL: Uint8Array = Uint8Array.of(0xfe, 0x80, 0, 0, 0, 0, 0, 0);
const scratchBytes: Uint8Array = new Uint8Array(8);
const UNIVERSAL_BIT = 2;

export function interfaceIdOf(address: Address): Uint8Array {
  const id = new Uint8Array(8);
  putInterfaceId(address, id, 0);
  return id;
}

/** What an interface id follows from: a MAC address, or bytes that end in it. */
export type IdSource = Address | Uint8Array;

export function putInterfaceId(source: IdSource, target: Uint8Array, at: number): void {
  if (typeof source === 'object') return copyBytes(source, source.length - 8, source.length, target, at);
  if (typeof source === 'bigint') {
    putUint64(source, target, at, false);
    target[at]! ^= UNIVERSAL_BIT;
  } else {
    putInt32(0xff, target, at, false);
    putInt32(0xfe000000 | source, target, at + 4, false);
  }
}

export function linkLocalOf(address: Address): Uint8Array {
  return concatBytes([LINK_LOCAL, interfaceIdOf(address)]);
}

/** The extended address that an IPv6 address would have been made from. */
export function extendedAddressOf(address: Uint8Array): bigint {
  return extendedAddressAt(address, 0);
}

export function extendedAddressAt(bytes: Uint8Array, start: number): bigint {
  copyBytes(bytes, start + 8, start + 16, scratchBytes, 0);
  scratchBytes[0]! ^= UNIVERSAL_BIT;
  return uint64At(scratchBytes, 0, false);
}

/** Where to send a frame for this address, if the node made it from a MAC address. Multicast goes to all. */
export function macAddressOf(address: Uint8Array): Address {
  if (isMulticast(address)) return BROADCAST;
  const isShort = startsWith(address.subarray(8), [0, 0, 0, 0xff, 0xfe, 0]);
  return isShort ? (address[14]! << 8) | address[15]! : extendedAddressOf(address);
}
