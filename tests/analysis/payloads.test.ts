import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { detailOf, rowOf } from '../../src/lib/analysis/views/views.js';
import { capture as files, ipv6, lowpan, wpan } from '../../src/lib/codecs/index.js';
import { THREAD_CAPTURE, THREAD_KEY, column, columns, pcapOf, readCapture } from '../rig/captures.js';
import { bytes, hex, joined, text } from '../rig/data.js';
import { framesOf } from '../rig/packets.js';

let sequence = 0;
const frameOf = (payload: string | Uint8Array) =>
  joined([
    Uint8Array.of(0x41, 0x88, sequence++),
    bytes('cdab 0200 0100'),
    typeof payload === 'string' ? bytes(payload) : payload,
  ]);
const ENDS = { source: lowpan.linkLocalOf(1), destination: lowpan.linkLocalOf(2) };
const udp = (size: number) =>
  ipv6.encodeUdpPacket(ENDS, { sourcePort: 7, destinationPort: 7, payload: new Uint8Array(size) });
const fragments = (tag: number) =>
  framesOf(
    { packet: udp(300), source: 1, destination: 2, pan: 0xabcd },
    new lowpan.Transmitter({ tag, sequence: 9 * tag }),
  );
const SOUND = '7e33 f3 12 bb07 6869';

describe('a payload of another protocol', () => {
  const guessesIn = async (frames: Uint8Array[]) => {
    const capture = await readCapture(pcapOf(frames));
    return [capture.errors, ...columns(capture, '6lowpan', 'zbee_nwk').flat().filter(Boolean).slice(0, 9)];
  };

  test('is data if it is random, though much of that parses', async () => {
    const payloads = fc.sample(fc.uint8Array({ minLength: 8, maxLength: 90, size: 'max' }), {
      numRuns: 20_000,
      unbiased: true,
    });
    expect(await guessesIn(payloads.map(frameOf))).toEqual([0]);
  });

  test('is data if it is text, even in a 6LoWPAN network', async () => {
    const words = [
      'hello world, again',
      'Bonjour tout le monde',
      'A reading: 21.5',
      'H2 0.41 ppm now',
      'z3:value=17',
    ];
    expect(await guessesIn([frameOf(SOUND), ...words.map((word) => frameOf(text(word)))])).toEqual([
      0,
      '6lowpan',
    ]);
  });
});

test('a broken packet is data on its own, and damaged 6LoWPAN where the PAN has sound ones, even later', async () => {
  expect(column(await readCapture(pcapOf([frameOf('7e33 f3')])), 'frame.error')).toEqual(['']);
  const capture = await readCapture(pcapOf(['7e33 f3', SOUND, '7e33 f3 12 0000 6869'].map(frameOf)));
  expect(column(capture, 'frame.error')).toEqual(['Truncated', '', '']);
  expect(rowOf(capture, 2).info).toContain('bad checksum');
});

describe('fragments', () => {
  test('and their packet link to each other', async () => {
    const [a, b] = [fragments(1), fragments(2)];
    const capture = await readCapture(pcapOf([a[1], b[0], a[0], b[1], b[2], a[2], a[2]]));
    expect(
      columns(capture, '6lowpan.reassembled.in', '6lowpan.fragment', 'udp.length').map((row) =>
        row.join('|'),
      ),
    ).toEqual(['6||', '5||', '6||', '5||', '|2,4,5|308', '|3,1,6|308', '||']);
    expect(capture.errors).toBe(0);
  });

  test('are proved by their packet’s checksum, in a PAN of mostly other payloads', async () => {
    const others = Array.from({ length: 40 }, () => frameOf('0001'));
    const capture = await readCapture(pcapOf([...others, ...fragments(1)]));
    expect(column(capture, '6lowpan.frag.size').slice(40)).toEqual(['348', '348', '348']);
  });

  test('that overlap, overrun or come too late are marked', async () => {
    const [a, b] = [fragments(1), fragments(2)];
    const frames = [
      a[0],
      frameOf(`e15c 0001 10 ${'00'.repeat(16)}`),
      frameOf(`e15c 0001 2b ${'00'.repeat(8)}`),
      b[0],
      b[1],
      [61, b[2]],
    ];
    const capture = await readCapture(pcapOf(frames as never));
    expect(column(capture, 'frame.error')).toEqual([
      'Overlap',
      'Incomplete',
      'BadFragment',
      'Incomplete',
      'Incomplete',
      'Incomplete',
    ]);
  });

  test('without end take each other’s slots, and a packet among them still gets through', async () => {
    const flood = Array.from({ length: 3000 }, (_, tag) =>
      frameOf(`c7ff ${tag.toString(16).padStart(4, '0')} 7a33 3b`),
    );
    const capture = await readCapture(pcapOf([...flood, ...fragments(1)]));
    const errors = column(capture, 'frame.error');
    expect([errors.lastIndexOf('Evicted'), capture.errors, column(capture, 'udp.length').at(-1)]).toEqual([
      3000 - 256,
      3000,
      '308',
    ]);
  });
});

