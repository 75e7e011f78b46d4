/** Where `decode` reads from: a file, a named pipe, or standard input. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Socket } from 'node:net';
import type { FileLoader } from '../lib/analysis/dissection/load.js';
import { pausing } from './pipe.js';

const CHUNK_BYTES = 1 << 20;

/** `onPause` is awaited whenever a pipe has no more for now. */
export async function loadInput(
  loader: FileLoader,
  path: string,
  onPause: () => Promise<void>,
): Promise<void> {
  if (path === '-') {
    return loader.load(0, fstatSync(0).isFile() ? process.stdin : pausing(process.stdin, onPause));
  }
  const fd = openSync(path, 'r');
  const stats = fstatSync(fd);
  // A file's stream would block in a read of a quiet pipe, and keep the command from ending.
  if (stats.isFIFO()) return loader.load(0, pausing(new Socket({ fd, writable: false }), onPause));
  try {
    await loader.load(stats.size, chunksOf(fd));
  } finally {
    closeSync(fd);
  }
}

/** Each is overwritten by the next: new buffers would keep the garbage collector busy. */
function* chunksOf(fd: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  for (let size; (size = readSync(fd, buffer)) > 0;) yield buffer.subarray(0, size);
}
