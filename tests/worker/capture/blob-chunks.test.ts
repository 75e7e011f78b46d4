import { expect, test, vi } from 'vitest';
import { chunksOf } from '../../../src/worker/capture/blob-chunks.js';

const BYTES = Array.from({ length: 25 }, (_, i) => i + 1);

async function read(blob: Blob) {
  const chunks = [];
  for await (const chunk of chunksOf(blob, 10)) chunks.push([...chunk]);
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThanOrEqual(10);
  return chunks.flat();
}

/** Its stream fails after three bytes. */
function failing() {
  const blob = new Blob([Uint8Array.from(BYTES)]);
  const stream = new ReadableStream({
    type: 'bytes',
    start: (controller) => controller.enqueue(Uint8Array.from(BYTES.slice(0, 3))),
    pull: (controller) => controller.error(new TypeError('network error')),
  });
  vi.spyOn(blob, 'stream').mockReturnValue(stream);
  return blob;
}

test('a blob is read whole, also where its stream is no byte stream', async () => {
  const blob = new Blob([Uint8Array.from(BYTES)]);
  expect(await read(blob)).toEqual(BYTES);
  vi.spyOn(blob, 'stream').mockReturnValue(new ReadableStream());
  expect(await read(blob)).toEqual(BYTES);
});

test('after its stream has failed, the rest is read, or the cause is named', async () => {
  expect(await read(failing())).toEqual(BYTES);
  const gone = failing();
  const arrayBuffer = () => Promise.reject(new Error('The file was moved'));
  vi.spyOn(gone, 'slice').mockReturnValue({ arrayBuffer });
  await expect(read(gone)).rejects.toThrow('The file was moved');
});
