import fc from 'fast-check';
import { createCipheriv } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { openCcm, sealCcm } from '../../src/lib/codecs/core/ccm.js';
import { thread, wpan } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, hex, vectors } from '../rig/data.js';

const exactly = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const KEY = bytes('c0c1c2c3c4c5c6c7c8c9cacbcccdcecf');

test('CCM equals Node’s, and opens nothing that was altered', () => {
  const upTo = fc.uint8Array({ maxLength: 300, size: 'medium' });
  fc.assert(
    fc.property(
      exactly(16),
      exactly(13),
      upTo,
      upTo,
      fc.constantFrom(4, 8, 16),
      fc.nat(),
      (key, nonce, associated, plain, micBytes, at) => {
        const cipher = createCipheriv('aes-128-ccm', key, nonce, { authTagLength: micBytes });
        cipher.setAAD(associated, { plaintextLength: plain.length });
        const expected = new Uint8Array(
          Buffer.concat([cipher.update(Buffer.from(plain)), cipher.final(), cipher.getAuthTag()]),
        );
        const input = { key, nonce, associated, micBytes };
        expect([sealCcm(input, plain), openCcm(input, expected)]).toEqual([expected, plain]);
        expected[at % expected.length] ^= 1;
        expect(openCcm(input, expected)).toBeUndefined();
      },
    ),
  );
});

describe.each(vectors('ieee802154-security.json'))(
  'Annex C, $name',
  ({ header, plainPayload, securedFrame, fcs16, securityLevel }) => {
    const clear = wpan.decodeBody(wpan.decodeHeader(bytes(header)).header, bytes(plainPayload));

    test('is secured and unsecured, with a footer too', () => {
      expect(hex(wpan.secureFrame(clear, { key: KEY }))).toBe(securedFrame);
      expect(hex(wpan.secureFrame({ ...clear, footer: { kind: 'fcs16' } }, () => ({ key: KEY })))).toBe(
        securedFrame + fcs16,
      );
      expect(wpan.unsecureFrame(bytes(securedFrame), { key: KEY })).toEqual(clear);
      expect(
        wpan.unsecureFrame(bytes(securedFrame + fcs16), { key: KEY }, { footer: 'fcs16' }),
      ).toMatchObject(clear);
    });

    test('is refused for a wrong FCS, no key, or a wrong key where there is a MIC', () => {
      expect([
        codeOf(() => wpan.unsecureFrame(bytes(`${securedFrame}0000`), { key: KEY }, { footer: 'fcs16' })),
        codeOf(() => wpan.unsecureFrame(bytes(securedFrame), () => undefined)),
        codeOf(() => wpan.unsecureFrame(bytes(securedFrame), { key: KEY.toReversed() })),
        codeOf(() => wpan.encodeFrame(clear)),
      ]).toEqual(['BadFcs', 'NoKey', securityLevel === 4 ? undefined : 'BadMic', 'WrongContent']);
    });
  },
);

test.each([
  [
    'CCM of 2003',
    '49cc012143020000000048deac010000000048deac 05000000 07 4e8b60da 942f03a9107c7871',
    {},
    '61626364',
  ],
  [
    'an ASN in the nonce',
    '09ec012143020000000048deac010000000048deac 6d01 d93ad44e d77e6e81',
    { asn: 0x0102030405 },
    '00616263',
  ],
  [
    'a short source',
    '6998153412005c015c0d0000000001 c1c68b5878fbc42982924a5c0248d03c140814c1fd50ded47af05fce294e3314 e5a588c2',
    { key: bytes('de89c53af382b421e0fde5a9bae3bef0'), sender: 0xc22812d81cdf9f2cn },
    '767707f3ff9b9b4202cbf32b23b161026173ff0108c22812d81cdf9f2c040102',
  ],
])('a frame with %s, as tshark opens it, goes both ways', (_, wire, more, payload) => {
  const frame = wpan.unsecureFrame(bytes(wire), { key: KEY, ...more });
  expect([hex(frame.payload), wpan.secureFrame(frame, { key: KEY, ...more })]).toEqual([
    payload,
    bytes(wire),
  ]);
});

test('a frame is not secured with a spent counter, an unknown sender or an unknown slot', () => {
  const secure = (src: wpan.Address, auxiliary) => {
    const header = wpan.createHeader({
      type: 'data',
      version: 2015,
      srcPan: 1,
      src,
      auxiliary: { level: 5, keyIdMode: 0, ...auxiliary },
    });
    return codeOf(() => wpan.secureFrame(wpan.createFrame(header), { key: KEY }));
  };
  expect([
    secure(1n, { frameCounter: 0xffffffff }),
    secure(1, { frameCounter: 0 }),
    secure(1n, { asnInNonce: true }),
  ]).toEqual(['CounterSpent', 'UnknownSender', 'UnknownAsn']);
});

test.each([
  [0, '5445f4158fd75912175809f8b57a66a4', 'de89c53af382b421e0fde5a9bae3bef0'],
  [1, '8f4cd1a27d95c07d12db8974bd615c13', '9be0d1af7bd87350deabcdd07febb9d5'],
])('Thread’s keys of sequence %i are those of OpenThread', (sequence, mle, mac) => {
  expect(thread.deriveKeys(bytes('00112233445566778899aabbccddeeff'), sequence)).toEqual({
    mle: bytes(mle),
    mac: bytes(mac),
  });
});
