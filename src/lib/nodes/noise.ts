/**
 * The two handshakes of the node link, from the Noise specification (revision 34), over 25519, ChaChaPoly and SHA512:
 *
 *   NNpsk0   -> psk, e        NK   <- s  ...  -> e, es
 *            <- e, ee                         <- e, ee
 */
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { x25519 } from '@noble/curves/ed25519.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { NO_BYTES, concatBytes } from '../codecs/core/bytes.js';
import { encodeText } from '../codecs/core/text.js';

const KEY_BYTES = 32;
const HASH_BYTES = 64;

/** What a handshake leaves both sides with. */
export interface SessionKeys {
  hash: Uint8Array;
  consoleKey: Uint8Array;
  nodeKey: Uint8Array;
}

function cipher(key: Uint8Array, n: number, associated: Uint8Array): ReturnType<typeof chacha20poly1305> {
  const nonce = new Uint8Array(12);
  new DataView(nonce.buffer).setUint32(4, n, true);
  return chacha20poly1305(key, nonce, associated);
}

export function encrypt(key: Uint8Array, n: number, associated: Uint8Array, plain: Uint8Array): Uint8Array {
  return cipher(key, n, associated).encrypt(plain);
}

/** Nothing if the tag is wrong. */
export function decrypt(
  key: Uint8Array,
  n: number,
  associated: Uint8Array,
  sealed: Uint8Array,
): Uint8Array | undefined {
  return orNothing(() => cipher(key, n, associated).decrypt(sealed));
}

export function publicKeyOf(privateKey: Uint8Array): Uint8Array {
  return x25519.getPublicKey(privateKey);
}

/** The noble libraries throw for a wrong tag, and for a Diffie-Hellman result of zero. */
function orNothing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Noise's SymmetricState. It is never changed, so a message that fails to decrypt spoils nothing. */
interface State {
  readonly chainingKey: Uint8Array;
  readonly hash: Uint8Array;
  readonly key: Uint8Array;
  readonly hasPsk: boolean;
}

function derive({ chainingKey }: State, input: Uint8Array): [Uint8Array, Uint8Array, Uint8Array] {
  const output = hkdf(sha512, input, chainingKey, NO_BYTES, 3 * HASH_BYTES);
  const part = (i: number): Uint8Array => output.slice(i * HASH_BYTES, (i + 1) * HASH_BYTES);
  return [part(0), part(1), part(2)];
}

function mixHash(state: State, data: Uint8Array): State {
  return { ...state, hash: sha512(concatBytes([state.hash, data])) };
}

function mixKey(state: State, input: Uint8Array): State {
  const [chainingKey, key] = derive(state, input);
  return { ...state, chainingKey, key: key.slice(0, KEY_BYTES) };
}

function mixEphemeral(state: State, publicKey: Uint8Array): State {
  return state.hasPsk ? mixKey(mixHash(state, publicKey), publicKey) : mixHash(state, publicKey);
}

/** What both sides know beforehand: a shared key for NNpsk0, or the node's public key for NK. */
export type Premise = { prologue: Uint8Array } & ({ psk: Uint8Array } | { nodeKey: Uint8Array });

function begin(premise: Premise): State {
  const hasPsk = 'psk' in premise;
  const name = new Uint8Array(HASH_BYTES);
  name.set(encodeText(`Noise_${hasPsk ? 'NNpsk0' : 'NK'}_25519_ChaChaPoly_SHA512`));
  const state = mixHash({ chainingKey: name, hash: name, key: NO_BYTES, hasPsk }, premise.prologue);
  if (!hasPsk) return mixHash(state, premise.nodeKey);
  const [chainingKey, hashed, key] = derive(state, premise.psk);
  return mixHash({ ...state, chainingKey, key: key.slice(0, KEY_BYTES) }, hashed);
}

/** A message is an ephemeral key and a payload. Each has a new key, so its nonce is 0. */
function write(
  before: State,
  ephemeral: Uint8Array,
  theirKey: Uint8Array | undefined,
  payload: Uint8Array,
): [Uint8Array, State] {
  const publicKey = publicKeyOf(ephemeral);
  let state = mixEphemeral(before, publicKey);
  if (theirKey) state = mixKey(state, x25519.getSharedSecret(ephemeral, theirKey));
  const sealed = encrypt(state.key, 0, state.hash, payload);
  return [concatBytes([publicKey, sealed]), mixHash(state, sealed)];
}

function read(before: State, ownKey: Uint8Array | undefined, message: Uint8Array): [Uint8Array, State] {
  const [publicKey, sealed] = [message.subarray(0, KEY_BYTES), message.subarray(KEY_BYTES)];
  let state = mixEphemeral(before, publicKey);
  if (ownKey) state = mixKey(state, x25519.getSharedSecret(ownKey, publicKey));
  return [cipher(state.key, 0, state.hash).decrypt(sealed), mixHash(state, sealed)];
}

function split(state: State): SessionKeys {
  const [first, second] = derive(state, NO_BYTES);
  return { hash: state.hash, consoleKey: first.slice(0, KEY_BYTES), nodeKey: second.slice(0, KEY_BYTES) };
}

export interface Initiation {
  message: Uint8Array;
  /** Nothing for an answer that is not the node's; another may then be tried. */
  finish(answer: Uint8Array): { payload: Uint8Array; keys: SessionKeys } | undefined;
}

/** The console's side. Nothing if the node's key is of low order. */
export function initiate(
  premise: Premise,
  ephemeral: Uint8Array,
  payload: Uint8Array,
): Initiation | undefined {
  return orNothing(() => {
    const [message, state] = write(
      begin(premise),
      ephemeral,
      'nodeKey' in premise ? premise.nodeKey : undefined,
      payload,
    );
    const finish: Initiation['finish'] = (answer) =>
      orNothing(() => {
        const [received, last] = read(state, ephemeral, answer);
        return { payload: received, keys: split(last) };
      });
    return { message, finish };
  });
}

export interface Response {
  payload: Uint8Array;
  answer(ephemeral: Uint8Array, payload: Uint8Array): { message: Uint8Array; keys: SessionKeys } | undefined;
}

/** The node's side. `privateKey` is the node's own, for NK. Nothing if the message does not decrypt. */
export function respond(premise: Premise, privateKey: Uint8Array, message: Uint8Array): Response | undefined {
  return orNothing(() => {
    const [payload, state] = read(begin(premise), 'nodeKey' in premise ? privateKey : undefined, message);
    const answer: Response['answer'] = (ephemeral, own) =>
      orNothing(() => {
        const [written, last] = write(state, ephemeral, message.subarray(0, KEY_BYTES), own);
        return { message: written, keys: split(last) };
      });
    return { payload, answer };
  });
}
