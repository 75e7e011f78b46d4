/** Operators' Ed25519 keys. */
import * as ed25519 from '@noble/ed25519';
import { sha512 } from '@noble/hashes/sha2.js';
import { toBase32 } from './base32.js';

ed25519.hashes.sha512 = sha512;

export interface Identity {
  seed: Uint8Array;
  publicKey: Uint8Array;
  /** From another browser's back-up. That browser may still use it, so it is never retired from here. */
  borrowed?: boolean;
}

export function identityOf(seed: Uint8Array): Identity {
  return { seed, publicKey: ed25519.getPublicKey(seed) };
}

export function sign(message: Uint8Array, { seed }: Identity): Uint8Array {
  return ed25519.sign(message, seed);
}

/** Strictly by RFC 8032. The library's default accepts a trivial signature under the identity point. */
export function verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean {
  return ed25519.verify(signature, message, publicKey, { zip215: false });
}

/** Whether the bytes are a point of full order. */
export function isOperatorKey(publicKey: Uint8Array): boolean {
  try {
    const point = ed25519.Point.fromBytes(publicKey, false);
    return !point.isSmallOrder() && point.isTorsionFree();
  } catch {
    return false;
  }
}

/** For comparing a key of an operator or a node by eye: the first 100 bits of its SHA-512. */
export function fingerprintOf(publicKey: Uint8Array): string {
  return toBase32(sha512(publicKey), 20);
}
