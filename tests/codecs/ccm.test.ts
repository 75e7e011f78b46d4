import { createCipheriv, createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { type CcmInput, CcmKey, openCcm, sealCcm } from '../../src/lib/codecs/core/ccm.js';
import { bytes, codeOf, hex, joined } from '../rig/data.js';

const KEY = bytes('c0c1c2c3c4c5c6c7c8c9cacbcccdcecf');
const NONCE_SIZES = [7, 8, 9, 10, 11, 12, 13];
const MIC_SIZES = [4, 6, 8, 10, 12, 14, 16];

const seeded = (seed: string, length: number) =>
  new Uint8Array(createHash('shake128', { outputLength: length }).update(`${seed} ${length}`).digest());

const inputOf = (nonceBytes: number, micBytes: number, associatedBytes = 0): CcmInput => ({
  key: KEY,
  nonce: seeded('nonce', nonceBytes),
  associated: seeded('associated', associatedBytes),
  micBytes,
});

function sealedByNode({ key, nonce, associated, micBytes }: CcmInput, plain: Uint8Array) {
  const cipher = createCipheriv('aes-128-ccm', key, nonce, { authTagLength: micBytes });
  cipher.setAAD(associated, { plaintextLength: plain.length });
  // Node makes no MIC for an empty text unless it is a view of some memory.
  return joined([
    cipher.update(joined([plain, bytes('00')]).subarray(0, -1)),
    cipher.final(),
    cipher.getAuthTag(),
  ]);
}

function expectAsNode(nonceBytes: number, micBytes: number, associatedBytes: number, textBytes: number) {
  const [input, plain] = [inputOf(nonceBytes, micBytes, associatedBytes), seeded('text', textBytes)];
  const sealed = sealedByNode(input, plain);
  const sizes = `nonce ${nonceBytes}, MIC ${micBytes}, associated ${associatedBytes}, text ${textBytes}`;
  expect(hex(sealCcm(input, plain)), sizes).toBe(hex(sealed));
  expect(hex(openCcm(input, sealed)!), sizes).toBe(hex(plain));
  expect(openCcm(input, sealed.with(-1, sealed.at(-1)! ^ 1)), sizes).toBeUndefined();
}

test('CCM gives packet vector 1 of RFC 3610', () => {
  const input = {
    key: KEY,
    nonce: bytes('00000003020100a0a1a2a3a4a5'),
    associated: bytes('0001020304050607'),
    micBytes: 8,
  };
  expect(sealCcm(input, bytes('08090a0b0c0d0e0f101112131415161718191a1b1c1d1e'))).toEqual(
    bytes('588c979a61c663d2f066d0c2c0f989806d5f6b61dac384 17e8d12cfdf926e0'),
  );
});

test.each(NONCE_SIZES)('with a nonce of %i bytes, CCM equals Node’s for every size of MIC', (nonceBytes) => {
  for (const micBytes of MIC_SIZES) {
    for (const [associated, text] of [
      [0, 0],
      [0, 17],
      [14, 0],
      [15, 16],
      [31, 45],
    ]) {
      expectAsNode(nonceBytes, micBytes, associated, text);
    }
  }
});

test.each([0xfeff, 0xff00, 0x10203])('CCM equals Node’s with %i bytes of associated data', (size) =>
  expectAsNode(12, 8, size, 21),
);

test.each([
  [13, 4097],
  [13, 0xffff],
  [12, 0x10203],
  [7, 0x10203],
])(
  'with a nonce of %i bytes, CCM equals Node’s on a text of %i, and on a short one after it',
  (nonceBytes, size) => {
    expectAsNode(nonceBytes, 8, 13, size);
    expectAsNode(nonceBytes, 8, 3, 5);
  },
);

test('with no MIC, CCM* encrypts as CCM does', () => {
  const plain = seeded('text', 37);
  const encrypted = sealedByNode(inputOf(13, 4), plain).subarray(0, -4);
  expect([sealCcm(inputOf(13, 0), plain), openCcm(inputOf(13, 0), encrypted)]).toEqual([encrypted, plain]);
});

test('a message is opened where it lies among other bytes', () => {
  const [input, plain] = [inputOf(12, 8, 11), seeded('text', 19)];
  const all = joined([seeded('before', 3), input.associated, sealedByNode(input, plain), seeded('after', 5)]);
  const message = {
    ...input,
    associated: all,
    associatedStart: 3,
    associatedEnd: 14,
    body: all,
    bodyStart: 14,
    bodyEnd: 41,
  };
  for (const verified of [false, true]) {
    expect(hex(new CcmKey(KEY).open(message, verified)!)).toBe(hex(plain));
  }
});

test.each([
  ...[0, 6, 14, 16].map((size) => [size, 8, 'BadNonce'] as const),
  ...[-4, 2, 5, 15, 18].map((size) => [13, size, 'BadMicLength'] as const),
])('a nonce of %i bytes with a MIC of %i is refused as %s', (nonceBytes, micBytes, code) => {
  for (const action of [sealCcm, openCcm]) {
    expect(codeOf(() => action(inputOf(nonceBytes, micBytes), new Uint8Array(40)))).toBe(code);
  }
});

test('a text is refused if the nonce leaves no room for its length', () => {
  expect(codeOf(() => sealCcm(inputOf(13, 4), new Uint8Array(0x10000)))).toBe('OutOfRange');
});
