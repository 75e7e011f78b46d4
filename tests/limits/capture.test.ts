/** The figures of docs/limits.md for captures and their decoding, each from both sides. Others are tested with their subject. */
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { hintsFrom } from '../../src/cli/hints.js';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { complete } from '../../src/lib/analysis/filter/completion.js';
import { FileLoader } from '../../src/lib/analysis/dissection/load.js';
import { FlowStats } from '../../src/lib/analysis/analyses/map/flow-stats.js';
import { parseKey } from '../../src/lib/analysis/keys/hint-text.js';
import { AddressBook } from '../../src/lib/analysis/keys/addresses.js';
import { ContextTable } from '../../src/lib/analysis/keys/contexts.js';
import { Secrets } from '../../src/lib/analysis/keys/secrets.js';
import { Knowledge } from '../../src/lib/analysis/dissection/knowledge.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import { RecordStore } from '../../src/lib/analysis/store/store.js';
import { rowOf } from '../../src/lib/analysis/views/views.js';
import { cbor, capture as files, ipv6, lowpan, thread, wpan } from '../../src/lib/codecs/index.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { MemoryPorts } from '../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../src/worker/workspace.js';
import { THREAD_DATASET, THREAD_KEY, pcapOf, readCapture } from '../rig/captures.js';
import { bytes, codeOf, joined, text } from '../rig/data.js';
import { macFrame } from '../rig/mesh.js';
import { quickDeriveKey } from '../rig/workspace.js';

const [MIB, GIB] = [2 ** 20, 2 ** 30];
const ACK = bytes('020009');
const RECORD = { source: { linkType: 230 }, seconds: 0, nanoseconds: 0, bytes: ACK, originalLength: 3 };
const upTo = (length: number) => Array.from({ length }, (_, i) => i);
const newWorkspace = (storage = memoryStorage()) =>
  createWorkspace(new MemoryPorts(), storage, quickDeriveKey, () => {});

function read(file: Uint8Array) {
  const { records, problems } = files.decodeFile(file);
  return [records.length, ...problems.map(({ code }) => code)];
}

test('a live capture has room for 10,000,000 frames or 1 GiB', () => {
  expect(newWorkspace().captures.status.live.room.limits).toEqual({ frames: 10_000_000, bytes: GIB });
});

test('a file is read up to frame 20,000,000', () => {
  const store = Object.assign(new RecordStore(), { length: 19_999_999 });
  expect([1, 2].map(() => codeOf(() => store.append(RECORD)))).toEqual([undefined, 'CaptureFull']);
});

test.each([
  [2 * GIB, 'EmptyFile'],
  [2 * GIB + 1, 'TooLarge'],
])('a file that states %i bytes gets as far as %s', async (size, code) => {
  const loader = new FileLoader(new DissectionPass());
  await loader.load(size, (async function* () {})());
  expect(loader.problems).toMatchObject([{ code }]);
});

test('a file may be gzipped twice', () => {
  const twice = gzipSync(gzipSync(pcapOf([ACK])));
  expect([read(twice), read(gzipSync(twice))]).toEqual([[1], [0, 'UnknownFormat']]);
});

test('a record has 256 KiB', () => {
  const around = (size: number) =>
    read(pcapOf([ACK, new Uint8Array(size).fill(0x77), ACK].map((frame) => [1e9, frame])));
  expect([around(262_144), around(262_145)]).toEqual([[3], [2, 'BadRecord']]);
});

test('a pcapng block that is no record has 16 MiB', () => {
  const around = (size: number) => {
    const block = Buffer.alloc(size);
    block.writeUint32LE(10);
    for (const at of [4, size - 4]) block.writeUint32LE(size, at);
    const file = joined([...files.encodePcapng([RECORD])]);
    return read(joined([file, block, file]));
  };
  expect([around(16 * MIB), around(16 * MIB + 4)]).toEqual([[2], [1, 'BadRecord']]);
});

