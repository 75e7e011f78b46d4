import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { anySplit, bytes, codeOf, decodeAll, hex, joined, text, vectors } from '../rig/data.js';

const { VERB, requests } = st;
const CASES = vectors('st.json');
const sound = (kind: string) => CASES.filter((vector) => vector.kind === kind && !vector.error);

describe('the vectors', () => {
  test.each(sound('frame'))('frame: $name', ({ hex: wire, fields }) => {
    const frame = { verb: VERB[fields.verb], payload: bytes(fields.payload) };
    expect([st.decodeFrame(bytes(wire)), hex(st.encodeFrame(frame))]).toEqual([frame, wire]);
  });

  test.each(CASES.filter(({ error }) => error))('$error: $name', ({ kind, hex: wire, error }) => {
    const decode = { frame: st.decodeFrame, address: st.decodeAddress, 'auth-block': st.decodeAuthBlock }[
      kind
    ]!;
    expect(codeOf(() => decode(bytes(wire)))).toBe(error);
  });

  test.each(sound('split'))('split: $hex', ({ hex: wire, fields }) => {
    expect(st.frameLength(bytes(wire)) ?? null).toBe(fields.length);
  });

  test.each(sound('address'))('$name', ({ hex: wire, fields: { length, ...address } }) => {
    expect([st.decodeAddress(bytes(wire)), hex(st.encodeAddress(address))]).toEqual([
      { address, length },
      wire,
    ]);
  });

  test.each(sound('auth-block'))('auth block: $name', ({ hex: wire, fields }) => {
    const block = {
      signed: false,
      level: fields.level,
      sessionId: bytes(fields.session),
      signature: bytes(fields.signature),
    };
    expect([st.decodeAuthBlock(bytes(wire)), hex(st.encodeAuthBlock(block))]).toEqual([block, wire]);
    expect(hex(st.encodeAuthBlock(st.sessionBlock(block.sessionId)))).toBe(sound('auth-block')[0].hex);
  });

  test.each(sound('path'))('path: $name', ({ name, fields }) => {
    expect({ protected: st.isProtectedPath(name), level: st.pathLevel(name) }).toEqual(fields);
  });

  test('all verbs, with their levels and flags', () => {
    const ours = Object.entries(VERB).map(([name, verb]) => [
      name,
      verb,
      { level: st.levelOf(verb), requiresAuth: st.requiresAuth(verb) },
    ]);
    expect(ours).toEqual(
      sound('verb').map(({ name, hex: wire, fields }) => [name, parseInt(wire, 16), fields]),
    );
  });

  test.each([
    ['ping', requests.ping()],
    ['ok', requests.ok()],
    ['stats', requests.stats()],
    ['error text', requests.error('no such key')],
    ['scan /var depth 27', requests.scan('/var', 27)],
    ['search /src for größe, 10 results', requests.search('/src', 'größe', 10)],
    ['format hex /tmp depth 2', requests.format('hex', '/tmp', 2)],
    ['recall valve, 5 results', requests.recall('valve', 5)],
    ['forget id7', requests.forget('id7')],
    ['builder: u16 256, u32 27', new st.PayloadWriter().u16(256).u32(27).frame(VERB.CONTEXT)],
  ])('the builder makes: %s', (name, frame) => {
    expect(hex(frame)).toBe(CASES.find((vector) => vector.name === name).hex);
  });

  test.each([126, 127])('a string of %i bytes has the right prefix', (length) => {
    const { hex: wire, fields } = CASES.find(({ name }) => name === `scan, ${length}-byte path`);
    const reader = new st.PayloadReader(bytes(fields.payload));
    expect(reader.string()).toBe('p'.repeat(length));
    expect(hex(requests.scan('p'.repeat(length), reader.finished(reader.u8())))).toBe(wire);
  });
});

test('the other requests are as documented', () => {
  expect([requests.wave(), requests.remember('a', 'b', 'c')].map(hex)).toEqual([
    '1900',
    '1a816181628163808000',
  ]);
});

test('both size limits hold, in both directions', () => {
  const frame = (payload: Uint8Array) => codeOf(() => st.encodeFrame({ verb: VERB.OK, payload }));
  const wire = (length: number) =>
    codeOf(() =>
      st.decodeFrame(joined([Uint8Array.of(6), new Uint8Array(length).fill(1), Uint8Array.of(0)])),
    );
  expect([frame(new Uint8Array(65_535).fill(1)), wire(65_535)]).toEqual([undefined, undefined]);
  expect([
    frame(new Uint8Array(65_536).fill(1)),
    frame(new Uint8Array(32_769)),
    wire(65_536),
    wire(65_538),
  ]).toEqual(Array(4).fill('FrameTooLarge'));
});