test('deep nesting is marked, compressed or not', async () => {
  const nested = Array.from({ length: 20 }).reduce<Uint8Array>(
    (payload) => ipv6.encodePacket({ ...ENDS, nextHeader: 41, payload }),
    udp(0),
  );
  const capture = await readCapture(
    pcapOf([frameOf(`7e33 ${'ee 7e33'.repeat(30)}`), frameOf(`41 ${hex(nested)}`)]),
  );
  expect(column(capture, 'frame.error')).toEqual(['TooDeep', 'TooDeep']);
});

test('a packet that fails only as its checksum is computed is damaged in the list as in the count', async () => {
  const capture = await readCapture(pcapOf([SOUND, '7e33 e1 02 05ff f7 12 6869'].map(frameOf)));
  expect([capture.errors, ...column(capture, 'frame.error')]).toEqual([1, '', 'Truncated']);
});

test('a context from a router advertisement serves the packets before it too', async () => {
  const option = '22 02 40 13 0000 0010 20010db8000000aa';
  const advertisement = ipv6.encodePacket({
    ...ENDS,
    nextHeader: 58,
    payload: bytes(`86 00 0000 ${'00'.repeat(12)} ${option}`),
  });
  const sum = [...Buffer.from(joined([advertisement.subarray(8), bytes('0020 003a')]))].reduce(
    (all, byte, i) => all + (i % 2 ? byte : byte * 256),
    0,
  );
  Buffer.from(advertisement.buffer).writeUInt16BE(0xffff - (sum % 0xffff), 42);
  const capture = await readCapture(pcapOf([frameOf('7af3 30 3b'), frameOf(`41 ${hex(advertisement)}`)]));
  expect(column(capture, 'ipv6.src')[0]).toBe('2001:db8:0:aa:0:ff:fe00:1');
});

test('whatever is changed in clear traffic, each frame has a row and a tree that agree with the first pass', async () => {
  const recorded = await readCapture(THREAD_CAPTURE, { key: [THREAD_KEY] });
  const clear = files
    .decodeFile(new Uint8Array(readFileSync(THREAD_CAPTURE)))
    .records.slice(0, 130)
    .map((record, index) => {
      const body = detailOf(recorded, index).sources.find(({ label }) => label === 'Decrypted');
      const { header, payload } = wpan.decodeFrame(record.bytes, { footer: 'fcs16', keepSecured: true });
      return joined([
        wpan.encodeHeader({ ...header, security: false, auxiliary: undefined }),
        body?.bytes ?? payload,
      ]);
    });
  const others = [
    '0800 0100 2b18 08 0e 01 64 05 01',
    '0802 0100 2b18 08 0e 28 01000000 0102030405060708 00 aabbccddee',
    'e805 8004 0006 7a33 3b00',
    'e805 8402 0004 0000',
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(), fc.nat(40), fc.nat(255)), { minLength: 60, maxLength: 60 }),
      async (edits) => {
        const frames = [...clear, ...others.map(frameOf)].map((frame) => frame.slice());
        for (const [which, at, byte] of edits) frames[which % frames.length][at] = byte;
        const capture = await readCapture(pcapOf(frames), { key: [THREAD_KEY] });
        const seen = frames.map((_, index) =>
          [rowOf(capture, index).problem, detailOf(capture, index).problem].map(Boolean),
        );
        expect(seen).toEqual(frames.map((_, index) => Array(2).fill(capture.isDamaged(index))));
      },
    ),
    { numRuns: 60, unbiased: true, endOnFailure: true },
  );
});
