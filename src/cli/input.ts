/** Where `decode` reads from: a file, a named pipe, or standard input. */
import { fstatSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { FileLoader } from '../lib/analysis/dissection/load.js';
import { pausing } from './pipe.js';

const CHUNK_BYTES = 1 << 20;

/** `onPause` is awaited whenever a pipe has no more for now. */
export async function loadInput(
  loader: FileLoader,
  path: string,
  onPause: () => Promise<void>,
): Promise<void> {
  if (path === '-')
    return loader.load(0, fstatSync(0).isFile() ? process.stdin : pausing(process.stdin, onPause));
  const file = await open(path);
  try {
    const stats = await file.stat();
    const chunks = stats.isFIFO() ? pausing(file.createReadStream(), onPause) : chunksOf(file.fd);
    await loader.load(stats.size, chunks);
  } finally {
    await file.close();
  }
}

/** Each is overwritten by the next: new buffers would keep the garbage collector busy. */
function* chunksOf(descriptor: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  for (let size; (size = readSync(descriptor, buffer)) > 0;) yield buffer.subarray(0, size);
}
