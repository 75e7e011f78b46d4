import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseKey } from '../../src/lib/analysis/keys/hint-text.js';
import { Secrets } from '../../src/lib/analysis/keys/secrets.js';
import { decryptionOf } from '../../src/lib/analysis/views/decryption.js';
import { rowOf } from '../../src/lib/analysis/views/views.js';
import { capture as files, ipv6, thread, wpan } from '../../src/lib/codecs/index.js';
import {
  THREAD_CAPTURE,
  THREAD_DATASET,
  THREAD_KEY,
  column,
  columns,
  pcapOf,
  publicCapture,
  readCapture,
} from '../rig/captures.js';
import { bytes, hex, text } from '../rig/data.js';
import { securedFromShort } from '../rig/secured.js';
import { describeWith } from '../rig/needs.js';

const reversed = (key: string) => hex(bytes(key).reverse());
const THREAD_FRAMES = files
  .decodeFile(new Uint8Array(readFileSync(THREAD_CAPTURE)))
  .records.map((record) => record.bytes.subarray(0, -2));
const statesOf = async (...asked: Parameters<typeof readCapture>) =>
  decryptionOf(await readCapture(...asked)).states;

describe('a pasted key', () => {
  test.each([
    THREAD_KEY,
    `0x${THREAD_KEY.toUpperCase()}\r\n`,
    THREAD_KEY.replace(/..(?!$)/g, '$&:'),
    THREAD_KEY.replace(/.{4}/g, '$& '),
    `{ ${THREAD_KEY.replace(/../g, '0x$&, ')}}`,
    `\ufeff“${THREAD_KEY}”`,
    `Network Key: ${THREAD_KEY}`,
    `  "networkKey": "${THREAD_KEY}",`,
    `> networkkey\r\n${THREAD_KEY}\r\nDone\r\n> `,
    `uart:~$ ot dataset networkkey ${THREAD_KEY}`,
    `network_key: [${bytes(THREAD_KEY).join(', ')}]`,
    `network_key:\n${[...bytes(THREAD_KEY)].map((byte) => `    - ${byte}\n`).join('')}`,
    Buffer.from(THREAD_KEY, 'hex').toString('base64'),
  ])('is read from %j', (pasted) => expect(parseKey(pasted)).toEqual({ key: bytes(THREAD_KEY) }));

  test('may be text, and digits that are surely hex', () => {
    for (const pasted of ['ZigBeeAlliance09', '"ZigBeeAlliance09"']) {
      expect(parseKey(pasted).key).toEqual(text('ZigBeeAlliance09'));
    }
    expect(hex(parseKey('11 '.repeat(16)).key)).toBe('11'.repeat(16));
    expect(hex(parseKey(`[${'11,'.repeat(16)}]`).key)).toBe('0b'.repeat(16));
  });

  test.each([
    THREAD_DATASET,
    `> dataset active -x\n${THREAD_DATASET.replace(/.{79}/g, '$&\n')}\nDone`,
    `Active dataset TLVs: ${THREAD_DATASET}`,
    `Channel: 15\r\nMesh Local Prefix: fdde:ad00:beef:0::/64\r\nNetwork Key: ${THREAD_KEY}\r\nNetwork Name: OpenThread-sim\r\nPAN ID: 0x1234\r\nExt PAN ID: dead00beef00cafe`,
  ])('may be a dataset (%#)', (pasted) => {
    expect(parseKey(pasted)).toEqual({
      key: bytes(THREAD_KEY),
      dataset: {
        name: 'OpenThread-sim',
        channel: 15,
        pan: 0x1234,
        meshLocalPrefix: ipv6.parsePrefix('fdde:ad00:beef::'),
      },
    });
  });

  test.each([
    [THREAD_KEY.slice(1), /31 digits/],
    [THREAD_KEY.slice(16), /this has 8. If it is text, put it in quotes/],
    [`${THREAD_KEY.slice(1)}o`, /is no key/],
    ['11,'.repeat(16), /decimal or hex/],
    [`[${'300,'.repeat(16)}]`, /above 255/],
    [THREAD_DATASET.slice(0, -4), /cut short/],
    [THREAD_DATASET.slice(0, 66), /holds no network key/],
    ['0'.repeat(10_001), /too long/],
  ])('that is wrong is refused without being quoted (%#)', (pasted, message) => {
    expect(() => parseKey(pasted)).toThrow(message);
    expect(() => parseKey(pasted)).not.toThrow(/aabb|0011/);
  });
});