test('a string may be bare ASCII, and a byte string may not', () => {
  const reader = new st.PayloadReader(bytes('2f766172 03'));
  expect([reader.string(), reader.u8()]).toEqual(['/var', 3]);
  for (const [wire, read] of [
    ['41', 'byteString'],
    ['8341', 'string'],
    ['81ff', 'string'],
    ['ff01', 'byteString'],
    ['010203', 'u32'],
  ]) {
    expect(codeOf(() => new st.PayloadReader(bytes(wire!))[read!]())).toBe('PayloadError');
  }
});

describe('a stream', () => {
  const payload = fc
    .array(fc.constantFrom(0, 0x1b, 0x41, 0xff), { maxLength: 40 })
    .map((list) => Uint8Array.from(list));
  const frames = fc.array(fc.record({ verb: fc.constantFrom(...Object.values(VERB)), payload }), {
    maxLength: 6,
  });

  test('gives its frames back wherever it is cut, and after any noise on a cable', () => {
    const property = fc.property(frames, fc.uint8Array({ maxLength: 9 }), anySplit, (sent, noise, sizes) => {
      const wires = sent.map(st.encodeFrame);
      expect(
        decodeAll(new st.FrameSplitter(), joined(wires), sizes).map((wire) =>
          st.decodeFrame(wire as Uint8Array),
        ),
      ).toEqual(sent);
      const heard = decodeAll(
        nodeLink.cable.decoder(),
        joined([noise, Uint8Array.of(0x1b), ...wires.map(nodeLink.cable.encode)]),
        sizes,
      );
      expect(heard.slice(heard.length - wires.length)).toEqual(wires);
    });
    fc.assert(property);
  });

  test('reports an overlong frame once, and goes on after it', () => {
    const stream = joined([text('boot \x1b[0m'.repeat(900)), bytes('1b 0000 0500')]);
    fc.assert(
      fc.property(
        anySplit,
        (sizes) =>
          void expect(decodeAll(nodeLink.cable.decoder(), stream, sizes)).toEqual([
            'FrameTooLarge',
            bytes('0500'),
          ]),
      ),
      { numRuns: 20 },
    );
  });
});

test('the host cache keeps 127, and gives a freed index out again', () => {
  const cache = new st.HostCache();
  const indexes = Array.from({ length: 128 }, (_, i) => cache.add(`host${i}`, ''));
  expect([indexes[0], indexes[126], indexes[127], cache.add('host4', 'again')]).toEqual([
    1,
    127,
    undefined,
    5,
  ]);
  cache.remove(9);
  expect(codeOf(() => cache.resolve({ type: 'cached', index: 9 }))).toBe('UnknownHost');
  expect([cache.add('new', 'New'), cache.indexOf('new'), cache.list()[8]]).toEqual([
    9,
    9,
    { index: 9, host: 'new', name: 'New' },
  ]);
  expect(['local', '#9', 'node-7', '*'].map((typed) => cache.resolve(st.parseAddress(typed)))).toEqual([
    'local',
    'new',
    'node-7',
    undefined,
  ]);
});

test('a security context permits up to its level, and is only ever raised', () => {
  const sessionId = new Uint8Array(16).fill(7);
  const context = { sessionId, level: 1 } as const;
  const block = st.sessionBlock(sessionId);
  expect([VERB.CLEAR, VERB.ELEVATE].map((verb) => st.permits(context, verb))).toEqual([true, false]);
  expect([st.elevate(context, 0), st.elevate(context, 3).level]).toEqual([context, 3]);
  const asked = [
    { verb: VERB.SCAN },
    { verb: VERB.CLEAR, block },
    { verb: VERB.SCAN, path: '/etc/hosts' },
    { verb: VERB.CLEAR, block: st.sessionBlock(new Uint8Array(16)) },
    { verb: VERB.PERMIT, block: { ...block, level: 3 as const } },
    { verb: VERB.PERMIT, block },
  ];
  const codes = [
    undefined,
    undefined,
    'AuthRequired',
    'InvalidSession',
    'AuthFailed',
    'InsufficientPrivileges',
  ];
  expect(asked.map((request) => codeOf(() => st.authorize(context, request)))).toEqual(codes);
});
