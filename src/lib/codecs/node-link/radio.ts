/**
 * The 802.15.4 carrier. Its addresses say all that it takes to reach a node, and hold no secret:
 *
 *   wpan:CHANNEL/PAN/MAC ADDRESS[/KEY ID]      such as wpan:15/fd01/02fd000000000031
 */
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes } from '../core/bytes.js';
import { hexNumber, toHex } from '../core/hex.js';
import { encodeText } from '../core/text.js';
import type { Address } from '../wpan/addressing.js';

export const UDP_PORT = 61617;
export const NETWORK_KEY_BYTES = 16;
/** How frames are secured under `radio.key`. */
export const MAC_SECURITY = { level: 5, keyIdMode: 1, keyIndex: 1 } as const;
export const NEW_NODE_TUNING: Tuning = { channel: 15, pan: 0xfd01 };
/** The key id of a node that is known to have a key, and no more. */
export const UNKNOWN_KEY = 'unknown';

export interface Tuning {
  channel: number;
  pan: number;
}

export interface RadioPlace extends Tuning {
  mac: Address;
  /** Absent if its frames are not secured. */
  keyId?: string;
}

/** Names a key without giving it away. Nodes that share a key share its id, in every browser. */
export function keyIdOf(key: Uint8Array): string {
  return toHex(sha512(concatBytes([encodeText('framedeck/1 network key'), key])).subarray(0, 8));
}

export function newNodePlace(nodeId: string): RadioPlace {
  return { ...NEW_NODE_TUNING, mac: BigInt(`0x${nodeId}`) };
}

export function radioAddress({ channel, pan, mac, keyId }: RadioPlace): string {
  const digits = (value: Address): string => hexNumber(value, typeof value === 'number' ? 4 : 16).slice(2);
  return `wpan:${channel}/${digits(pan)}/${digits(mac)}${keyId ? `/${keyId}` : ''}`;
}

export function radioPlaceOf(address: string): RadioPlace | undefined {
  const [, channel, pan = '', mac = '', keyId] =
    /^wpan:(\d{1,3})\/([\da-f]{4})\/([\da-f]{4}|[\da-f]{16})(?:\/([\da-f]{16}|unknown))?$/.exec(address) ??
    [];
  if (channel === undefined) return undefined;
  return {
    channel: Number(channel),
    pan: parseInt(pan, 16),
    mac: mac.length === 4 ? parseInt(mac, 16) : BigInt(`0x${mac}`),
    keyId,
  };
}

export function describeTuning({ channel, pan }: Tuning): string {
  return `channel ${channel}, PAN ${hexNumber(pan, 4)}`;
}

/** Any carrier's address, for a person. */
export function describeAddress(address: string): string {
  const place = radioPlaceOf(address);
  return place ? `${describeTuning(place)}${place.keyId ? ', secured' : ''}` : address;
}