describe('the recorded Thread network', () => {
  test('opens whole with its dataset, and every checksum holds', async () => {
    const capture = await readCapture(THREAD_CAPTURE, { key: [THREAD_DATASET] });
    expect([decryptionOf(capture).states, capture.errors]).toEqual([{ opened: 162 }, 0]);
    expect(new Set(columns(capture, 'udp.checksum.status', 'icmpv6.checksum.status').flat())).toEqual(
      new Set(['', '1']),
    );
    expect(rowOf(capture, 15)).toMatchObject({
      protocol: 'CoAP',
      info: expect.stringMatching(/^POST \/a\/as.* → fdde:ad00:beef::ff:fe00:5c00, decrypted$/),
    });
  });

  test('shows an unknown context as unknown, and its checksums as unverified', async () => {
    const capture = await readCapture(THREAD_CAPTURE, { key: [THREAD_KEY] });
    expect(rowOf(capture, 15).info).toContain('[unknown context 0]::ff:fe00:5c01');
    expect(columns(capture, '6lowpan.unknown_context', 'udp.checksum.status')[15]).toEqual(['0,0', '2']);
  });

  test.each([
    [[], { 'no-key': 162 }],
    [[reversed(THREAD_KEY)], { 'reversed-key': 162 }],
    [['ff'.repeat(16)], { 'no-key': 48, 'unknown-sender': 114 }],
  ])('with the keys %j says why it stays closed, and decodes nothing inside', async (key, states) => {
    const capture = await readCapture(THREAD_CAPTURE, { key });
    expect(decryptionOf(capture).states).toEqual(states);
    expect(columns(capture, 'mle.cmd', 'coap', 'icmpv6').flat().join('')).toBe('');
  });

  test('opens an early frame once a later one has named its sender, or the user has', async () => {
    const [mle, early] = [THREAD_FRAMES[7], THREAD_FRAMES[15]];
    const key = [THREAD_KEY];
    expect(await statesOf(pcapOf([early]), { key })).toEqual({ 'unknown-sender': 1 });
    expect(await statesOf(pcapOf([early, mle]), { key })).toEqual({ opened: 2 });
    expect(await statesOf(pcapOf([early]), { key, address: ['5c01=c2:28:12:d8:1c:df:9f:2c'] })).toEqual({
      opened: 1,
    });
  });

  test('decodes nothing of a frame with one bit changed', async () => {
    const altered = THREAD_FRAMES.slice(0, 16).map((frame) => frame.slice());
    altered[15][30] ^= 1;
    const capture = await readCapture(pcapOf(altered), { key: [THREAD_KEY] });
    expect(columns(capture, 'decryption.state', '6lowpan', 'wpan.payload')[15]).toEqual(['no-key', '', '']);
  });
});

