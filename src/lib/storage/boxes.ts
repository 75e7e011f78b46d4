/** Encryption at rest: XChaCha20-Poly1305 with a random nonce in front, and scrypt for passphrases. */
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { managedNonce } from '@noble/ciphers/utils.js';
import { scrypt } from '@noble/hashes/scrypt.js';
import { encodeText } from '../codecs/core/text.js';

/** `name` is authenticated, so a box cannot be passed off as another. */
export function seal(key: Uint8Array, name: string, plain: Uint8Array): Uint8Array {
  return managedNonce(xchacha20poly1305)(key, encodeText(name)).encrypt(plain);
}

/** Nothing for a wrong key, a wrong name or a damaged box. */
export function open(key: Uint8Array, name: string, box: Uint8Array): Uint8Array | undefined {
  try {
    return managedNonce(xchacha20poly1305)(key, encodeText(name)).decrypt(box);
  } catch {
    return undefined;
  }
}

/** The cost is stored with what it protects, so that it can be raised. */
export interface KdfParams {
  salt: Uint8Array;
  /** scrypt's N is 2 to this power. r is 8, and p is 1. */
  logCost: number;
}

/** 128 MiB, as OWASP advises. */
export const LOG_COST = 17;
export const MAX_LOG_COST = 19;
export const SALT_BYTES = 16;

/** Turns a passphrase into a key. It takes a second or so, which is why it is passed in. */
export type DeriveKey = (passphrase: string, params: KdfParams) => Promise<Uint8Array>;

/** Normalised, since keyboards differ in how they make an accented letter. */
export function deriveKeySync(passphrase: string, { salt, logCost }: KdfParams): Uint8Array {
  return scrypt(encodeText(passphrase.normalize('NFKC')), salt, { N: 2 ** logCost, r: 8, p: 1, dkLen: 32 });
}
