import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { capture } from '../../src/lib/codecs/index.js';
import { anySplit, bytes, codeOf, dataPath, decodeAll, hex, joined, text } from '../rig/data.js';

const PCAP = new Uint8Array(readFileSync(dataPath('openthread-sim.pcap')));
const RECORDS = capture.decodeFile(PCAP).records;
const PCAPNG = joined([...capture.encodePcapng(RECORDS)]);
const FORMS = { pcap: PCAP, pcapng: PCAPNG, gzip: gzipSync(PCAP) };
const ACK = '02006ae479';

const frames = (records: capture.CaptureRecord[]) => records.map((record) => hex(record.bytes));
const read = (file: Uint8Array) => {
  const { records, problems } = capture.decodeFile(file);
  return { frames: frames(records), problems: problems.map(({ code }) => code) };
};

describe('reading', () => {
  test.each([
    ['d4c3b2a1 0200 0400 0000000000000000 ffff0000 c3000000 | 01000000 02000000 05000000 05000000', 1, 2000],
    [
      'a1b23c4d 0002 0004 0000000000000000 0000ffff 000000c3 | fffffffe 00000002 00000005 00000005',
      0xfffffffe,
      2,
    ],
    [
      'a1b2c3d4 0002 0004 0000000000000000 0000ffff 000000c3 | 00000001 77359401 00000005 00000005',
      2001,
      1000,
    ],
  ])('pcap case %# has its byte order and unit of time', (head, seconds, nanoseconds) => {
    expect(capture.decodeFile(bytes(head + ACK))).toEqual({
      records: [{ source: { linkType: 195 }, seconds, nanoseconds, bytes: bytes(ACK), originalLength: 5 }],
      problems: [],
    });
  });

  test('pcapng has sections, resolutions, offsets and three kinds of packet', () => {
    const bigEndian = `0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c
      00000001 00000034 00c3 0000 00000000 0002 0002 68690000 0009 0001 82000000 000e 0008 0000000000000064 00000000 00000034
      00000bad 0000000c 0000000c
      00000006 00000038 00000000 00000000 00000007 00000005 00000005 ${ACK}000000 0002 0004 00000002 0001 0001 21000000 00000038
      00000003 00000018 00000005 ${ACK}000000 00000018`;
    const littleEndian = `0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffffffffffff 1c000000
      01000000 14000000 e600 0000 00000000 14000000
      02000000 24000000 0000 0000 00000000 41420f00 03000000 03000000 02006a00 24000000`;
    const source = { linkType: 195, name: 'hi' };
    expect(capture.decodeFile(bytes(bigEndian + littleEndian))).toEqual({
      records: [
        {
          source,
          seconds: 101,
          nanoseconds: 750_000_000,
          bytes: bytes(ACK),
          originalLength: 5,
          direction: 'out',
          comment: '!',
        },
        { source, seconds: 0, nanoseconds: 0, bytes: bytes(ACK), originalLength: 5 },
        {
          source: { linkType: 230 },
          seconds: 1,
          nanoseconds: 1000,
          bytes: bytes('02006a'),
          originalLength: 3,
        },
      ],
      problems: [],
    });
  });

  test.each(Object.entries(FORMS))('%s gives the same records wherever it is cut into chunks', (_, file) => {
    const property = fc.property(anySplit, (sizes) => {
      expect(frames(decodeAll(new capture.FileDecoder(), file, sizes) as capture.CaptureRecord[])).toEqual(
        frames(RECORDS),
      );
    });
    fc.assert(property, { numRuns: 8 });
    expect(RECORDS).toHaveLength(293);
  });

  test.each([
    ['in two members', joined([gzipSync(PCAP.subarray(0, 999)), gzipSync(PCAP.subarray(999))])],
    ['padded with zeros', joined([FORMS.gzip, new Uint8Array(9000)])],
    ['applied twice', gzipSync(FORMS.gzip)],
  ])('gzip %s is read whole', (_, file) => {
    expect(read(file)).toEqual({ frames: frames(RECORDS), problems: [] });
  });

  test('what is written is read back', () => {
    const source = { linkType: 283, name: 'Küche', fcsBytes: 4 };
    const record = {
      source,
      seconds: 1_797_000_000,
      nanoseconds: 123_456_789,
      bytes: bytes(ACK),
      originalLength: 9,
    };
    const marked = { ...record, direction: 'in', comment: 'é' } as const;
    expect(capture.decodeFile(joined([...capture.encodePcapng([marked])])).records).toEqual([marked]);
    expect(capture.decodeFile(capture.encodePcap(195, [record])).records).toEqual([
      { ...record, source: { linkType: 195 } },
    ]);
  });
});

