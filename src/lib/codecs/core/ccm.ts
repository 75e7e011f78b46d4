/**
 * CCM (RFC 3610) on noble's AES-128, and CCM* (IEEE 802.15.4-2015, Annex B), which also allows no MIC. The MIC is the
 * CBC-MAC of these blocks, encrypted under counter 0. The counters from 1 encrypt the text.
 *
 *   | flags | nonce | length of the text |  | length, associated data, zeros |  | text, zeros |
 */
import { unsafe as aes } from '@noble/ciphers/aes.js';
import { copyBytes, equalBytes, sharedBytes } from './bytes.js';
import { CodecError, checkRange } from './error.js';

export const KEY_BYTES = 16;
const BLOCK_BYTES = 16;
const NONCE_BYTES = { least: 7, most: 13 } as const;
const HAS_ASSOCIATED = 0x40;
/** From here on, the length of the associated data takes `ff fe` and four bytes. */
const LONG_ASSOCIATED = 0xff00;

/** It has ranges in place of views, since making a view costs as much as half a block of AES. */
export interface CcmMessage {
  nonce: Uint8Array;
  /** 0, or an even number from 4 to 16. */
  micBytes: number;
  /** Authenticated, and left clear. */
  associated: Uint8Array;
  associatedStart: number;
  associatedEnd: number;
  /** The text to seal; or the ciphertext to open, and then its MIC. */
  body: Uint8Array;
  bodyStart: number;
  bodyEnd: number;
}

/** A key that is ready for many messages. */
export class CcmKey {
  readonly #schedule: Uint32Array;

  constructor(key: Uint8Array) {
    if (key.length !== KEY_BYTES) {
      throw new CodecError('ccm', 'BadKey', `A key has ${KEY_BYTES} bytes, not ${key.length}`);
    }
    this.#schedule = aes.expandKeyLE(key);
  }

  /** For callers that hold a key as bytes, and use it again and again. */
  static of(key: Uint8Array): CcmKey {
    const known = ready.get(key);
    if (known && equalBytes(known.bytes, key)) return known.key;
    const made = new CcmKey(key);
    ready.set(key, { bytes: new Uint8Array(key), key: made });
    return made;
  }

