/** The examples here are frames from 0x0001 to 0x0002, with what tshark 4.0 makes of them. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CodecError, ipv6, lowpan, wpan } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, hex, joined } from '../rig/data.js';
import { CONTEXTS, anyTransmission, framesOf } from '../rig/packets.js';

const link = { source: 1, destination: 2 };
const contexts = new Map(
  [...CONTEXTS, [2, CONTEXTS.get(9)!]].filter(([id]) => id !== 9) as never,
) as typeof CONTEXTS;
const frameOf = (payload: string) => wpan.decodeFrame(bytes(`4188 01 cdab 0200 0100 ${payload}`));
const expanded = (payload: string) =>
  new lowpan.Receiver({ contexts, nowMs: () => 0 }).receive(frameOf(payload))!.packet;
const ends = (packet: Uint8Array) =>
  [8, 24].map((at) => ipv6.formatAddress(packet.subarray(at, at + 16))).join(' ');
const [ONE, TWO] = ['fe80::ff:fe00:1', 'fe80::ff:fe00:2'];
const LINK_LOCALS = 'fe80000000000000000000fffe000001 fe80000000000000000000fffe000002';

describe('IPHC', () => {
  test.each([
    ['6233 6e0abcde 3b', `6b9abcde 0000 3b 40 ${LINK_LOCALS}`],
    ['6a33 4abcde 3b', `601abcde 0000 3b 40 ${LINK_LOCALS}`],
    ['7233 6e 3b', `6b900000 0000 3b 40 ${LINK_LOCALS}`],
    ['7e33 f3 12 bb07 6869', `60000000 000a 11 40 ${LINK_LOCALS} f0b1f0b2000abb07 6869`],
  ])('%s goes both ways', (payload, packet) => {
    expect(expanded(payload)).toEqual(bytes(packet));
    expect(lowpan.compress(bytes(packet), { link })).toEqual(bytes(payload));
  });

  test.each([
    ['7af5 12 3b 1111222233334444', '2001:db8:1::ff:fe00:1 2001:db8::aaaa:2222:3333:4444'],
    ['7a39 3b 05 0102030405', `${ONE} ff05::1:203:405`],
    ['7a3a 3b 05 010003', `${ONE} ff05::1:3`],
    ['7a3b 3b 1a', `${ONE} ff02::1a`],
    ['7a3c 3b 3e00 00001234', `${ONE} ff3e:40:2001:db8::1234`],
    ['7a43 3b', `:: ${TWO}`],
  ])('%s has the addresses %s, and they compress as far', (payload, addresses) => {
    expect(ends(expanded(payload))).toBe(addresses);
    expect(lowpan.compress(expanded(payload), { link, contexts })).toHaveLength(bytes(payload).length);
  });

  test('an elided checksum is computed, and an elided pad put back', () => {
    expect(expanded('7e33 f7 12 6869').subarray(40)).toEqual(bytes('f0b1f0b2000abb07 6869'));
    expect(lowpan.compress(expanded('7e33 f7 12 6869'), { link, elideUdpChecksum: true })).toEqual(
      bytes('7e33 f7 12 6869'),
    );
    expect(expanded('7e33 e0 3b 04 05020000').subarray(40)).toEqual(bytes('3b 00 05020000 0100'));
    expect(expanded('7e33 e1 06 6304001e0100 f7 12 6869').subarray(40)).toEqual(
      bytes('11 00 6304001e0100 f0b1f0b2000abb07 6869'),
    );
    for (const length of ['00', '06']) {
      expect(hex(expanded(`7e33 e4 3b ${length} 000100000007`).subarray(40))).toBe('3b00000100000007');
    }
  });

  test('an inner header takes its addresses from the outer one', () => {
    const packet = expanded(`7e00 20010db8${'00'.repeat(11)}11 20010db8${'00'.repeat(11)}22 ee 7a33 3b`);
    expect([ends(packet.subarray(40)), hex(packet.subarray(4, 7))]).toEqual(['fe80::11 fe80::22', '002829']);
  });

  test('an unknown context is reported, with the address that lacks it', () => {
    expect(lowpan.decompress(bytes('7ab7 05 3b'), { link }).unknownContexts).toEqual(new Map([[24, 5]]));
  });

  test.each([
    ['7a34 3b', 'ReservedMode'],
    ['7a3d 3b', 'ReservedMode'],
    ['7e33 00', 'UnknownNhc'],
    ['7a03 3b 0102', 'Truncated'],
    [`7e33 ${'ee 7e33'.repeat(8)}`, 'TooDeep'],
    ['f1 8007 7a33 3b', 'UnknownRoutingHeader'],
    ['00 01', 'BadDispatch'],
    ['c030 0001 7a33 3b 000102030405060708', 'BadFragment'],
    ['e030 0001 05 000102030405060708', 'BadFragment'],
    ['e8 05 8001 ffff 00', 'BadFragment'],
  ])('%s is refused as %s', (payload, code) => expect(codeOf(() => expanded(payload))).toBe(code));

  test('any bytes give a packet or a CodecError', () => {
    const starts = fc.constantFrom(
      '7e33',
      '7e33 e1',
      '7e33 ee',
      '60',
      '42',
      '41',
      'b5',
      'c0f8 0001 7e',
      'e8',
      'f1 8',
    );
    fc.assert(
      fc.property(starts, fc.uint8Array({ maxLength: 60, size: 'medium' }), (start, rest) => {
        expect(() =>
          codeOf(() =>
            ipv6.decodePacket(
              new lowpan.Receiver({ nowMs: () => 0 }).receive(frameOf(start + hex(rest)))?.packet ?? rest,
            ),
          ),
        ).not.toThrow();
      }),
      { numRuns: 3000 },
    );
  });
});

test.each([
  ['b5 000a 000b 7a33 3b', 'fe80::ff:fe00:a fe80::ff:fe00:b'],
  ['bf 20 000a 000b 50 07 7a33 3b', 'fe80::ff:fe00:a fe80::ff:fe00:b'],
  ['95 acde480000000001 000b 7a33 3b', 'fe80::aede:4800:0:1 fe80::ff:fe00:b'],
  ['f1 830501 7a33 3b', `${ONE} ${TWO}`],
  ['f1 8101 0002 0003 80051e0100 a10640 7a33 3b', `${ONE} ${TWO}`],
  ['e8 05 8003 0003 7a33 3b', `${ONE} ${TWO}`],
])('the headers of %s lead to the addresses %s', (payload, addresses) =>
  expect(ends(expanded(payload))).toBe(addresses),
);

test('mesh and broadcast headers are written as they are read', () => {
  const mesh = { hopsLeft: 32, originator: 10, finalDestination: 11 };
  expect(lowpan.encodeForwarding({ mesh, broadcastSequence: 7 })).toEqual(bytes('bf 20 000a 000b 50 07'));
  expect(
    lowpan.encodeForwarding({ mesh: { ...mesh, hopsLeft: 5, originator: 0xacde480000000001n } }),
  ).toEqual(bytes('95 acde480000000001 000b'));
});

test.each([
  ['42 fb e0 40 12 0000 6869', '60000000'],
  ['42 f3 e0 40 b9 ab cd e1 20 00 00 6869', '6b9abcde'],
])('HC1 %s expands, though its fields sit half a byte off', (payload, word) => {
  expect(expanded(payload)).toEqual(bytes(`${word} 000a 11 40 ${LINK_LOCALS} f0b1f0b2000a0000 6869`));
});

test('a fragment header is a view', () => {
  const [first, later] = ['c0f8 1234 7e', 'e0f8 1234 13 aabb'].map(
    (payload) => new lowpan.FragmentView(bytes(payload)),
  );
  expect(first).toMatchObject({ dispatch: 0xc0, size: 248, tag: 0x1234, offset: 0, isFirst: true });
  expect(later).toMatchObject({ dispatch: 0xe0, offset: 152, isFirst: false, payload: bytes('aabb') });
  const keys = [first.key({ src: 1, dst: 2 }), later.key({ src: 1, dst: 2 }), later.key({ src: 1n, dst: 2 })];
  expect(keys.map((key) => key === keys[0])).toEqual([true, true, false]);
  expect(
    ['', 'e0f8 1234', '7e33'].map((payload) => codeOf(() => new lowpan.FragmentView(bytes(payload)))),
  ).toEqual(['Truncated', 'Truncated', 'BadDispatch']);
});

const DATA = Uint8Array.from({ length: 200 }, (_, i) => i);
const PACKET = joined([bytes(`60000000 00d0 11 40 ${LINK_LOCALS} f0b1f0b2 00d0 4eae`), DATA]);
const SIMPLE = { packet: PACKET, ...link, pan: 0xabcd };

describe('a transmitter', () => {
  test('cuts a packet by the room that addresses and security leave', () => {
    const transmitter = new lowpan.Transmitter({ tag: 1, sequence: 1 });
    expect(framesOf(SIMPLE, transmitter)).toEqual([
      joined([bytes('6198 01 cdab 0200 0100 c0f8 0001 7e33 f3 12 4eae'), DATA.subarray(0, 104)]),
      joined([bytes('6198 02 cdab 0200 0100 e0f8 0001 13'), DATA.subarray(104)]),
    ]);
    const context = { key: new Uint8Array(16), sender: 1n };
    const secured = framesOf(
      { ...SIMPLE, security: { level: 5, keyIdMode: 1, keyIndex: 1, context } },
      transmitter,
    );
    const views = secured.map((frame) => new lowpan.FragmentView(wpan.unsecureFrame(frame, context).payload));
    expect(views.map(({ tag, offset }) => [tag, offset])).toEqual([
      [2, 0],
      [2, 144],
      [2, 240],
    ]);
  });

  test('takes one packet at a time, and says how it ended', () => {
    const transmitter = new lowpan.Transmitter();
    expect(codeOf(() => transmitter.begin({ ...SIMPLE, length: 249 }))).toBe('OutOfRange');
    expect(transmitter.begin({ ...SIMPLE, packet: joined([PACKET, DATA]), length: 248 })).toBe(2);
    expect(codeOf(() => transmitter.begin(SIMPLE))).toBe('Busy');
    expect(codeOf(() => transmitter.next({ buffer: new Uint8Array(124) }))).toBe('BufferFull');
    const step = (outcome: lowpan.FrameOutcome) => [transmitter.next().last, transmitter.confirm(outcome)];
    expect([step('acked'), step('acked')]).toEqual([
      [false, undefined],
      [true, { result: 'acked', acknowledged: true }],
    ]);
    transmitter.begin(SIMPLE);
    expect([step('no-ack'), transmitter.busy]).toEqual([
      [false, { result: 'no-ack', acknowledged: false }],
      false,
    ]);
  });
});

describe('a receiver', () => {
  const fragmentsOf = (tag: number) =>
    framesOf(SIMPLE, new lowpan.Transmitter({ tag })).map((frame) => wpan.decodeFrame(frame));
  function receiving(slots?: number) {
    const state = { nowMs: 0, abandoned: [] as string[] };
    const receiver = new lowpan.Receiver({
      slots,
      nowMs: () => state.nowMs,
      onAbandoned: ({ code }: CodecError) => state.abandoned.push(code),
    });
    return Object.assign(state, {
      receiver,
      take: (...frames: wpan.Frame[]) => frames.map((frame) => receiver.receive(frame)?.packet),
    });
  }

  test('gives back any packet, from fragments in any order, with repeats', () => {
    fc.assert(
      fc.property(anyTransmission, fc.nat(), fc.boolean(), (transmission, turn, meshed) => {
        const mesh = meshed
          ? { hopsLeft: 20, originator: transmission.destination, finalDestination: transmission.source }
          : undefined;
        const frames = framesOf({ ...transmission, mesh });
        expect(Math.max(...frames.map(({ length }) => length))).toBeLessThanOrEqual(125);
        const [last, ...others] = [...frames.splice(turn % frames.length), ...frames.reverse()];
        const receiver = new lowpan.Receiver({ contexts: CONTEXTS, nowMs: () => 0 });
        const packets = [...others, ...others, last].flatMap(
          (frame) => receiver.receive(wpan.decodeFrame(frame))?.packet ?? [],
        );
        expect(packets).toEqual([transmission.packet]);
      }),
    );
  });

  test('waits 60 seconds, and lets a late repeat go quietly', () => {
    const [state, [first, second], other] = [receiving(), fragmentsOf(1), fragmentsOf(2)];
    state.take(first);
    state.nowMs = 60_000;
    expect(state.take(second, second, other[0])).toEqual([PACKET, undefined, undefined]);
    state.nowMs = 120_001;
    expect([state.take(other[1]), state.abandoned]).toEqual([[undefined], ['Incomplete']]);
  });

  test('drops the oldest packet when its slots are full, and all when told to', () => {
    const [state, a, b, c] = [receiving(2), ...[1, 2, 3].map(fragmentsOf)] as const;
    expect(state.take(a[0], b[0], c[0], b[1], a[1]).map(Boolean)).toEqual([false, false, false, true, false]);
    state.receiver.clear();
    expect([state.take(c[1]), state.abandoned]).toEqual([[undefined], ['Evicted']]);
  });

  test('discards what it has when a fragment overlaps', () => {
    const [state, [first, second]] = [receiving(), fragmentsOf(1)];
    expect(state.take(first, frameOf(`e0f8 0001 12 ${'00'.repeat(8)}`), second)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(state.abandoned).toEqual(['Overlap']);
  });

  test('takes no frame that is damaged, secured, or not data', () => {
    const frames = [
      wpan.decodeFrame(bytes('4188 01 cdab 0200 0100 7a333b 0000'), { footer: 'fcs16' }),
      wpan.decodeFrame(bytes('4998 01 cdab 0200 0100 04 01000000 7a333b'), { keepSecured: true }),
      wpan.decodeFrame(bytes('020001')),
    ];
    expect(frames.map((frame) => codeOf(() => receiving().take(frame)))).toEqual([
      'BadFcs',
      'Secured',
      'NotData',
    ]);
  });
});

describe('an IPv6 address', () => {
  test('is spelt as a URL spells it, and read back', () => {
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(0, 0, 1, 0xdb8, 0xfe80), { minLength: 7, maxLength: 7 }),
        (groups) => {
          const long = ['2001', ...groups.map((group) => group.toString(16).padStart(4, '0'))];
          const short = new URL(`http://[${long.join(':')}]`).hostname;
          expect(`[${ipv6.formatAddress(bytes(long.join('')))}]`).toBe(short);
          expect(
            [short, `${long.join(':').toUpperCase()}%wpan0`].map((text) => hex(ipv6.parseAddress(text))),
          ).toEqual(Array(2).fill(long.join('')));
        },
      ),
    );
  });

  test.each([
    '',
    ':',
    ':::',
    '1::2::3',
    '1:2:3:4:5:6:7',
    '1:2:3:4:5:6:7:8::',
    '12345::',
    '::1.2.3.256',
    'fe80::g',
  ])('is not %j', (text) => {
    expect(codeOf(() => ipv6.parseAddress(text))).toBe('BadAddress');
  });
});
