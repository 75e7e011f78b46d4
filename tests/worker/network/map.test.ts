import { expect, test } from 'vitest';
import { liveSource } from '../../../src/lib/analysis/store/records.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { pcapOf } from '../../rig/captures.js';
import { grant, macFrame } from '../../rig/mesh.js';
import { quickDeriveKey } from '../../rig/workspace.js';

const [SHORT, EXTENDED] = ['0x1a2b/0x0102', '02:00:00:00:00:00:0a:02'];
const GRANT = grant(0x0200000000000a01n, 0x0200000000000a02n, 0x0102);

function desk(storage = memoryStorage()) {
  const { captures, map } = createWorkspace(new MemoryPorts(), storage, quickDeriveKey, () => {});
  const source = liveSource('wpan', 'Radio');
  const hear = (bytes: Uint8Array) => captures.live.record(source, { bytes, timeMs: 1000, direction: 'in' });
  const busiest = async () => (await map.view()).devices[0]!;
  return { captures, map, hear, busiest };
}

test('the map follows the capture that is shown', async () => {
  const { captures, map, hear, busiest } = desk();
  hear(macFrame(0x0102, 0xffff));
  expect(await busiest()).toMatchObject({ id: SHORT, frames: 1 });
  hear(GRANT);
  expect(await busiest()).toMatchObject({ id: EXTENDED, frames: 2 });
  await captures.file.open(new Blob([pcapOf([macFrame(7, 0xffff)]) as BlobPart]), 'other.pcap');
  expect(await busiest()).toMatchObject({ id: '0x1a2b/0x0007' });
  expect(() => map.filter([EXTENDED])).toThrow('no longer on the map');
  captures.file.close();
  captures.live.clear();
  expect((await map.view()).devices).toEqual([]);
});

test('a name is stored, and stays with a device when its extended address is learnt', async () => {
  const storage = memoryStorage();
  const first = desk(storage);
  first.hear(macFrame(0x0102, 0xffff));
  await first.map.rename(await first.busiest(), ' Barn door ');

  const { map, hear, busiest } = desk(storage);
  hear(macFrame(0x0102, 0xffff));
  hear(GRANT);
  expect(await busiest()).toMatchObject({ id: EXTENDED, name: 'Barn door' });
  await expect(map.rename(await busiest(), 'x'.repeat(61))).rejects.toThrow('at most 60 characters');
  await map.rename(await busiest(), '');
  expect((await busiest()).name).toBeUndefined();
});
