/** Thread's keys: HMAC-SHA-256 under the network key, of the key sequence and "Thread". */
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { parseHex } from '../core/hex.js';
import { encodeText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import type { Keying } from '../wpan/protection.js';
import type { AuxiliaryHeader } from '../wpan/security.js';

export interface Keys {
  mle: Uint8Array;
  mac: Uint8Array;
}

export function deriveKeys(networkKey: Uint8Array, sequence: number): Keys {
  const input = new ByteWriter('thread').uintBE(4, sequence, 'The key sequence').bytes(encodeText('Thread'));
  const hash = hmac(sha256, networkKey, input.written());
  return { mle: hash.slice(0, 16), mac: hash.slice(16) };
}

/** All that a MAC frame says of its key sequence. */
export function keyIndexOf(sequence: number): number {
  return (sequence % 128) + 1;
}

/** Every Thread network secures the frames of MLE Announce with this public key and address. */
export const ANNOUNCE_KEYING: Keying = {
  key: parseHex('78581686fdb4580fb092546aecbd1566'),
  sender: 0x3506feb823d48712n,
};

export function usesAnnounceKey({ keyIdMode, keyIndex, keySource }: AuxiliaryHeader): boolean {
  return keyIdMode === 2 && keyIndex === 0xff && keySource!.every((byte) => byte === 0xff);
}
