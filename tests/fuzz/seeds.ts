/** Valid input that several targets start from: our vectors, our recording, and what our encoders make. */
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { crc32c } from '../../src/lib/codecs/varta/crc.js';
import { hintsFrom } from '../../src/cli/hints.js';
import { cbor, capture as files, redwire, resp, st, wpan } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE, THREAD_KEY } from '../rig/captures.js';
import { bytes, dataPath, joined, text, vectors } from '../rig/data.js';
import { A, C, D, J, W } from '../rig/lumberjack.js';
import { ackFrame, grant, macFrame } from '../rig/mesh.js';
import { CONTEXT_TEXTS, anyTransmission } from '../rig/packets.js';

await redwire.loadZstd();

const soundIn = (name: string, wanted: (vector: { kind?: string }) => boolean = () => true): Uint8Array[] =>
  vectors(name)
    .filter((vector) => vector.hex && !vector.error && wanted(vector))
    .map(({ hex }) => bytes(hex));

export const HINTS = hintsFrom({
  key: [THREAD_KEY, 'c0c1c2c3c4c5c6c7c8c9cacbcccdcecf'],
  context: CONTEXT_TEXTS,
});
export const THREAD_FILE = new Uint8Array(readFileSync(THREAD_CAPTURE));
export const THREAD_RECORDS = files.decodeFile(THREAD_FILE).records;
export const THREAD_FRAMES = THREAD_RECORDS.map((record) => {
  const { start, end, footer } = files.unwrap(record);
  return record.bytes.slice(start, end - wpan.FOOTER_BYTES[footer]);
});
export const TRANSMISSIONS = fc.sample(anyTransmission, { seed: 1, numRuns: 16 });

export const ZIGBEE_BEACON = bytes('00 22 84 0807060504030201 ffffff 00');
export const THREAD_BEACON = joined([bytes('03 21'), text('OpenThread-sim\0\0'), bytes('dead00beef00cafe')]);
export const MAC_FRAMES = [
  macFrame(1, 2, { ack: true, sequence: 5 }),
  ackFrame(5),
  grant(0x1122334455667788n, 0x0102030405060708n, 1),
  macFrame(0x0102030405060708n, 0, { srcPan: 0xffff, command: [1, 0x8e] }),
  ...[ZIGBEE_BEACON, THREAD_BEACON].map((payload) =>
    joined([bytes('0080 01 3412 0000 ffcf 00 00'), payload]),
  ),
  ...[
    'a5 07 3412 7856 aa',
    '2d85 cdab 3412 820e 0500',
    '40eb cdab ffff 010000000048deac 003f 1a88 061a0e0000000000 011c00 01c800 0a1b0100650001000000000f',
    '0090 05 3412 0100 5acf 81 01 7856 a3 11 0201 0807060504030201 ee',
    '0308 01 ffff ffff 08 3412 7856 0f bc9a 02',
    '0222 07 020f 1200 040d 0100 2000',
    '41aa 01 cdab 0200 0100 003f 0698 00eda0 7a333b',
    '49cc012143020000000048deac010000000048deac 05000000 07 4e8b60da 942f03a9107c7871',
  ].map(bytes),
  ...vectors('ieee802154-security.json').map(({ securedFrame }) => bytes(securedFrame)),
];

export const LOWPAN_PAYLOADS = [
  '7e33 f3 12 bb07 6869',
  '6233 6e0abcde 3b',
  '7af5 12 3b 1111222233334444',
  '7a3c 3b 3e00 00001234',
  '7e33 e1 06 6304001e0100 f7 12 6869',
  '7e33 e4 3b 06 000100000007',
  '7e33 ee 7e33 f7 12 6869',
  'bf 20 000a 000b 50 07 7a33 3b',
  'f1 8101 0002 0003 80051e0100 a10640 7a33 3b',
  'e8 05 8003 0003 7a33 3b',
  '42 fb e0 40 12 0000 6869',
].map(bytes);

/** Router advertisement, neighbour solicitation and advertisement, RPL's DIO and DAO, echo, and an error. */
const [PREFIX, TARGET] = ['20010db8000000000000000000000000', 'fe80000000000000000000fffe000002'];
export const ICMP_MESSAGES = [
  `86 00 0000 40 00 0708 00000000 00000000 0101 0001 00000000 0304 40c0 00015180 00003840 00000000 ${PREFIX} 2202 40 11 0000 003c 20010db800000000`,
  `87 00 0000 00000000 ${TARGET} 2102 00 000000 003c 0102030405060708`,
  `88 00 0000 60000000 ${TARGET} 0202 0102030405060708 000000000000`,
  `9b 01 0000 1e f0 0100 88 01 0000 ${PREFIX} 040e 00 08 0c 0a 0700 0100 0001 00 ff ffff 081e 40 40 ffffffff ffffffff 00000000 ${PREFIX}`,
  `9b 02 0000 1e 40 00 f1 ${PREFIX} 0512 00 80 ${TARGET} 0604 00 00 00 1e`,
  '80 00 0000 1234 0001 6869',
  `01 04 0000 00000000 60000000 0008 11 40 ${TARGET} ${TARGET} f0b1f0b20008bb07`,
].map(bytes);

