/** A private file system in memory, which can run out of room or be cut off in the middle of a write. */
import type { StoredFile } from '../../src/lib/storage/capture-shelf.js';
import type { Files } from '../../src/lib/storage/files.js';
import { memoryLocks } from '../../src/lib/storage/tables.js';

export class MemoryFiles implements Files {
  readonly stored = new Map<string, Uint8Array<ArrayBuffer>>();
  quota = Infinity;
  /** How many more steps succeed: each byte written outside the reserve is one, and so is each removal. */
  stepsLeft = Infinity;
  lock = memoryLocks();

  get used() {
    return [...this.stored.values()].reduce((sum, { length }) => sum + length, 0);
  }

  /** The names of all files under `folder`, at any depth. */
  namesIn(folder: string) {
    return this.#under(folder).map((path) => path.split('/').at(-1)!);
  }

  async read(path: string) {
    return this.stored.get(path)?.slice();
  }

  async size(path: string) {
    return this.stored.get(path)?.length;
  }

  async write(path: string, at: number, data: Uint8Array) {
    const old = this.stored.get(path) ?? new Uint8Array();
    this.#step(0);
    this.stored.set(path, old);
    if (Math.max(0, at + data.length - old.length) > this.quota - this.used) {
      throw new DOMException('', 'QuotaExceededError');
    }
    const counted = !path.startsWith('reserve/');
    const part = counted ? data.subarray(0, this.stepsLeft) : data;
    const bytes = new Uint8Array(Math.max(old.length, at + part.length));
    bytes.set(old);
    bytes.set(part, at);
    this.stored.set(path, bytes);
    if (counted) this.#step(data.length);
  }

  async list(folder: string) {
    return [...new Set(this.#under(folder).map((path) => path.slice(folder.length + 1).split('/')[0]))];
  }

  async remove(path: string) {
    for (const each of [path, ...this.#under(path)].filter((each) => this.stored.has(each))) {
      this.#step(1);
      this.stored.delete(each);
    }
  }

  #under(folder: string) {
    return [...this.stored.keys()].filter((path) => path.startsWith(`${folder}/`));
  }

  #step(steps: number) {
    if ((this.stepsLeft -= steps) < 0) throw new Error('Cut off');
  }
}

export async function wholeOf({ chunks }: StoredFile) {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return Buffer.concat(parts);
}
