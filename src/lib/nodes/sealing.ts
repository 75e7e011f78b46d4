/** What the node link derives, encrypts and signs, for both sides. See docs/node-link.md. */
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes } from '../codecs/core/bytes.js';
import { encodeText } from '../codecs/core/text.js';
import { nodeLink, parseHex, st } from '../codecs/index.js';
import { levelByte } from '../codecs/st/auth.js';
import { type Identity, sign, verify } from './identity.js';
import { type Premise, type SessionKeys, decrypt, encrypt } from './noise.js';

export interface Request {
  level: 1 | 2 | 3;
  verb: number;
  body: Uint8Array;
}

const labelled = (label: string, ...parts: Uint8Array[]): Uint8Array =>
  concatBytes([encodeText(label), ...parts]);

export function pairingPremise(nodeId: string, setupCode: Uint8Array): Premise {
  return {
    prologue: labelled('framedeck/1', parseHex(nodeId)),
    psk: sha512(labelled('framedeck/1 setup', setupCode)).slice(0, 32),
  };
}

export function sessionPremise(nodeId: string, nodeKey: Uint8Array): Premise {
  return { prologue: labelled('framedeck/1', parseHex(nodeId)), nodeKey };
}

export function sessionIdOf({ hash }: SessionKeys): Uint8Array {
  return hash.subarray(0, st.SESSION_ID_BYTES);
}

function associatedData(keys: SessionKeys, level: st.Level, verb: number): Uint8Array {
  return Uint8Array.of(levelByte({ signed: true, level }), ...sessionIdOf(keys), verb);
}

function signedData(
  keys: SessionKeys,
  level: st.Level,
  verb: number,
  n: number,
  sealed: Uint8Array,
): Uint8Array {
  return labelled(
    'framedeck/1 request',
    keys.hash,
    Uint8Array.of(levelByte({ signed: true, level }), verb),
    nodeLink.encodeU32(n),
    sealed,
  );
}

/** The one place where a command is signed. `n` must never have been used with these keys. */
export function sealRequest(
  keys: SessionKeys,
  identity: Identity,
  n: number,
  { level, verb, body }: Request,
): nodeLink.Message {
  const sealed = encrypt(keys.consoleKey, n, associatedData(keys, level, verb), body);
  const signature = sign(signedData(keys, level, verb, n, sealed), identity);
  return {
    kind: 'request',
    block: { signed: true, level, sessionId: sessionIdOf(keys), signature },
    verb,
    n,
    sealed,
  };
}

/** The body, if both tag and signature hold. */
export function openRequest(
  keys: SessionKeys,
  operatorKey: Uint8Array,
  { block, verb, n, sealed }: nodeLink.SealedRequest,
): Uint8Array | undefined {
  const body = decrypt(keys.consoleKey, n, associatedData(keys, block.level, verb), sealed);
  return body && verify(block.signature, signedData(keys, block.level, verb, n, sealed), operatorKey)
    ? body
    : undefined;
}

/** `plain` is OK or ERROR, then the body. */
export function sealReply(keys: SessionKeys, n: number, plain: Uint8Array): nodeLink.Message {
  const sessionId = sessionIdOf(keys);
  return {
    kind: 'reply',
    tag: sessionId.subarray(0, nodeLink.TAG_BYTES),
    n,
    sealed: encrypt(keys.nodeKey, n, sessionId, plain),
  };
}

/** What the node said to request `n`, if this message is that. */
export function openReply(keys: SessionKeys, n: number, message: nodeLink.Message): Uint8Array | undefined {
  return message.kind === 'reply' && message.n === n
    ? decrypt(keys.nodeKey, n, sessionIdOf(keys), message.sealed)
    : undefined;
}
