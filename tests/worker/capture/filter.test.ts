import { afterEach, expect, test, vi } from 'vitest';
import { liveSource } from '../../../src/lib/analysis/store/records.js';
import { capture as files } from '../../../src/lib/codecs/index.js';
import { Captures } from '../../../src/worker/capture/captures.js';
import { bytes } from '../../rig/data.js';
import { pass } from '../../rig/devices.js';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const [RADIO, GATEWAY] = [liveSource('wpan', '=Radio "1"'), liveSource('commune', 'Gateway')];

function start() {
  const captures = new Captures(
    () => Date.now(),
    () => {},
  );
  const hear = (wire: string, source = RADIO) =>
    captures.live.record(source, { bytes: bytes(wire), timeMs: Date.now(), direction: 'in', rssiDbm: -61 });
  const open = (linkType: number, wires: string[]) => {
    const records = wires.map(bytes).map((frame) => ({
      source: { linkType },
      seconds: 1,
      nanoseconds: 0,
      bytes: frame,
      originalLength: frame.length,
    }));
    return captures.file.open(new Blob([files.encodePcap(linkType, records)]), 'a.pcap');
  };
  return { captures, hear, open, numbers: () => captures.list.rows(0, 9).map(({ index }) => index + 1) };
}

test('a filter follows a live capture, and takes in a frame that turns out damaged later', async () => {
  vi.useFakeTimers();
  const { captures, hear, numbers } = start();
  captures.list.setFilter('frame.error or wpan.seq_no == 2');
  for (const wire of ['020001', '020002']) hear(wire);
  hear('0003000000020000'.padEnd(64, '7'), GATEWAY);
  hear('020002');
  await pass(100);
  expect(numbers()).toEqual([2, 4]);
  await pass(2600);
  expect(numbers()).toEqual([2, 3, 4]);
  expect(captures.status).toMatchObject({ frames: 4, rows: 3 });
});

test('a text that is no filter leaves the last one on', () => {
  const { captures, hear, numbers } = start();
  for (const wire of ['020001', '020002']) hear(wire);
  captures.list.setFilter('wpan.seq_no == 2');
  expect(captures.list.setFilter('wpan.seq_no = 1')).toMatchObject({
    before: 'wpan.seq_no ',
    marked: '=',
    after: ' 1',
  });
  expect(numbers()).toEqual([2]);
  captures.list.setFilter(' ');
  expect(numbers()).toEqual([1, 2]);
});

test('a filter runs again when the frames read otherwise', async () => {
  const { captures, open, numbers } = start();
  await open(195, ['02006a e479', '02006a 0000']);
  captures.list.setFilter('frame.error');
  expect(numbers()).toEqual([2]);
  captures.file.setLayout({ footer: 'none', lengthByte: false });
  expect(numbers()).toEqual([]);
});

test('a long run shows its first matches at once, gives way to the next, and is exported whole', async () => {
  const { captures, open, numbers } = start();
  await open(
    230,
    Array.from({ length: 6000 }, (_, i) => `02000${i % 3}`),
  );
  // A slow machine, on which a slice gets through a few hundred frames.
  let nowMs = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (nowMs += 4));
  captures.list.setFilter('wpan.seq_no == 0');
  expect(numbers().slice(0, 2)).toEqual([1, 4]);
  expect(captures.status.filter!.checked).toBeLessThan(1000);
  const exported = captures.exportShown('json');
  captures.list.setFilter('frame.number > 5998');
  await expect.poll(numbers, { timeout: 20_000 }).toEqual([5999, 6000]);
  const frames = JSON.parse(await (await exported).text());
  expect([frames.length, frames.at(-1)['frame.number']]).toEqual([2000, 5998]);
});

test('a step from a hidden frame goes to the next one that is shown', () => {
  const { captures, hear } = start();
  for (const wire of ['020001', '020002', '020001', '020001']) hear(wire);
  captures.list.setFilter('wpan.seq_no == 1');
  const steps = [
    [1, 1],
    [1, -1],
    [2, 1],
    [2, -1],
    [0, Infinity],
  ] as const;
  expect(steps.map(([index, by]) => captures.list.rowNear(index, by)?.index)).toEqual([2, 0, 3, 0, 3]);
});

test('an export holds the frames that are shown, as text that a spreadsheet will not run', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 1e12 });
  const { captures, hear } = start();
  for (const wire of ['020001', '020002']) hear(wire);
  captures.list.setFilter('wpan.seq_no == 2');
  expect((await (await captures.exportShown('csv')).text()).split('\r\n').slice(1)).toEqual([
    `2,0.000000,"2001-09-09 01:46:40.000000000 UTC","'=Radio ""1""","in","","",,-61,3,"802.15.4","Ack, seq 2",""`,
    '',
  ]);
  const lastBytes = async (blob: Promise<Blob>) =>
    files
      .decodeFile(new Uint8Array(await (await blob).arrayBuffer()))
      .records.map((record) => record.bytes.at(-1));
  expect(await lastBytes(captures.exportShown('pcapng'))).toEqual([2]);
  expect(captures.status.live.unsaved).toBe(true);
  expect(await lastBytes(captures.save())).toEqual([1, 2]);
});