test('the next record is looked for in 1 MiB of damage', () => {
  const file = pcapOf([[1e9, ACK]]);
  const around = (size: number) => read(joined([file, new Uint8Array(size).fill(0x77), file.subarray(24)]));
  expect([around(MIB - 1), around(MIB)]).toEqual([
    [2, 'BadRecord'],
    [1, 'BadRecord'],
  ]);
});

test('a line of a .dcf file has 8 KiB with its end, and 20 problems of a file are listed', async () => {
  const after = (size: number) => read(text(`#Format=4\n${'#'.repeat(size - 1)}\n1 0.5 5 020009ffff\n`));
  expect([after(8192), after(8193)]).toEqual([[1], [0, 'TooLong']]);
  expect((await readCapture(text(`#Format=4\n${'bad\n'.repeat(21)}`))).fileProblems).toHaveLength(20);
});

test('a comment is saved up to 65,535 bytes, and a row shows 240 characters', async () => {
  const capture = await readCapture(
    joined([...files.encodePcapng([{ ...RECORD, comment: 'x'.repeat(65_536) }])]),
  );
  expect([capture.store.at(0).comment!.length, rowOf(capture, 0).info.length]).toEqual([65_535, 240]);
});

test('a MAC frame of 2,047 bytes is decoded', () => {
  const ofSize = (size: number) => joined([macFrame(1, 2), new Uint8Array(size)]).subarray(0, size);
  expect([2047, 2048].map((size) => codeOf(() => wpan.decodeFrame(ofSize(size))))).toEqual([
    undefined,
    'TooLong',
  ]);
});

const link = { source: 1, destination: 2 };

test('a 6LoWPAN packet has 2,047 bytes and 8 IPv6 headers', () => {
  const faultOf = (wire: Uint8Array) => codeOf(() => lowpan.decompress(wire, { link }));
  const ofSize = (size: number) =>
    codeOf(() => lowpan.decodePiece(Uint8Array.of(0xe8, 5, 0, 1, size >> 8, size, 0), { link }));
  const nested = (headers: number) => faultOf(bytes(`${'7e33 ee'.repeat(headers - 1)} 7a33 3b`));
  const ends = { source: lowpan.linkLocalOf(1), destination: lowpan.linkLocalOf(2), nextHeader: 59 };
  const sent = (size: number) =>
    codeOf(() =>
      new lowpan.Transmitter({}).begin({
        ...link,
        pan: 1,
        packet: ipv6.encodePacket({ ...ends, payload: new Uint8Array(size - 40) }),
      }),
    );
  expect([ofSize(2047), nested(8), sent(2047)]).toEqual([undefined, undefined, undefined]);
  expect([ofSize(2048), nested(9), sent(2048)]).toEqual(['BadFragment', 'TooDeep', 'OutOfRange']);
});

test('a packet is joined from 256 fragments', () => {
  // Only recoverable fragments (RFC 8931) can be small enough: these have a byte each.
  const joinedOf = (fragments: number) => {
    const reassembler = new lowpan.Reassembler();
    const pieces = upTo(fragments).map((i) => {
      const [sequence, place] = i === 0 ? [0, fragments] : [1, i];
      return lowpan.decodePiece(Uint8Array.of(0xe8, 5, sequence << 2, 1, place >> 8, place, 0), { link });
    });
    return pieces.map((piece) => reassembler.push(piece, 0)).at(-1)?.length;
  };
  expect([joinedOf(256), joinedOf(257)]).toEqual([256, undefined]);
});

test('CBOR nests 256 deep, in bytes and as typed', () => {
  const faultsAt = (depth: number) => [
    ...['81', 'c1', 'a1 00'].map((head) => codeOf(() => cbor.decodeFirst(bytes(`${head.repeat(depth)} 00`)))),
    codeOf(() => cbor.decodeFirst(bytes(`${'9f'.repeat(depth)} 00 ${'ff'.repeat(depth)}`))),
    codeOf(() => cbor.fromJson(`${'['.repeat(depth)}0${']'.repeat(depth)}`)),
  ];
  expect(faultsAt(256)).toEqual(Array(5).fill(undefined));
  expect(faultsAt(257)).toEqual([...Array(4).fill('BadCbor'), 'BadJson']);
  expect(
    codeOf(() => cbor.decodeFirst(bytes(`99 03e8 ${'a1 00 81 c1 9f 80 ff'.repeat(1000)}`))),
  ).toBeUndefined();
});