export const COAP_MESSAGES = [
  '42 01 1234 abcd b4 74656d70 43 613d31',
  '62 45 1234 abcd c1 32 b1 0e ff 7b7d',
  '40 02 0001 b1 61 02 6173 ff 0102 1234',
  '50 03 0002 d1 0e 08 e1 0010 01 ff 00',
].map(bytes);

export const APS_FRAMES = [
  '40 01 0600 0401 01 2a 010203',
  '0c 3412 0600 0401 01 2b 01',
  '00 00 1300 0000 00 2c 81 0100 0807060504030201 8e',
  `01 2d 05 01 ${THREAD_KEY} 00 0807060504030201 1817161514131211`,
  '21 2e 30 01000000 0807060504030201 aabbccddeeff 01020304',
  '82 01 0600 0401 01 2f 01 02 03',
].map(bytes);
export const NWK_FRAMES = [
  ...APS_FRAMES.map((aps) => joined([bytes('4800 0200 0100 1e 07'), aps])),
  bytes('0918 fcff 0100 01 08 0807060504030201 1817161514131211 08 61 0200 11'),
  bytes('0805 0200 0100 1e 09 12 02 01 0300 0400 40 01 0600 0401 01 2a'),
  bytes('0b00 0b 0010 5ec0 11 01 00'),
];

export const CBOR_ITEMS = [
  ...[
    '{"led": true, "n": [1, -2, 20.0, 1.5, 18446744073709551615], "s": "é", "o": {"z": null}}',
    '"text"',
  ].map((json) => cbor.encode(cbor.fromJson(json))),
  ...[
    'c1 1a 514b67b0',
    '9f 01 82 02 03 ff',
    'a2 01 02 42 00ff f7',
    'a2 611b 01 611c 02',
    '81 81 c1 a1 00 00',
    'f9 7e00',
    '42 0500',
  ].map(bytes),
];

const STEPS: Record<string, string>[] = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8')).steps;
const inSteps = (key: string) => [...new Set(STEPS.flatMap((step) => step[key] || []))].map(bytes);
export const LINK_BODIES = [...inSteps('body'), ...inSteps('replyPlain').map((plain) => plain.subarray(1))];
export const VARTA_FRAMES = soundIn('varta-v1.json').flatMap((frame) => [
  frame,
  withVartaCrc(frame.with(2, 2)),
]);
export const HEARTBEATS = VARTA_FRAMES.slice(0, 6).map((payload) =>
  st.encodeFrame({ verb: st.VERB.ALERT, payload }),
);
export const ST_FRAMES = [
  ...soundIn('st.json', ({ kind }) => kind === 'frame').filter(({ length }) => length < 400),
  ...inSteps('fromNode').slice(0, 12),
  ...inSteps('toNode').slice(0, 12),
  ...HEARTBEATS,
];
export const ST_PARTS = soundIn('st.json', ({ kind }) => kind === 'address' || kind === 'auth-block');
export const COMMUNE_STREAMS = soundIn('commune.json');

export const ROWS = text(
  JSON.stringify(Array.from({ length: 60 }, (_, id) => ({ id, name: `row ${id * id}` }))),
);
export const COMPRESSED_REDWIRE = [ROWS, new Uint8Array(300_000).fill(97)].map((payload) =>
  redwire.encodeFrame(
    redwire.FrameBuilder.replyTo(1n).kind(redwire.KIND.Result).payload(payload).compress().build(),
  ),
);
export const REDWIRE_FRAMES = [...soundIn('redwire.json'), COMPRESSED_REDWIRE[0]];
export const LUMBERJACK_EVENTS = [
  J(1, '{"a":[1,2.5e3,"\\u00e9"],"b":{"c":null}}'),
  D(2, 'line', 'text'),
  J(3, 'no'),
];
export const LUMBERJACK_STREAMS = [
  ...soundIn('lumberjack.json'),
  joined([W(3), C(...LUMBERJACK_EVENTS), W(3), ...LUMBERJACK_EVENTS, A(3)]),
];
export const RESP_STREAMS = [
  ...soundIn('resp.json').filter(({ length }) => length < 400),
  ...[
    ['AUTH', 'user', 'word'],
    ['requirepass', 'word'],
    ['subscribe', 'news', '1'],
    ['message', 'news', 'hello'],
  ].map((words) => resp.encodeFrame(resp.createCommand(words))),
];

/** As a sender of version 2 ends a frame, whatever is in it. */
export function withVartaCrc(frame: Uint8Array) {
  if (frame.length !== 32 || frame[2] !== 2) return frame;
  const sealed = frame.slice();
  new DataView(sealed.buffer).setUint32(28, crc32c(frame, 0, 28), true);
  return sealed;
}
