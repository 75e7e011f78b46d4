import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { liveSource } from '../../../src/lib/analysis/store/records.js';
import { capture as files, wpan } from '../../../src/lib/codecs/index.js';
import { Captures } from '../../../src/worker/capture/captures.js';
import { LARGE_BYTES } from '../../../src/worker/capture/file-slot.js';
import { NetworkMap } from '../../../src/worker/network/map.js';
import { bytes, dataPath } from '../../rig/data.js';
import { pass } from '../../rig/devices.js';

afterEach(() => void vi.useRealTimers());

const PCAP = readFileSync(dataPath('openthread-sim.pcap'));
const [RADIO, GATEWAY] = [liveSource('wpan', 'Radio'), liveSource('commune', 'Gateway')];

function start() {
  const captures = new Captures(
    () => Date.now(),
    () => {},
  );
  const hear = (wire: string, source = RADIO) =>
    captures.live.record(source, { bytes: bytes(wire), timeMs: Date.now(), direction: 'in' });
  return {
    captures,
    hear,
    infos: () => captures.list.rows(0, 9).map(({ info, problem }) => problem ?? info),
  };
}

test('a pause keeps no frames, and says how many it let pass', () => {
  const { captures, hear, infos } = start();
  captures.live.setPaused(true);
  hear('020001');
  expect(captures.status.live.skipped).toBe(1);
  captures.live.setPaused(false);
  hear('020002');
  expect(infos()).toEqual(['Ack, seq 2']);
});

test('undoing a clear puts the old frames before the new ones', () => {
  const { captures, hear, infos } = start();
  hear('020001');
  captures.live.clear();
  hear('020002');
  expect(infos()).toEqual(['Ack, seq 2']);
  captures.live.undoClear();
  expect(infos()).toEqual(['Ack, seq 1', 'Ack, seq 2']);
});

test('a message that stops is marked after its time-out, with no further frame', async () => {
  vi.useFakeTimers();
  const { hear, infos } = start();
  hear('0003000000020000'.padEnd(64, '7'), GATEWAY);
  await pass(1900);
  expect(infos()).toEqual(['Part 1 of 2']);
  await pass(700);
  expect(infos()).toEqual([expect.stringContaining('Only 1 of the 2 frames')]);
  await pass(60_000);
  expect(vi.getTimerCount()).toBe(0);
});

test('a large file is shown before all its errors and its map are counted', async () => {
  // An IPv6 packet whose UDP header stops after the ports, among sound frames.
  const { records } = files.decodeFile(PCAP);
  const frame = wpan.appendFcs(bytes('41 88 07 3412 0200 0100  7a 33 11 1234 5678'));
  const cut = { ...records[0], bytes: frame, originalLength: frame.length };
  const round = [...records, cut];
  const rounds = Math.ceil(LARGE_BYTES / PCAP.length) + 1;
  const file = files.encodePcap(cut.source.linkType, Array(rounds).fill(round).flat());
  const { captures } = start();
  const map = new NetworkMap(() => captures.counting, { deviceNames: async () => ({}) });

  await captures.file.open(new Blob([file]), 'large.pcap');
  expect(captures.status).toMatchObject({ frames: rounds * round.length, counted: 0 });
  expect((await map.view()).counted).toBeLessThan(rounds * round.length);
  expect(captures.list.rows(records.length, 1)[0].problem).toContain('needs');

  captures.list.setFilter('frame.len == ' + frame.length);
  const { run } = captures.status.filter!;
  await expect.poll(() => captures.status.counted).toBeUndefined();
  expect(captures.status.filter!.run).toBe(run);
  expect(captures.status.errors).toBe(rounds);
  expect((await map.view()).counted).toBe(rounds * round.length);
});

test('what is saved opens as it was', async () => {
  const { captures, hear } = start();
  hear('020001');
  hear('00010000000100001845'.padEnd(64, '0'), GATEWAY);
  hear('0001', GATEWAY);
  const rows = captures.list.rows(0, 9);
  expect(captures.status.live.unsaved).toBe(true);
  await captures.file.open(await captures.save(), 'saved');
  expect(captures.status).toMatchObject({ showing: 'file', errors: 1, live: { unsaved: false } });
  expect(captures.list.rows(0, 9)).toEqual(rows);
});

describe('opening a file', () => {
  test('leaves the live capture running', async () => {
    const { captures, hear } = start();
    await captures.file.open(new Blob([PCAP]), 'thread.pcap');
    hear('020001');
    expect(captures.status).toMatchObject({ frames: 293, live: { frames: 1 }, file: { problems: [] } });
    captures.file.close();
    expect(captures.status).toMatchObject({ frames: 1, file: undefined });
  });

  test('that is cut shows what there is, and says so', async () => {
    const { captures } = start();
    await captures.file.open(new Blob([PCAP.subarray(0, -3)]), 'cut.pcap');
    expect(captures.status).toMatchObject({
      frames: 292,
      file: { problems: [expect.stringContaining('cut short')] },
    });
  });

  test.each([
    [new Blob(['hello']), /other did not open. This is not a pcap/],
    [new Blob([files.encodePcap(191, files.decodeFile(PCAP).records)]), /Link type 191/],
    [{ size: 3 * 1024 ** 3 } as Blob, /larger than 2 GiB/],
  ])('that is of no use (case %#) changes nothing', async (blob, message) => {
    const { captures } = start();
    await captures.file.open(new Blob([PCAP]), 'thread.pcap');
    await expect(captures.file.open(blob, 'other')).rejects.toThrow(message);
    expect(captures.status).toMatchObject({ frames: 293, file: { name: 'thread.pcap' } });
  });

  test('that does not name its footer lets the user choose', async () => {
    const { captures } = start();
    const record = {
      source: { linkType: 195 },
      seconds: 1,
      nanoseconds: 0,
      bytes: bytes('02006abcea'),
      originalLength: 5,
    };
    await captures.file.open(new Blob([files.encodePcap(195, [record])]), 'ti.pcap');
    expect(captures.status).toMatchObject({ errors: 1, file: { layout: { footer: 'fcs16' } } });
    captures.file.setLayout({ footer: 'cc24xx', lengthByte: false });
    expect(captures.status.errors).toBe(0);
  });
});
