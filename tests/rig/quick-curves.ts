/** Node's Ed25519 and X25519 in the place of noble's. They give the same bytes, some twenty times as fast. */
import * as curves from '@noble/curves/ed25519.js';
import * as ed25519 from '@noble/ed25519';
import { createPrivateKey, createPublicKey, diffieHellman, sign, verify } from 'node:crypto';
import { afterAll, beforeAll } from 'vitest';
import * as identity from '../../src/lib/nodes/identity.js';

type Curve = 'Ed25519' | 'X25519';

const spelt = (key: Uint8Array) => Buffer.from(key).toString('base64url');

function oncePerKey<T>(compute: (key: Uint8Array) => T) {
  const results = new Map<string, T>();
  return (key: Uint8Array) => {
    const name = spelt(key);
    if (!results.has(name)) results.set(name, compute(key));
    return results.get(name)!;
  };
}

// As JWK, since OpenSSL takes longer to read DER than to sign. Node derives `x` from `d`.
const privateKeys = (crv: Curve) =>
  oncePerKey((d) => createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv, d: spelt(d), x: '' } }));
const PRIVATE_KEYS = { Ed25519: privateKeys('Ed25519'), X25519: privateKeys('X25519') };
const privateKey = (crv: Curve, d: Uint8Array) => PRIVATE_KEYS[crv](d);
const publicKey = (crv: Curve, x: Uint8Array) =>
  createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv, x: spelt(x) } });
const publicBytes = (crv: Curve, d: Uint8Array) =>
  new Uint8Array(Buffer.from(privateKey(crv, d).export({ format: 'jwk' }).x!, 'base64url'));

const ED25519 = {
  getPublicKey: (seed: Uint8Array) => publicBytes('Ed25519', seed),
  sign: (message: Uint8Array, seed: Uint8Array) =>
    new Uint8Array(sign(null, message, privateKey('Ed25519', seed))),
  verify: (signature: Uint8Array, message: Uint8Array, key: Uint8Array) =>
    verify(null, message, publicKey('Ed25519', key), signature),
};
const x25519 = {
  getPublicKey: (own: Uint8Array) => publicBytes('X25519', own),
  getSharedSecret: (own: Uint8Array, theirs: Uint8Array) =>
    new Uint8Array(
      diffieHellman({ privateKey: privateKey('X25519', own), publicKey: publicKey('X25519', theirs) }),
    ),
};

/** Not with spies, which would keep every call. */
function replaceExports(module: object, replacements: object) {
  const originals = Object.getOwnPropertyDescriptors(module);
  beforeAll(() => void Object.defineProperties(module, Object.getOwnPropertyDescriptors(replacements)));
  afterAll(() => void Object.defineProperties(module, originals));
}

/** For a file or suite that has many sessions with nodes, and is not about which keys and signatures are refused. */
export function useQuickCurves() {
  replaceExports(ed25519, ED25519);
  replaceExports(curves, { x25519 });
  // Node has no such check, so this one is noble's still.
  replaceExports(identity, { isOperatorKey: oncePerKey(identity.isOperatorKey) });
}