const keyText = (n: number) => `a${n.toString(16).padStart(31, '0')}`;

test('64 keys can be given, in the app and on the command line', () => {
  const { networkKeys } = newWorkspace();
  const faults = upTo(65).map((n) => codeOf(() => networkKeys.add(keyText(n))));
  expect(faults.slice(63)).toEqual([undefined, 'TooMany']);
  expect(hintsFrom({ key: upTo(64).map(keyText) }).keys).toHaveLength(64);
  expect(() => hintsFrom({ key: upTo(65).map(keyText) })).toThrow('at most 64');
});

test.each([
  ['key', parseKey, THREAD_KEY],
  ['dataset', thread.parseDataset, THREAD_DATASET],
])('a pasted %s has 10,000 characters', (_, parse, typed) => {
  expect(() => parse(typed.padEnd(10_000))).not.toThrow();
  expect(() => parse(typed.padEnd(10_001))).toThrow('too long');
});

test('what is learnt from the traffic stops at its limits', () => {
  const knowledge = new Knowledge();
  const [addresses, contexts, secrets] = [
    knowledge.of(AddressBook),
    knowledge.of(ContextTable),
    knowledge.of(Secrets),
  ];
  const prefix = ipv6.parsePrefix('fd00::/64');
  for (const n of upTo(16_385)) {
    addresses.learnPair(1, n, BigInt(n), n);
    contexts.learn(n, [{ id: 0, prefix }], n);
  }
  for (const n of upTo(65)) {
    addresses.learnPair(1, 0, BigInt(n), n);
    secrets.learnKey(bytes(keyText(n)), n);
    secrets.learnKeySequence(n);
  }
  expect([addresses.pairs, contexts.announced].map((learnt) => learnt.entries().length)).toEqual([
    16_384, 16_384,
  ]);
  expect([
    addresses.candidatesFor(1, 0, 0).length,
    secrets.sentKeys.length,
    secrets.keySequences.size,
  ]).toEqual([16, 64, 32]);
});

test('1,024 devices of a PAN are learnt, and 16,384 in all', () => {
  const addresses = new Knowledge().of(AddressBook);
  for (const pan of upTo(17)) for (const n of upTo(1025)) addresses.learnDevice(pan, BigInt(2000 * pan + n));
  expect(upTo(17).map((pan) => addresses.devicesIn(pan).size)).toEqual([...Array(16).fill(1024), 0]);
});

test('a capture that keeps teaching is read six times', () => {
  using stale = vi.spyOn(Knowledge.prototype, 'stale', 'get').mockReturnValue(true);
  captureOf({ protocol: 'wpan', frames: [ACK] });
  expect(new Set(stale.mock.contexts).size).toBe(6);
});

test('the filter box offers 200 choices', () => {
  expect(complete('e', 1).choices).toHaveLength(200);
});

test('the map counts 16,384 links', () => {
  const frames = upTo(16_385).map((n) => macFrame(n >> 7, 200 + (n & 127)));
  const stats = captureOf({ protocol: 'wpan', frames }, 'none', { analyses: [FlowStats] }).analysis(
    FlowStats,
  );
  expect([stats.counted, stats.full]).toEqual([16_384, true]);
});

test('10,000 devices can have names', async () => {
  const storage = memoryStorage();
  await storage.putSetting('device-names', Object.fromEntries(upTo(9999).map((n) => [n, 'x'])));
  const { map } = newWorkspace(storage);
  await map.rename({ id: 'last', aliases: [] }, 'x'.repeat(60));
  await expect(map.rename({ id: 'next', aliases: [] }, 'x')).rejects.toThrow('At most 10,000');
});
