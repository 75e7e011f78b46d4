import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { liveSource } from '../../../src/lib/analysis/store/records.js';
import type { StoreLimits } from '../../../src/lib/analysis/store/store.js';
import { capture as files } from '../../../src/lib/codecs/index.js';
import { StorageFull } from '../../../src/lib/storage/capture-shelf.js';
import { openDatabase } from '../../../src/lib/storage/database.js';
import { MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { Backend, type Status } from '../../../src/worker/backend.js';
import { Captures } from '../../../src/worker/capture/captures.js';
import { unpacksBeyond } from '../../../src/worker/capture/packed-size.js';
import type { Locks } from '../../../src/worker/port-claims.js';
import { SavedCaptures } from '../../../src/worker/capture/saved-captures.js';
import { MemoryFiles } from '../../rig/files.js';
import { describeWith } from '../../rig/needs.js';
import { tshark } from '../../rig/tshark.js';

const [RADIO, OTHER] = [liveSource('wpan', 'Radio'), liveSource('wpan', 'Other')];
const START_MS = 1_700_000_000_000;
const MIB = 1 << 20;
const soon = <T>(read: () => T) => expect.poll(read, { timeout: 20_000, interval: 10 });
const range = (first: number, end: number) => Array.from({ length: end - first }, (_, i) => first + i);
const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

/** Clearing this is the end of every tab. */
const held = new Set<string>();
const locks = {
  query: async () => ({ held: [...held].map((name) => ({ name })) }),
  async request(name: string, ...rest) {
    if (held.has(name)) return rest[0].ifAvailable ? rest[1](null) : Promise.reject(new Error('Timed out'));
    held.add(name);
    return Promise.resolve(rest.at(-1)({ name })).finally(() => held.delete(name));
  },
} as Locks;

let disk: MemoryFiles;
const segments = () => disk.namesIn('captures').filter((name) => !name.startsWith('index'));

beforeEach(() => {
  disk = new MemoryFiles();
  globalThis.indexedDB = new IDBFactory();
  held.clear();
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

/** Frame n is heard n ms after the start, which is how it is known again. */
async function openTab(limits?: StoreLimits) {
  const storage = await openDatabase(() => {}, disk);
  const captures = new Captures(Date.now, () => {}, { shelf: storage.captures!, locks }, limits);
  const saved = new SavedCaptures(storage, captures, () => {}, locks);
  let heard = 0;
  const hear = (frames: number, { source = RADIO, length = 3 } = {}) => {
    for (const end = heard + frames; heard < end; heard++) {
      const bytes = new Uint8Array(length);
      bytes.set([2, 0, heard]);
      captures.live.record(source, { bytes, timeMs: START_MS + heard, direction: 'in', channel: 15 });
    }
  };
  const numbersIn = async (blob: Blob) =>
    files
      .decodeFile(await bytesOf(blob))
      .records.map(({ seconds, nanoseconds }) => Math.round(seconds * 1000 + nanoseconds / 1e6 - START_MS));
  const stored = async () =>
    Promise.all((await saved.list()).map(async ({ id }) => numbersIn(await saved.file(id))));
  const storedUpTo = (last: number) => soon(async () => (await stored())[0]?.at(-1)).toBe(last);
  const shown = async () => numbersIn(await captures.exportShown('pcapng'));
  return { storage, captures, saved, hear, stored, storedUpTo, shown, live: () => captures.status.live };
}

/** A browser whose quota leaves captures this much, beyond the 64 MiB that they must not touch. */
function giveRoom(bytes: number, { saved }: Awaited<ReturnType<typeof openTab>>) {
  const usage = async () => (await saved.list()).reduce((sum, capture) => sum + capture.bytes, 0);
  const estimate = async () => ({ quota: 64 * MIB + bytes, usage: await usage() });
  vi.stubGlobal('navigator', { storage: { estimate } });
}

function failNextWrite(name = 'QuotaExceededError') {
  const spy = vi.spyOn(disk, 'write').mockImplementation(async (path, ...rest) => {
    if (!path.startsWith('captures/')) return MemoryFiles.prototype.write.call(disk, path, ...rest);
    spy.mockRestore();
    throw new DOMException('The disk has failed', name);
  });
}

describeWith(['tshark'], 'a stored capture', () => {
  test('is one pcapng file, across segments and a device that comes late', async () => {
    const tab = await openTab();
    tab.hear(5);
    await tab.storedUpTo(4);
    tab.hear(1500, { length: 700 });
    await tab.storedUpTo(1504);
    tab.hear(2, { source: OTHER });
    await tab.storedUpTo(1506);
    const [listed] = await tab.saved.list();
    const file = await bytesOf(await tab.saved.file(listed.id));
    expect(listed).toMatchObject({ frames: 1507, bytes: file.length, devices: ['Radio', 'Other'] });
    expect(tshark(file, ['wpan.seq_no', 'frame.interface_name', 'wpan-tap.ch_num'])).toEqual(
      range(0, 1507).map((n) => [String(n % 256), n < 1505 ? 'Radio' : 'Other', '15']),
    );
    expect(segments()).toHaveLength(2);
  });
});

test('a live capture writes nothing to the database, which a kill during a write may cost', async () => {
  const tab = await openTab();
  const transaction = vi.spyOn(IDBDatabase.prototype, 'transaction');
  tab.hear(3);
  await tab.storedUpTo(2);
  expect(transaction.mock.calls.filter(([, mode]) => mode === 'readwrite')).toEqual([]);
});

test('the next visit is offered the capture once, and reads it as it was', async () => {
  const first = await openTab();
  first.hear(3);
  await first.storedUpTo(2);
  expect(first.live().unsaved).toBe(false);
  held.clear();
  const [second, third] = [await openTab(), await openTab()];
  await second.saved.findOffer();
  expect(second.saved.offer).toMatchObject({ frames: 3, startedMs: START_MS });
  await second.saved.open(second.saved.offer!.id, 'kept');
  expect(second.captures.list.rows(0, 9)).toEqual(first.captures.list.rows(0, 9));
  await third.saved.findOffer();
  expect([second.saved.offer, third.saved.offer]).toEqual([undefined, undefined]);
});

test('a capture that began first and ended last is offered too, and one offer names the others', async () => {
  const [early, late] = [await openTab(), await openTab()];
  early.hear(2);
  late.captures.live.record(RADIO, {
    bytes: Uint8Array.of(2, 0, 0),
    timeMs: START_MS + 5000,
    direction: 'in',
  });
  await soon(early.stored).toHaveLength(2);
  const offerToNextTab = async () => {
    const { saved } = await openTab();
    await saved.findOffer();
    return { ...saved.offer, decline: () => saved.endOffer() };
  };
  const [earlyId, lateId] = [early.captures.live.storedId!, late.captures.live.storedId!];
  held.clear();
  expect(await offerToNextTab()).toMatchObject({ id: lateId, others: [earlyId] });
  held.add(`framedeck/capture/${earlyId}`);
  await (await offerToNextTab()).decline();
  held.clear();
  expect(await offerToNextTab()).toMatchObject({ id: earlyId, others: [] });
});

test('a running capture is read as it was when asked for, though it grows meanwhile', async () => {
  const tab = await openTab();
  for (const [frames, last] of [
    [2000, 1999],
    [1, 2000],
    [1, 2001],
  ]) {
    tab.hear(frames, { length: 1000 });
    await tab.storedUpTo(last);
  }
  const file = await tab.storage.captures!.file(tab.captures.live.storedId!);
  tab.hear(1100, { length: 1000 });
  await tab.storedUpTo(3101);
  await tab.captures.file.open(file, 'running');
  expect(await tab.shown()).toEqual(range(0, 2002));
});

test('two tabs keep a capture each, and neither is offered or can delete a running one', async () => {
  const [one, two] = [await openTab(), await openTab()];
  one.hear(2);
  two.hear(3);
  await soon(async () => (await one.stored()).map(({ length }) => length).sort()).toEqual([2, 3]);
  const id = one.captures.live.storedId!;
  expect(await two.saved.list()).toContainEqual(expect.objectContaining({ id, heldBy: 'another tab' }));
  await two.saved.findOffer();
  expect(two.saved.offer).toBeUndefined();
  await expect(two.saved.delete(id)).rejects.toThrow('another tab');
  await expect(one.saved.delete(id)).rejects.toThrow('running');
  held.clear();
  await two.saved.delete(id);
  expect(await two.stored()).toEqual([[0, 1, 2]]);
  expect(segments()).toHaveLength(1);
});

test('Clear begins another stored capture, Undo joins the two, and deleting the cleared one ends the undo', async () => {
  const { captures, saved, hear, stored, live } = await openTab();
  hear(2);
  captures.live.clear();
  hear(1);
  await soon(stored).toEqual([[2], [0, 1]]);
  captures.live.undoClear();
  await soon(() => stored().catch(() => {})).toEqual([[0, 1, 2]]);
  const id = captures.live.storedId!;
  captures.live.clear();
  await saved.delete(id);
  expect([await stored(), live().cleared, held.size]).toEqual([[], 0, 0]);
});

test('the demo stores nothing', async () => {
  let status: Status | undefined;
  const backend = new Backend(new MemoryPorts(), expect.unreachable, locks).api;
  await backend.start((latest) => (status = latest));
  await backend.startDemo();
  await soon(() => status?.capture.frames).toBeGreaterThan(0);
  expect([status?.capture.live.unsaved, await backend.savedCaptures.list()]).toEqual([true, []]);
  await backend.stopDemo();
  expect(await backend.savedCaptures.list()).toEqual([]);
});

describe('at the limit', () => {
  test.each([
    { frames: 100, bytes: Infinity },
    { frames: Infinity, bytes: 100_000 },
  ])('of %o, a capture warns first, then stops and counts', async (limits) => {
    const { hear, live, storedUpTo } = await openTab(limits);
    const large = { length: 935 };
    hear(75, large);
    expect(live().room.short).toBeUndefined();
    hear(10, large);
    expect(live().room).toMatchObject({ short: 'limit', stopped: false });
    hear(22, large);
    expect(live()).toMatchObject({ frames: 100, room: { stopped: true, missed: 7, dropped: 0 } });
    await storedUpTo(99);
  });

  test('the oldest frames go from memory and storage if the user says so, and are counted', async () => {
    const { captures, saved, hear, live, stored, storedUpTo, shown } = await openTab({
      frames: 100,
      bytes: Infinity,
    });
    captures.live.setWhenFull('drop');
    // These fill a segment.
    hear(20, { length: Math.ceil(MIB / 20) });
    await storedUpTo(19);
    hear(95);
    await storedUpTo(114);
    await soon(shown).toEqual(range(20, 115));
    expect(await stored()).toEqual([range(20, 115)]);
    expect(await saved.list()).toMatchObject([{ frames: 95, dropped: 20 }]);
    expect(live().room).toMatchObject({ stopped: false, missed: 0, dropped: 20 });
  });

  test('frames that come while the rest are read again are all kept', async () => {
    const { captures, hear, shown, storedUpTo } = await openTab({ frames: 1000, bytes: MIB });
    let clock = 0;
    const slow = vi.spyOn(performance, 'now').mockImplementation(() => (clock += 1));
    captures.live.setWhenFull('drop');
    hear(1250);
    expect(captures.status.frames).toBe(1250);
    slow.mockRestore();
    await soon(shown).toEqual(range(300, 1250));
    await storedUpTo(1249);
  });

  test('Clear cannot be undone once both parts would not fit', async () => {
    const { captures, hear, live, stored } = await openTab({ frames: 10, bytes: MIB });
    hear(8);
    captures.live.clear();
    hear(3);
    captures.live.undoClear();
    expect(live()).toMatchObject({ frames: 3, cleared: 0 });
    await soon(stored).toEqual([range(8, 11), range(0, 8)]);
  });
});

describe('when storage is full', () => {
  const large = { length: 1000 };

  test('a capture warns first, stops, and goes on once another is deleted', async () => {
    const tab = await openTab();
    const { captures, saved, hear, live, stored, storedUpTo } = tab;
    giveRoom(25_000, tab);
    hear(20, large);
    await storedUpTo(19);
    expect(live().room).toMatchObject({ short: 'storage', stopped: false });
    const older = captures.live.storedId!;
    captures.live.clear();
    hear(10, large);
    await soon(() => live().room.stopped).toBe(true);
    hear(2);
    expect(live()).toMatchObject({ frames: 10, unsaved: true, room: { missed: 2 } });
    await saved.delete(older);
    await soon(() => live().room.stopped).toBe(false);
    hear(1);
    await soon(stored).toEqual([[...range(20, 30), 32]]);
  });

  test('a capture that has stopped goes on by itself when room is made elsewhere', async () => {
    const tab = await openTab();
    giveRoom(5000, tab);
    tab.hear(10, large);
    await soon(() => tab.live().room.stopped).toBe(true);
    giveRoom(50_000, tab);
    await tab.storedUpTo(9);
    expect(tab.live().room.stopped).toBe(false);
  });

  test('dropping ends after three times if it makes no room', async () => {
    const tab = await openTab();
    tab.captures.live.setWhenFull('drop');
    tab.hear(10_000, large);
    await tab.storedUpTo(9999);
    vi.spyOn(tab.storage.captures!, 'write').mockRejectedValue(new StorageFull(1));
    tab.hear(1);
    await soon(() => tab.live().room.problem).toContain('storage is full');
    expect(tab.live().room.dropped).toBeGreaterThan(2700);
    expect(tab.live().room.dropped).toBeLessThan(7000);
  });

  test('dropping makes room from the same capture', async () => {
    const tab = await openTab();
    giveRoom(2.5 * MIB, tab);
    tab.captures.live.setWhenFull('drop');
    for (const last of [9, 19, 29]) {
      tab.hear(10, { length: Math.ceil(MIB / 10) });
      await tab.storedUpTo(last);
    }
    expect([await tab.stored(), await tab.shown()]).toEqual([[range(10, 30)], range(10, 30)]);
    expect(tab.live().room).toMatchObject({ dropped: 10, missed: 0 });
  });

  test('nothing is dropped where that would not make room', async () => {
    const tab = await openTab();
    giveRoom(5000, tab);
    tab.captures.live.setWhenFull('drop');
    tab.hear(1);
    await tab.storedUpTo(0);
    tab.hear(10, large);
    await soon(() => tab.live().room.problem).toContain('storage is full');
    tab.hear(1);
    expect(tab.live()).toMatchObject({ frames: 12, unsaved: true, room: { dropped: 0, stopped: false } });
  });

  test('though the browser said otherwise, one reserve gives a warning and the other is left for keys', async () => {
    const { hear, live, storedUpTo } = await openTab();
    const reserves = () => disk.list('reserve');
    hear(1);
    await storedUpTo(0);
    expect([live().room.short, await reserves()]).toEqual([undefined, ['keys', 'warning']]);
    failNextWrite();
    hear(1);
    await storedUpTo(1);
    expect([live().room, await reserves()]).toMatchObject([{ short: 'storage', stopped: false }, ['keys']]);
    failNextWrite();
    hear(1);
    await soon(() => live().room.stopped).toBe(true);
    expect(await reserves()).toEqual([]);
  });

  test('a counter takes the room that was held for it', async () => {
    const { storage, hear, storedUpTo } = await openTab();
    hear(1);
    await storedUpTo(0);
    vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementationOnce(() => {
      throw new DOMException('', 'QuotaExceededError');
    });
    await storage.frameCounters.update('own', () => ({ address: 5n, next: 7 }));
    expect(await storage.frameCounters.all()).toEqual([{ address: 5n, next: 7 }]);
    expect(await disk.list('reserve')).toEqual(['warning']);
  });
});

test('if the disk fails, the capture goes on in memory and counts as unsaved', async () => {
  const { captures, hear, live } = await openTab();
  failNextWrite('UnknownError');
  hear(1);
  await soon(() => live().room.problem).toBeDefined();
  hear(1);
  expect(live()).toMatchObject({ frames: 2, unsaved: true });
  await captures.save();
  expect(live().unsaved).toBe(false);
});

test('a capture whose files are cleared under it says so, and is not stored with a hole', async () => {
  const { hear, live, stored, storedUpTo } = await openTab();
  hear(1);
  await storedUpTo(0);
  disk.stored.clear();
  hear(1);
  await soon(() => live().room.problem).toContain('cleared');
  expect([live().unsaved, await stored()]).toEqual([true, []]);
});

describe('a gzipped file', () => {
  const packed = gzipSync(new Uint8Array(MIB));
  const failNatively = () => {
    const fail = () => Promise.reject(new TypeError('Junk found after end of compressed data'));
    vi.stubGlobal('DecompressionStream', function () {
      return new TransformStream({ transform: fail });
    });
  };

  test.each([
    ['packed once', packed, MIB - 1, true],
    ['packed twice', gzipSync(packed), MIB - 1, true],
    ['at the limit', packed, MIB, false],
    ['cut short', packed.subarray(0, 500), MIB - 1, false],
  ])('%s is measured before it is read', async (_, file, limit, beyond) => {
    expect(await unpacksBeyond(new Blob([file]), limit, () => true)).toBe(beyond);
  });

  test('of several members is measured whole, though the browser stops after the first', async () => {
    failNatively();
    const file = new Blob([packed, packed, packed]);
    expect(await unpacksBeyond(file, 3 * MIB - 1, () => true)).toBe(true);
    expect(await unpacksBeyond(file, 3 * MIB, () => true)).toBe(false);
  });

  test('that plainly fits is not unpacked twice', async () => {
    // Node’s takes all of its input at once.
    failNatively();
    const file = new Blob([gzipSync(new Uint8Array(16 * MIB), { level: 0 })]);
    const slice = vi.spyOn(file, 'slice');
    expect(await unpacksBeyond(file, 32 * MIB, () => true)).toBe(false);
    expect(Math.max(...slice.mock.calls.map(([start]) => start!))).toBeLessThan(8 * MIB);
  });

  test.each([
    ['is one member’s', 1000, 64 * MIB, true],
    ['has wrapped', 20 * MIB, 2 ** 32 + 20 * MIB, true],
    ['says that it fits', 20 * MIB, 64 * MIB, false],
  ])('whose start is too large is judged by a trailer that %s', async (_, stated, size, beyond) => {
    failNatively();
    const start = gzipSync(new Uint8Array(8 * MIB), { level: 0 });
    const trailer = new Blob([Uint32Array.of(stated)]);
    const slice = (from: number, to: number) => (from < 0 ? trailer : new Blob([start.subarray(from, to)]));
    // What follows the first 8 MiB is never reached by a quick refusal, and reads as nothing.
    expect(await unpacksBeyond({ size, slice } as Blob, 32 * MIB, () => true)).toBe(beyond);
  });

  test('that is cut where it seems to state 4 GiB is not refused', async () => {
    const cut = gzipSync(new Uint8Array(MIB).fill(0xff), { level: 0 }).subarray(0, -100);
    expect(await unpacksBeyond(new Blob([cut]), 2 * MIB, () => true)).toBe(false);
  });

  test('shows progress, and can be cancelled part of the way', async () => {
    const records = range(0, 40_000).map((n) => {
      const bytes = Uint8Array.of(2, 0, n);
      return { source: { linkType: 230 }, seconds: n * 7919, nanoseconds: 0, bytes, originalLength: 3 };
    });
    let last: { progress?: number; frames: number } | undefined;
    const captures: Captures = new Captures(Date.now, () => {
      last = captures.status.file ?? last;
      if (captures.status.file?.progress) captures.file.close();
    });
    await captures.file.open(new Blob([gzipSync(files.encodePcap(230, records))]), 'long.pcap.gz');
    expect(captures.status).toMatchObject({ showing: 'live', file: undefined });
    expect([last!.progress! < 0.5, last!.frames > 0, last!.frames < 20_000]).toEqual([true, true, true]);
  });
});
