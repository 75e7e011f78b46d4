import { nextTask } from '../../serial/timing.js';

/** A blob in chunks of up to `size` bytes. Each may be overwritten by the next. */
export async function* chunksOf(blob: Blob, size: number): AsyncGenerator<Uint8Array> {
  let at = 0;
  try {
    for await (const chunk of streamed(blob, size)) {
      at += chunk.length;
      yield chunk;
    }
  } catch {
    // Not every browser has byte streams, and Chromium's say only "network error". Slices work, or name the cause.
  }
  for (; at < blob.size; at += size) yield new Uint8Array(await blob.slice(at, at + size).arrayBuffer());
}

/** Through one buffer. Slices take a seventh longer, and leave as much garbage as the file has bytes. */
async function* streamed(blob: Blob, size: number): AsyncGenerator<Uint8Array> {
  const reader = blob.stream().getReader({ mode: 'byob' });
  try {
    for (let { value } = await reader.read(new Uint8Array(size)); value?.length;) {
      yield value;
      // A stream that has bytes ready gives the page's calls no turn.
      await nextTask();
      ({ value } = await reader.read(new Uint8Array(value.buffer)));
    }
  } finally {
    await reader.cancel();
  }
}
