import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { wpan } from '../../src/lib/codecs/index.js';
import { bytes, codeOf, hex, vectors } from '../rig/data.js';

const decode = (wire: string, options?: wpan.DecodeOptions) => wpan.decodeFrame(bytes(wire), options);
const header = wpan.createHeader({
  type: 'data',
  sequence: 0,
  dstPan: 0x1234,
  dst: 0x5678,
  srcPan: 0x1234,
  src: 0x9abc,
});
const frame = wpan.createFrame(header, { payload: bytes('def0') });

describe('a data frame', () => {
  test('decodes with its footer as given, even when that is wrong', () => {
    expect(decode('01 98 00 12 34 56 78 12 34 9a bc de f0 12 34', { footer: 'fcs16' })).toEqual({
      header: { ...header, dstPan: 0x3412, dst: 0x7856, srcPan: 0x3412, src: 0xbc9a },
      payloadIes: [],
      content: { kind: 'data' },
      payload: bytes('def0'),
      footer: { kind: 'fcs16', value: 0x3412, ok: false },
    });
  });

  test.each([
    [undefined, ''],
    [{ kind: 'fcs16', value: 0x3412 }, '1234'],
    [{ kind: 'fcs16' }, '30da'],
    [{ kind: 'fcs32' }, '282242e4'],
    [{ kind: 'cc24xx', rssi: -68, ok: true, correlation: 106 }, 'bcea'],
  ] as const)('with footer %j ends in "%s"', (footer, end) => {
    const wire = `019800341278563412bc9adef0${end}`;
    expect(hex(wpan.encodeFrame({ ...frame, footer }))).toBe(wire);
    expect(decode(wire, { footer: footer?.kind }).footer).toEqual(footer && expect.objectContaining(footer));
  });

  test('has a header that decodes and encodes alone', () => {
    expect(hex(wpan.encodeHeader(header))).toBe('019800341278563412bc9a');
    expect(wpan.decodeHeader(bytes('019800341278563412bc9adef0'))).toEqual({ header, length: 11 });
  });

  test('goes into a fixed buffer, or leaves it untouched', () => {
    const [roomy, tight] = [new Uint8Array(14), new Uint8Array(12)];
    expect(wpan.encodeFrameInto(frame, roomy)).toBe(13);
    expect(hex(roomy)).toBe('019800341278563412bc9adef000');
    expect(codeOf(() => wpan.encodeFrameInto(frame, tight))).toBe('BufferFull');
    expect(tight).toEqual(new Uint8Array(12));
    expect(wpan.encodeHeaderInto(header, tight)).toBe(11);
  });

  test('survives being copied', () => {
    expect(structuredClone(frame)).toEqual(frame);
  });
});

describe('the PAN ids of a 2015 frame', () => {
  const [none, short, extended] = [undefined, 0x0102, 0x0102030405060708n];
  test.each([
    [none, none, '', 'dst'],
    [short, none, 'dst', ''],
    [extended, none, 'dst', ''],
    [none, short, 'src', ''],
    [none, extended, 'src', ''],
    [extended, extended, 'dst', ''],
    [short, short, 'dst src', 'dst'],
    [short, extended, 'dst src', 'dst'],
    [extended, short, 'dst src', 'dst'],
  ])('to %s from %s are "%s", and compressed "%s"', (dst, src, ...expected) => {
    const found = [false, true].map((panCompression) => {
      const pans = wpan.pansOf(wpan.createHeader({ type: 'data', version: 2015, dst, src, panCompression }));
      return `${pans.dst ? 'dst' : ''} ${pans.src ? 'src' : ''}`.trim();
    });
    expect(found).toEqual(expected);
  });
});

describe('other frames', () => {
  test('a multipurpose frame may have one byte of control', () => {
    expect(decode('a5 07 3412 7856 aa')).toMatchObject({
      header: { sequence: 7, dst: 0x1234, src: 0x5678 },
      payload: bytes('aa'),
    });
  });

  test('a long multipurpose control has a single PAN, IEs and no sequence number', () => {
    const { header } = decode('2d85 cdab 3412 820e 0500');
    expect(header).toMatchObject({
      dstPan: 0xabcd,
      dst: 0x1234,
      headerIes: [{ id: 0x1d, content: bytes('0500') }],
    });
    expect(header).not.toHaveProperty('sequence');
  });

  test('an enhanced beacon has nested IEs and no superframe', () => {
    const beacon = decode(
      '40eb cdab ffff 010000000048deac 003f 1a88 061a0e0000000000 011c00 01c800 0a1b0100650001000000000f',
    );
    expect(beacon).toMatchObject({
      header: { src: 0xacde480000000001n },
      content: { kind: 'enhanced-beacon' },
    });
    const nested = wpan.decodeNestedIes(beacon.payloadIes[0]!.content);
    expect(nested.map(({ id, long }) => [id, long])).toEqual([
      [0x1a, false],
      [0x1c, false],
      [0x9, true],
      [0x1b, false],
    ]);
    expect(wpan.encodeNestedIes(nested)).toEqual(beacon.payloadIes[0]!.content);
  });

  test('a beacon lists its time slots and pending addresses', () => {
    expect(decode('0090 05 3412 0100 5acf 81 01 7856 a3 11 0201 0807060504030201 ee').content).toEqual({
      kind: 'beacon',
      beacon: {
        beaconOrder: 10,
        superframeOrder: 5,
        finalCapSlot: 15,
        batteryExtension: false,
        panCoordinator: true,
        associationPermit: true,
        gtsPermit: true,
        gts: [{ address: 0x5678, startSlot: 3, length: 10, receive: true }],
        pendingShort: [0x0102],
        pendingExtended: [0x0102030405060708n],
      },
    });
  });

  test('a realignment has a page only if there is a byte for it', () => {
    const command = { id: 8, pan: 0x1234, coordinator: 0x5678, channel: 15, shortAddress: 0x9abc };
    expect(decode('0308 01 ffff ffff 08 3412 7856 0f bc9a').content).toEqual({ kind: 'command', command });
    expect(decode('0308 01 ffff ffff 08 3412 7856 0f bc9a 02').content).toEqual({
      kind: 'command',
      command: { ...command, page: 2 },
    });
  });

  test.each([
    ['header IEs alone', [0x1a], [], false, [0x1a], []],
    ['header IEs and payload', [0x1a], [], true, [0x1a, 0x7f], []],
    ['payload IEs alone', [], [1], false, [0x7e], [1]],
    ['payload IEs and payload', [0x1a], [1], true, [0x1a, 0x7e], [1, 0xf]],
  ])('%s get the terminators that they need', (_, headerIds, payloadIds, follows, ...expected) => {
    const ies = (ids: number[]) => ids.map((id) => ({ id, content: bytes('') }));
    const { headerIes, payloadIes } = wpan.terminateIes(ies(headerIds), ies(payloadIds), follows);
    expect([headerIes, payloadIes]).toEqual(expected.map(ies));
  });
});