describe('a bad file', () => {
  test.each(Object.entries(FORMS))('%s that is cut keeps what came before the cut', (_, file) => {
    const cut = read(file.subarray(0, file.length - 40));
    expect(cut.problems).toEqual(['Truncated']);
    expect(cut.frames.length).toBeGreaterThan(285);
    expect(cut.frames).toEqual(frames(RECORDS).slice(0, cut.frames.length));
  });

  test.each([
    ['pcap', PCAP, -8, 'ffffff7f'],
    ['pcap', PCAP, -8, 'ffff0000'],
    ['pcapng', PCAPNG, -24, 'ffffff7f'],
    ['pcapng', PCAPNG, -24, '00001000'],
    ['pcapng', PCAPNG, -20, '09000000'],
  ])('%s with a damaged record (case %#) keeps all the others', (_, sound, offset, damage) => {
    const file = sound.slice();
    file.set(bytes(damage), Buffer.from(file).indexOf(RECORDS[5]!.bytes) + offset);
    expect(read(file)).toEqual({ frames: frames(RECORDS).toSpliced(5, 1), problems: ['BadRecord'] });
  });

  test('pcap with a damaged time before a damaged length keeps the records after them', () => {
    const file = PCAP.slice();
    const at = (index: number) => Buffer.from(PCAP).indexOf(RECORDS[index]!.bytes);
    file.set(bytes('01000000'), at(4) - 16);
    file.set(bytes('ffffff7f'), at(5) - 8);
    expect(read(file).frames).toEqual(frames(RECORDS).toSpliced(5, 1));
  });

  test('pcap that is two files joined is read as one', () => {
    expect(read(joined([PCAP, PCAP]))).toEqual({ frames: frames([...RECORDS, ...RECORDS]), problems: [] });
  });

  test('gzip with a wrong checksum says so, after all its records', () => {
    const file = Uint8Array.from(FORMS.gzip);
    file[file.length - 6] ^= 1;
    expect(read(file)).toEqual({ frames: frames(RECORDS), problems: ['BadGzip'] });
  });

  test('a header followed by endless zeros is given up without unpacking them all', () => {
    const decoder = new capture.FileDecoder();
    decoder.feed(gzipSync(joined([PCAP.subarray(0, 24), new Uint8Array(64 << 20)])));
    expect(codeOf(() => decoder.next())).toBe('BadRecord');
    expect(decoder.failed).toBe(true);
    expect(decoder.pending).toBeGreaterThan(50_000);
  });

  test.each([
    [text(''), /empty/],
    [text('No.,Time'), /not a pcap, pcapng, .psd or .dcf file: it starts with 4e 6f 2e 2c/],
    [text('PK\x03\x04'), /zip archive/],
    [gzipSync('hello'), /not a pcap/],
    [PCAP.subarray(0, 10), /inside the pcap header/],
  ])('foreign case %# is named', (file, message) => {
    expect(capture.decodeFile(file)).toEqual({
      records: [],
      problems: [expect.objectContaining({ message: expect.stringMatching(message) })],
    });
  });

  test.each(Object.entries(FORMS))(
    '%s with any bytes changed gives only records and typed errors',
    (_, sound) => {
      const property = fc.property(
        fc.array(fc.tuple(fc.nat(1499), fc.nat(255)), { minLength: 1 }),
        (changes) => {
          const file = Uint8Array.from(sound.subarray(0, 1500));
          for (const [at, byte] of changes) file[at] = byte;
          const { records, problems } = capture.decodeFile(file);
          expect(records.length + problems.length).toBeGreaterThan(0);
          expect(capture.decodeFile(joined([...capture.encodePcapng(records)])).records).toHaveLength(
            records.length,
          );
        },
      );
      fc.assert(property);
    },
  );
});

describe('link types', () => {
  const udp = (zep: string) =>
    `0000 455a ${(8 + bytes(zep).length).toString(16).padStart(4, '0')} 0000 ${zep}`;
  const ipv4 = (zep: string) => `45000000 00000000 40110000 7f000001 7f000001 ${udp(zep)}`;
  const zep1 = `4558 01 0f 0001 00 c8 ${'00'.repeat(7)} 05 02006abcea`;
  const zep2 = `4558 02 01 14 0001 01 ff ${'00'.repeat(22)} 05 ${ACK}`;
  const unwrap = (linkType: number, wire: string, missing = 0) => {
    const record = {
      source: { linkType },
      seconds: 0,
      nanoseconds: 0,
      bytes: bytes(wire),
      originalLength: bytes(wire).length + missing,
    };
    const frame = capture.unwrap(record);
    return { ...frame, frame: hex(record.bytes.subarray(frame.start, frame.end)) };
  };

  test.each([
    [195, ACK, { frame: ACK, footer: 'fcs16', footerAssumed: true }],
    [230, '02006a', { frame: '02006a', footer: 'none' }],
    [215, `00000000 a7 05 ${ACK}`, { frame: ACK, footer: 'fcs16' }],
    [283, '00000400 02006a', { frame: '02006a', footer: 'none' }],
    [
      283,
      `00002400 0a000100c8000000 030003000f000000 010004000000a0c1 0000010001000000 ${ACK}`,
      { frame: ACK, footer: 'fcs16', lqi: 200, channel: 15, rssiDbm: -20 },
    ],
    [113, `0000 0325 0000 0000000000000000 00f6 ${ACK}`, { frame: ACK }],
    [276, `00f6 ${'00'.repeat(18)} ${ACK}`, { frame: ACK }],
    [1, `${'00'.repeat(12)} 809a ${ACK}`, { frame: ACK }],
    [1, `${'00'.repeat(12)} 0800 ${ipv4(zep2)} 0000`, { frame: ACK, footer: 'fcs16', channel: 20, lqi: 255 }],
    [101, ipv4(zep1), { frame: '02006abcea', footer: 'cc24xx', channel: 15 }],
    [101, ipv4('4558 02 02 00000001'), { protocol: 'data' }],
    [1, `${'00'.repeat(12)} 0806 0001`, { protocol: 'data' }],
  ])('%i carries its frame (case %#)', (linkType, wire, expected) => {
    expect(unwrap(linkType, wire)).toMatchObject({ protocol: 'wpan', ...expected });
  });

  test('an FCS that was not stored is not looked for in the payload', () => {
    expect(unwrap(195, '02006a', 2)).toMatchObject({ frame: '02006a', footer: 'none', missing: 0 });
    expect(unwrap(195, '02006ae4', 1)).toMatchObject({ frame: '02006a', footer: 'none', missing: 0 });
    expect(unwrap(195, '0200', 3)).toMatchObject({ frame: '0200', missing: 1 });
  });

  test('191 is refused by name', () => {
    expect(() => unwrap(191, ACK)).toThrow(/Link type 191 \(IEEE802_15_4_LINUX/);
  });
});