describe('a MAC frame', () => {
  const KEY = 'c0c1c2c3c4c5c6c7c8c9cacbcccdcecf';
  const secured = (fields: Partial<wpan.Header>, keying: wpan.Keying, auxiliary = {}) => {
    const header = wpan.createHeader({
      type: 'data',
      sequence: 9,
      ...fields,
      auxiliary: { level: 5, keyIdMode: 1, keyIndex: 1, frameCounter: 1, ...auxiliary },
    });
    return wpan.secureFrame(wpan.createFrame(header), keying);
  };

  test('opens under a late Thread key sequence, which the user gives if it is very late', async () => {
    const fileOf = (sequence: number) =>
      pcapOf([
        secured(
          { srcPan: 1, src: 5n },
          { key: thread.deriveKeys(bytes(KEY), sequence).mac },
          { keyIndex: 3 },
        ),
      ]);
    expect(await statesOf(fileOf(2 + 3 * 128), { key: [KEY] })).toEqual({ opened: 1 });
    expect(await statesOf(fileOf(12_802), { key: [KEY] })).toEqual({ 'no-key': 1 });
    expect(await statesOf(fileOf(12_802), { key: [KEY], 'key-sequence': ['12802'] })).toEqual({ opened: 1 });
  });

  const fromShort = (key: string, payload?: Uint8Array) => securedFromShort(1, 2, key, payload);
  const SHOWS_SENDER = bytes('01c0 00 0100 0500000000000000');

  test('opens after many of its sender’s have not, and is called reversed only if it is', async () => {
    const frames = [
      SHOWS_SENDER,
      fromShort(reversed(KEY)),
      ...Array(17).fill(fromShort(THREAD_KEY)),
      ...Array(12).fill(fromShort(KEY)),
    ];
    expect(await statesOf(pcapOf(frames), { key: [KEY] })).toEqual({
      'reversed-key': 1,
      'no-key': 17,
      opened: 12,
    });
  });

  test('that opens only in a later pass is not guessed at for that', async () => {
    const payloads = fc.sample(fc.uint8Array({ minLength: 8, maxLength: 60, size: 'max' }), {
      numRuns: 500,
      unbiased: true,
    });
    const capture = await readCapture(
      pcapOf([
        ...payloads.map((payload) => fromShort(KEY, payload)),
        SHOWS_SENDER,
        bytes('0180 00 0100 0100 00'),
      ]),
      { key: [KEY] },
    );
    expect([decryptionOf(capture).states, columns(capture, '6lowpan', 'zbee_nwk').flat().join('')]).toEqual([
      { opened: 500 },
      '',
    ]);
  });

  test('of 2003 opens in any CCM suite', async () => {
    const frame = wpan.unsecureFrame(
      bytes('49cc012143020000000048deac010000000048deac 05000000 07 4e8b60da 942f03a9107c7871'),
      { key: bytes(KEY) },
    );
    const suites = ([4, 8, 16] as const).flatMap((micBytes) =>
      [false, true].map((countersAuthenticated) => ({ micBytes, countersAuthenticated })),
    );
    const capture = await readCapture(
      pcapOf(suites.map((suite2003) => wpan.secureFrame(frame, { key: bytes(KEY), suite2003 }))),
      { key: [KEY] },
    );
    expect(column(capture, 'data.data')).toEqual(Array(6).fill('61626364'));
  });

  test('with an ASN in its nonce opens if the TAP header has that', async () => {
    const frame = '09ec012143020000000048deac010000000048deac 6d01 d93ad44e d77e6e81';
    const capture = await readCapture(
      pcapOf([bytes(`00001000 07000800 0504030201000000 ${frame}`), bytes(`00000400 ${frame}`)], 283),
      { key: [KEY] },
    );
    expect(columns(capture, 'decryption.state', 'data.data')).toEqual([
      ['opened', '00616263'],
      ['unknown-asn', ''],
    ]);
  });

  test('that is an ack with no source opens by the frame that it answers', async () => {
    const asking = secured(
      { ackRequest: true, panCompression: true, dstPan: 1, dst: 7n, src: 5n },
      { key: bytes(KEY) },
    );
    const ack = secured({ type: 'ack', version: 2015, dstPan: 1, dst: 5n }, { key: bytes(KEY), sender: 7n });
    const capture = await readCapture(pcapOf([asking, asking, ack]), { key: [KEY] });
    expect(columns(capture, 'decryption.state', 'wpan.retry_of', 'wpan.ack_in', 'wpan.ack_to')).toEqual([
      ['opened', '', '', ''],
      ['opened', '1', '3', ''],
      ['opened', '', '', '2'],
    ]);
  });

  test('at level 4 is decrypted, and marked as unverified', async () => {
    const capture = await readCapture(
      pcapOf([bytes('69dc842143020000000048deac010000000048deac0405000000d43e022b')]),
      { key: [KEY] },
    );
    expect(columns(capture, 'decryption.state', 'data.data')).toEqual([['unverified', '61626364']]);
  });

  test('of MLE Announce opens with no key given', async () => {
    const announce = { keyIdMode: 2, keyIndex: 0xff, keySource: bytes('ffffffff') };
    const keying = { key: bytes('78581686fdb4580fb092546aecbd1566'), sender: 0x3506feb823d48712n };
    expect(await statesOf(pcapOf([secured({ srcPan: 1, src: 5n }, keying, announce)]))).toEqual({
      opened: 1,
    });
  });
});

describeWith(['../shared'], 'in the public captures', () => {
  test('all 473 secured Wi-SUN frames open', async () => {
    expect(
      await statesOf(publicCapture('wisun-join-secured.pcapng'), {
        key: ['242f63dc22a07b4c0af4563c637a2750'],
      }),
    ).toEqual({ opened: 473 });
  });

  test('TI’s frames open, more of them than by association alone, and pass for no other protocol', async () => {
    const capture = await readCapture(publicCapture('ti-154stack-secured.psd'), {
      key: ['123456789abcdef00000000000000000'],
    });
    expect(decryptionOf(capture).states.opened).toBeGreaterThanOrEqual(1248);
    expect([capture.length, columns(capture, '6lowpan', 'zbee_nwk').flat().join('')]).toEqual([6108, '']);
  });

  test('a Zigbee key that is sent in the clear opens the frames before it too', async () => {
    const capture = await readCapture(publicCapture('zigbee-over-ethertype.pcap'));
    expect(capture.knowledge.of(Secrets).sentKeys.map(({ value }) => hex(value))).toEqual([
      '4e483c5d6f682656704e244b5c535144',
    ]);
    expect(Object.keys(decryptionOf(capture).states)).toEqual(['opened']);
  });

  test('a reversed Zigbee key is told apart', async () => {
    const states = await statesOf(publicCapture('zigbee-green-power.pcap'), {
      key: [reversed('1f1dc534c2566ffbe25af46d3eeb164c')],
    });
    expect(Object.keys(states).sort()).toEqual(['no-key', 'reversed-key']);
  });
});