describe.each(vectors('ieee802154-security.json'))('the secured frame of $name', (vector) => {
  test('is an error to a plain decode', () => {
    expect(codeOf(() => decode(vector.securedFrame))).toBe('Secured');
  });

  test('has the header, MIC and FCS of the standard', () => {
    const secured = decode(vector.securedFrame + vector.fcs16, { footer: 'fcs16', keepSecured: true });
    expect(secured).toMatchObject({
      header: {
        auxiliary: {
          level: vector.securityLevel,
          keyIdMode: vector.keyIdMode,
          frameCounter: vector.frameCounter,
        },
      },
      content: { mic: bytes(vector.mic) },
      payload: bytes(''),
      footer: { ok: true },
    });
    expect(hex(wpan.encodeHeader(secured.header))).toBe(vector.header);
    expect(hex(wpan.encodeFrame(secured))).toBe(vector.securedFrame + vector.fcs16);
  });
});

describe('errors', () => {
  test.each([
    ['', 'Truncated', 0],
    ['0198 00 3412 78', 'Truncated', 5],
    ['0400 00', 'UnsupportedType', 0],
    ['0600 00', 'UnsupportedType', 0],
    ['0130 00', 'ReservedVersion', 0],
    ['0104 00', 'ReservedAddressMode', 0],
    ['4118 00 3412 7856', 'BadPanCompression', 0],
    ['0122 00 0088', 'MisplacedIe', 3],
    ['0122 00 050d 00', 'Truncated', 5],
    ['0910 00 07 00000000 aabb', 'Truncated', 8],
    ['00'.repeat(2048), 'TooLong', 0],
  ])('decoding case %# gives $1 at its byte', (wire, code, offset) => {
    expect(() => decode(wire)).toThrow(expect.objectContaining({ protocol: 'wpan', code, offset }));
  });

  test.each([
    [{ sequence: 256 }, 'OutOfRange'],
    [{ dst: 0x10000 }, 'OutOfRange'],
    [{ dst: -1n }, 'OutOfRange'],
    [{ srcPan: undefined }, 'MissingField'],
    [{ panCompression: true, srcPan: 0x4321 }, 'SurplusField'],
    [{ panCompression: true, src: undefined }, 'BadPanCompression'],
    [{ iePresent: true }, 'Needs2015'],
    [{ security: true }, 'WrongContent'],
    [{ version: 2015, iePresent: true, headerIes: [{ id: 0x1a, content: bytes('') }] }, 'MissingTerminator'],
  ])('encoding case %# gives $1', (change, code) => {
    expect(
      codeOf(() => wpan.encodeFrame({ ...frame, header: { ...header, ...change } as wpan.Header })),
    ).toBe(code);
  });
});

test('any bytes give a typed error, or a frame that encodes to the same bytes', () => {
  // Small values and terminators, or hardly a list of IEs would be whole.
  const piece = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom(...['00', '003f', '803f', '00f8', '020d', '0288'].map(bytes)),
  );
  const types = new Set<string>();
  const property = fc.property(
    fc.array(piece, { maxLength: 30, size: 'max' }),
    fc.constantFrom('none', 'fcs16', 'fcs32', 'cc24xx'),
    (pieces, footer) => {
      const wire = hex(Buffer.concat(pieces));
      if (codeOf(() => decode(wire, { footer, keepSecured: true }))) return;
      const decoded = decode(wire, { footer, keepSecured: true });
      types.add(decoded.content.kind).add(decoded.payloadIes.length > 0 ? 'payload IEs' : 'data');
      expect(hex(wpan.encodeFrame(decoded))).toBe(wire);
    },
  );
  fc.assert(property, { numRuns: 20_000 });
  expect([...types].sort()).toEqual([
    'ack',
    'beacon',
    'command',
    'data',
    'enhanced-beacon',
    'multipurpose',
    'payload IEs',
    'secured',
  ]);
});