  /** The ciphertext, and then the MIC. */
  seal(message: CcmMessage): Uint8Array {
    const length = message.bodyEnd - message.bodyStart;
    const at = layOut(message, length);
    computeMic(this.#schedule, message, at, length);
    applyKeyStream(this.#schedule, at, length);
    const sealed = new Uint8Array(length + message.micBytes);
    copyBytes(blocks, at, at + length, sealed, 0);
    copyBytes(mic, 0, message.micBytes, sealed, length);
    return sealed;
  }

  /**
   * The text, in shared bytes. Nothing if the MIC is wrong; with no MIC, any key seems to fit. `verified` says that this
   * key has opened this very message before, which spares two thirds of the work.
   */
  open(message: CcmMessage, verified = false): Uint8Array | undefined {
    const { body, bodyStart, bodyEnd, micBytes } = message;
    const length = bodyEnd - bodyStart - micBytes;
    if (length < 0) return undefined;
    const at = layOut(message, length);
    applyKeyStream(this.#schedule, at, length);
    if (!verified && micBytes > 0) {
      computeMic(this.#schedule, message, at, length);
      let differing = 0;
      for (let i = 0; i < micBytes; i++) differing |= mic[i]! ^ body[bodyStart + length + i]!;
      if (differing) return undefined;
    }
    const plain = sharedBytes(length);
    copyBytes(blocks, at, at + length, plain, 0);
    return plain;
  }
}

/** With a copy of the key, in case its bytes have changed since. */
const ready = new WeakMap<Uint8Array, { bytes: Uint8Array; key: CcmKey }>();

export interface CcmInput extends Pick<CcmMessage, 'nonce' | 'associated' | 'micBytes'> {
  key: Uint8Array;
}

export function sealCcm(input: CcmInput, plain: Uint8Array): Uint8Array {
  return CcmKey.of(input.key).seal(messageOf(input, plain));
}

export function openCcm(input: CcmInput, sealed: Uint8Array): Uint8Array | undefined {
  return CcmKey.of(input.key).open(messageOf(input, sealed))?.slice();
}

function messageOf({ nonce, micBytes, associated }: CcmInput, body: Uint8Array): CcmMessage {
  const [associatedEnd, bodyEnd] = [associated.length, body.length];
  return { nonce, micBytes, associated, associatedStart: 0, associatedEnd, body, bodyStart: 0, bodyEnd };
}

/** The message at hand: counter block 0, then room for the associated data, then the text. */
let blocks = new Uint8Array(4096);
let words = new DataView(blocks.buffer);
const mic = new Uint8Array(BLOCK_BYTES);
const micWords = new DataView(mic.buffer);

const padded = (length: number): number => (length + BLOCK_BYTES - 1) & -BLOCK_BYTES;

/** Returns where the text starts in `blocks`. */
function layOut(message: CcmMessage, length: number): number {
  const { nonce, micBytes, associatedStart, associatedEnd, body, bodyStart } = message;
  if (nonce.length < NONCE_BYTES.least || nonce.length > NONCE_BYTES.most) {
    const text = `A nonce has ${NONCE_BYTES.least} to ${NONCE_BYTES.most} bytes, not ${nonce.length}`;
    throw new CodecError('ccm', 'BadNonce', text);
  }
  if (micBytes !== 0 && (micBytes < 4 || micBytes > BLOCK_BYTES || micBytes % 2 !== 0)) {
    throw new CodecError('ccm', 'BadMicLength', `CCM has no MIC of ${micBytes} bytes`);
  }
  const counterBytes = BLOCK_BYTES - 1 - nonce.length;
  if (length > 0xffff) checkRange('ccm', 'The length of the text', length, 0, 256 ** counterBytes - 1);
  const associated = associatedEnd - associatedStart;
  const at = BLOCK_BYTES + (associated && padded(associated + (associated < LONG_ASSOCIATED ? 2 : 6)));
  if (at + padded(length) > blocks.length) {
    words = new DataView((blocks = new Uint8Array(at + padded(length))).buffer);
  }

  clearBlock(0);
  blocks[0] = counterBytes - 1;
  copyBytes(nonce, 0, nonce.length, blocks, 1);
  copyBytes(body, bodyStart, bodyStart + length, blocks, at);
  return at;
}

function clearBlock(at: number): void {
  words.setFloat64(at, 0);
  words.setFloat64(at + 8, 0);
}

/** A big-endian count as it stands in the last little-endian word of a block. */
function lastWordOf(count: number): number {
  return (count << 24) | ((count & 0xff00) << 8) | ((count >>> 8) & 0xff00) | (count >>> 24);
}

function applyKeyStream(schedule: Uint32Array, start: number, length: number): void {
  const view = words;
  const [a, b, c, d] = [
    view.getInt32(0, true),
    view.getInt32(4, true),
    view.getInt32(8, true),
    view.getInt32(12, true),
  ];
  for (let at = start, counter = 1; at < start + length; at += BLOCK_BYTES, counter++) {
    const { s0, s1, s2, s3 } = aes.encrypt(schedule, a, b, c, d | lastWordOf(counter));
    view.setInt32(at, view.getInt32(at, true) ^ s0, true);
    view.setInt32(at + 4, view.getInt32(at + 4, true) ^ s1, true);
    view.setInt32(at + 8, view.getInt32(at + 8, true) ^ s2, true);
    view.setInt32(at + 12, view.getInt32(at + 12, true) ^ s3, true);
  }
}

/** Of the clear text at `start`, into `mic`. */
function computeMic(schedule: Uint32Array, message: CcmMessage, start: number, length: number): void {
  const { associated, associatedStart, associatedEnd, micBytes } = message;
  const view = words;
  const associatedLength = associatedEnd - associatedStart;
  if (associatedLength > 0) {
    const isLong = associatedLength >= LONG_ASSOCIATED;
    clearBlock(start - BLOCK_BYTES);
    view.setUint16(BLOCK_BYTES, isLong ? 0xfffe : associatedLength);
    if (isLong) view.setUint32(BLOCK_BYTES + 2, associatedLength);
    copyBytes(associated, associatedStart, associatedEnd, blocks, BLOCK_BYTES + (isLong ? 6 : 2));
  }
  const end = start + padded(length);
  for (let at = start + length; at < end; at++) blocks[at] = 0;

  // The first block is counter block 0, with more flags, and with the length for its counter.
  let a = (associatedLength > 0 ? HAS_ASSOCIATED : 0) | (micBytes && (micBytes - 2) << 2);
  let b = 0;
  let c = 0;
  let d = lastWordOf(length);
  for (let at = 0; at < end; at += BLOCK_BYTES) {
    a ^= view.getInt32(at, true);
    b ^= view.getInt32(at + 4, true);
    c ^= view.getInt32(at + 8, true);
    d ^= view.getInt32(at + 12, true);
    ({ s0: a, s1: b, s2: c, s3: d } = aes.encrypt(schedule, a, b, c, d));
  }
  const word = (at: number): number => view.getInt32(at, true);
  const { s0, s1, s2, s3 } = aes.encrypt(schedule, word(0), word(4), word(8), word(12));
  micWords.setInt32(0, a ^ s0, true);
  micWords.setInt32(4, b ^ s1, true);
  micWords.setInt32(8, c ^ s2, true);
  micWords.setInt32(12, d ^ s3, true);
}
