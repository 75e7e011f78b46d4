/**
 * One stored capture: a pcapng file in parts, in the folder `captures/ID`.
 *
 *   segments            Packet blocks. Each is named by the number of its first frame, and is only ever added to.
 *   index-0, index-1    | CRC-32 of the rest (4) | length (4) | JSON |, little-endian: the counts, the section and
 *                       interface blocks, and how many bytes of each segment count.
 *
 * Frames are written first, and then the older of the two indexes. A write that is cut off at any byte therefore leaves
 * the other index, which describes whole frames alone.
 */
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { crc32 } from '../codecs/core/crc.js';
import { decodeText, encodeText } from '../codecs/core/text.js';
import type { Files } from './files.js';

export interface StoredCapture {
  id: string;
  startedMs: number;
  frames: number;
  /** The size of the file. */
  bytes: number;
  /** The number of oldest frames that made room for later ones. */
  dropped: number;
  devices: string[];
  head: Uint8Array<ArrayBuffer>;
}

/** A file that is read a piece at a time, once. */
export interface StoredFile {
  size: number;
  chunks: AsyncIterable<Uint8Array<ArrayBuffer>>;
}

export interface Segment {
  first: number;
  size: number;
}

export interface CaptureIndex {
  capture: StoredCapture;
  segments: readonly Segment[];
}

interface IndexJson {
  revision: number;
  capture: Omit<StoredCapture, 'head'>;
  head: string;
  segments: [first: number, size: number][];
}

export const CAPTURES_FOLDER = 'captures';
/** A segment takes no more frames once it has this size. Old frames are dropped a segment at a time. */
export const SEGMENT_BYTES = 1 << 20;

const INDEXES = ['index-0', 'index-1'];
const HEADER_BYTES = 8;
/** An index is padded to a multiple of this, so that it can mostly be written again in a full storage. */
const INDEX_STEP_BYTES = 1024;

export function changedMeanwhile(): Error {
  return new Error('Frames of that capture were dropped or deleted meanwhile. Try again');
}

/** Any number of tabs may read a capture. One object alone writes it, from its start. */
export class CaptureFolder {
  readonly #path: string;
  #revision = 0;

  constructor(
    private readonly files: Files,
    id: string,
  ) {
    this.#path = `${CAPTURES_FOLDER}/${id}`;
  }

  /** Absent until the first index is whole. */
  describe(): Promise<StoredCapture | undefined> {
    return this.#locked(async () => (await this.#readIndex())?.capture);
  }

  /** Stores `data` as the end of the index's last segment, and then the index. */
  append(index: CaptureIndex, data: Uint8Array): Promise<void> {
    const { first, size } = index.segments.at(-1)!;
    const [path, at] = [`${this.#path}/${first}`, size - data.length];
    return this.#locked(async () => {
      if (at > 0 && ((await this.files.size(path)) ?? 0) < at) {
        throw new Error('the browser has cleared its files');
      }
      await this.files.write(path, at, data);
      await this.#writeIndex(index);
    });
  }

  /** Deletes the segments that `index` lacks. They go first, since the index may need their room. */
  trim(index: CaptureIndex): Promise<void> {
    const kept = new Set([...INDEXES, ...index.segments.map(({ first }) => String(first))]);
    return this.#locked(async () => {
      for (const name of await this.files.list(this.#path)) {
        if (!kept.has(name)) await this.files.remove(`${this.#path}/${name}`);
      }
      await this.#writeIndex(index);
    });
  }

  /** For a copy, which nobody sees until `commit`. It is on the disk when this resolves. */
  putSegment(first: number, data: Uint8Array): Promise<void> {
    return this.#locked(() => this.files.write(`${this.#path}/${first}`, 0, data, true));
  }

  commit(index: CaptureIndex): Promise<void> {
    return this.#locked(() => this.#writeIndex(index, true));
  }

  delete(): Promise<void> {
    return this.#locked(async () => {
      for (const name of INDEXES) await this.files.remove(`${this.#path}/${name}`);
      await this.files.remove(this.#path);
    });
  }

  /** Clears away what a copy or a delete has left that was cut off. */
  deleteIfUnindexed(): Promise<void> {
    return this.#locked(async () => {
      const names = await this.files.list(this.#path);
      if (!INDEXES.some((name) => names.includes(name))) await this.files.remove(this.#path);
    });
  }

  /** The pcapng file as it is now. A capture that is running is not held up by it. */
  file(): Promise<StoredFile | undefined> {
    return this.#locked(async () => {
      const index = await this.#readIndex();
      if (!index) return undefined;
      const { head } = index.capture;
      // After a trim that was cut off, the index still names segments that have gone.
      const names = new Set(await this.files.list(this.#path));
      const segments = index.segments.filter(({ first }) => names.has(String(first)));
      const size = segments.reduce((total, segment) => total + segment.size, head.length);
      return { size, chunks: this.#chunks(head, segments) };
    });
  }

  async *#chunks(head: Uint8Array<ArrayBuffer>, segments: Segment[]): StoredFile['chunks'] {
    yield head;
    for (const { first, size } of segments) {
      const bytes = await this.#locked(() => this.files.read(`${this.#path}/${first}`));
      if (!bytes) throw changedMeanwhile();
      yield bytes.subarray(0, size);
    }
  }

  async #readIndex(): Promise<CaptureIndex | undefined> {
    const stored = await Promise.all(INDEXES.map((name) => this.files.read(`${this.#path}/${name}`)));
    const [newest] = stored
      .flatMap((bytes) => (bytes && decodeIndex(bytes)) ?? [])
      .sort((a, b) => b.revision - a.revision);
    return (
      newest && {
        capture: { ...newest.capture, head: new Uint8Array(hexToBytes(newest.head)) },
        segments: newest.segments.map(([first, size]) => ({ first, size })),
      }
    );
  }

  async #writeIndex(
    { capture: { head, ...capture }, segments }: CaptureIndex,
    durable = false,
  ): Promise<void> {
    const revision = this.#revision;
    const bytes = encodeIndex({
      revision,
      capture,
      head: bytesToHex(head),
      segments: segments.map(({ first, size }) => [first, size]),
    });
    await this.files.write(`${this.#path}/${INDEXES[revision % INDEXES.length]}`, 0, bytes, durable);
    this.#revision++;
  }

  #locked<T>(task: () => Promise<T>): Promise<T> {
    return this.files.lock(this.#path, task);
  }
}

function encodeIndex(index: IndexJson): Uint8Array {
  const json = encodeText(JSON.stringify(index));
  const end = HEADER_BYTES + json.length;
  const bytes = new Uint8Array(Math.ceil(end / INDEX_STEP_BYTES) * INDEX_STEP_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(json, HEADER_BYTES);
  view.setUint32(4, json.length, true);
  view.setUint32(0, crc32(bytes.subarray(4, end)), true);
  return bytes;
}

/** Nothing, if it is not whole. */
function decodeIndex(bytes: Uint8Array): IndexJson | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const end = HEADER_BYTES + view.getUint32(4, true);
  if (end > bytes.length || crc32(bytes.subarray(4, end)) !== view.getUint32(0, true)) return undefined;
  return JSON.parse(decodeText(bytes.subarray(HEADER_BYTES, end))) as IndexJson;
}
