/** CCM* (IEEE 802.15.4-2015, Annex B) on noble's AES-128: a 13-byte nonce, and a MIC of 0, 4, 8 or 16 bytes. */
import { unsafe as aes } from '@noble/ciphers/aes.js';
import { equalBytes } from './bytes.js';
import { CodecError } from './error.js';

export const KEY_BYTES = 16;
const BLOCK_BYTES = 16;
const LENGTH_FIELD_FLAG = 0x01;
const HAS_ASSOCIATED = 0x40;

export interface CcmInput {
  key: Uint8Array;
  nonce: Uint8Array;
  /** Authenticated, and left clear. */
  associated: Uint8Array;
  micBytes: number;
}

/** The ciphertext, and then the MIC. */
export function sealCcm(input: CcmInput, plain: Uint8Array): Uint8Array {
  const schedule = scheduleOf(input.key);
  const sealed = new Uint8Array(plain.length + input.micBytes);
  sealed.set(plain);
  applyKeyStream(schedule, input.nonce, sealed.subarray(0, plain.length), 1);
  sealed.set(computeMic(schedule, input, plain), plain.length);
  return sealed;
}

/** Nothing if the MIC is wrong. With no MIC, any key seems to fit. */
export function openCcm(input: CcmInput, sealed: Uint8Array): Uint8Array | undefined {
  const length = sealed.length - input.micBytes;
  if (length < 0) return undefined;
  const schedule = scheduleOf(input.key);
  const plain = new Uint8Array(sealed.subarray(0, length));
  applyKeyStream(schedule, input.nonce, plain, 1);
  const mic = computeMic(schedule, input, plain);
  return mic.reduce((differing, byte, i) => differing | (byte ^ sealed[length + i]!), 0) ? undefined : plain;
}

/** With a copy of the key, in case its bytes have changed since. */
const schedules = new WeakMap<Uint8Array, { key: Uint8Array; schedule: Uint32Array }>();

function scheduleOf(key: Uint8Array): Uint32Array {
  const known = schedules.get(key);
  if (known && equalBytes(known.key, key)) return known.schedule;
  if (key.length !== KEY_BYTES) {
    throw new CodecError('ccm', 'BadKey', `A key has ${KEY_BYTES} bytes, not ${key.length}`);
  }
  const schedule = aes.expandKeyLE(key);
  schedules.set(key, { key: new Uint8Array(key), schedule });
  return schedule;
}

const block: Uint8Array = new Uint8Array(BLOCK_BYTES);
const words: DataView = new DataView(block.buffer);

/** noble's own `encryptBlock` makes a view for each block, which takes as long as the cipher. */
function encryptBlock(schedule: Uint32Array): void {
  const word = (at: number): number => words.getInt32(at, true);
  const { s0, s1, s2, s3 } = aes.encrypt(schedule, word(0), word(4), word(8), word(12));
  words.setInt32(0, s0, true);
  words.setInt32(4, s1, true);
  words.setInt32(8, s2, true);
  words.setInt32(12, s3, true);
}

function encryptNonceBlock(schedule: Uint32Array, flags: number, nonce: Uint8Array, number: number): void {
  block[0] = flags;
  block.set(nonce, 1);
  block[14] = number >> 8;
  block[15] = number;
  encryptBlock(schedule);
}

function applyKeyStream(schedule: Uint32Array, nonce: Uint8Array, bytes: Uint8Array, counter: number): void {
  for (let at = 0; at < bytes.length; at++) {
    if (at % BLOCK_BYTES === 0) encryptNonceBlock(schedule, LENGTH_FIELD_FLAG, nonce, counter++);
    bytes[at]! ^= block[at % BLOCK_BYTES]!;
  }
}

function computeMic(
  schedule: Uint32Array,
  { nonce, associated, micBytes }: CcmInput,
  plain: Uint8Array,
): Uint8Array {
  const flags =
    (associated.length > 0 ? HAS_ASSOCIATED : 0) | (((micBytes - 2) / 2) << 3) | LENGTH_FIELD_FLAG;
  encryptNonceBlock(schedule, flags, nonce, plain.length);
  if (associated.length > 0) {
    block[0]! ^= associated.length >> 8;
    block[1]! ^= associated.length;
    absorb(schedule, associated, 2);
  }
  absorb(schedule, plain, 0);
  const mic = block.slice(0, micBytes);
  applyKeyStream(schedule, nonce, mic, 0);
  return mic;
}

/** CBC-MAC, with zeros up to the end of the last block. */
function absorb(schedule: Uint32Array, bytes: Uint8Array, used: number): void {
  for (let at = 0; at < bytes.length; at++) {
    block[used++ % BLOCK_BYTES]! ^= bytes[at]!;
    if (used % BLOCK_BYTES === 0 || at + 1 === bytes.length) encryptBlock(schedule);
  }
}
