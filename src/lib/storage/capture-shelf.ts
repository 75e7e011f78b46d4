/**
 * All stored captures, and the room that they may take. They are files and not rows of the database: Chromium discards a
 * damaged database whole, the vault included, so a crash should seldom find it in the middle of a write.
 */
import { concatBytes } from '../codecs/core/bytes.js';
import {
  CAPTURES_FOLDER,
  CaptureFolder,
  type CaptureIndex,
  SEGMENT_BYTES,
  type Segment,
  type StoredCapture,
  type StoredFile,
} from './capture-folder.js';
import type { CaptureRows } from './capture-rows.js';
import { type Files, isQuotaError } from './files.js';
import { RESERVE_BYTES, holdReserve, releaseReserve } from './reserve.js';

export type { StoredCapture, StoredFile };

export class StorageFull extends Error {
  constructor(readonly lackingBytes: number) {
    super('the browser’s storage is full');
  }
}

/** Of the quota that the browser states, captures leave this much. */
const MARGIN_BYTES = 64 << 20;
const LOW_ROOM_BYTES = 200 << 20;
const ESTIMATE_LIFETIME_MS = 5000;
/** Chromium grants a file room by powers of two, up to this for a segment, so freeing less may not help. */
const GRANT_BYTES = 2 * SEGMENT_BYTES;

export class CaptureShelf {
  /** The bytes that captures may still take, as far as the browser tells. */
  #room = Infinity;
  #warned = false;
  #estimatedMs = -Infinity;
  /** Of the captures that this page writes, since a folder knows which index is next. */
  readonly #written = new Map<string, CaptureFolder>();

  /** `files` throws, with the reason, once this page must store no more. */
  constructor(
    private readonly files: () => Files,
    private readonly rows: CaptureRows,
  ) {}

  get nearlyFull(): boolean {
    return this.#warned || this.#room < LOW_ROOM_BYTES;
  }

  /** The newest first. */
  async list(): Promise<StoredCapture[]> {
    // In the order in which a capture is moved, so that one on its way is not missed.
    const rows = await this.rows.list();
    const ids = await this.files().list(CAPTURES_FOLDER);
    const filed = await Promise.all(ids.map((id) => this.#folder(id).describe()));
    const byId = new Map([...rows, ...filed.flatMap((each) => each ?? [])].map((each) => [each.id, each]));
    return [...byId.values()].sort((a, b) => b.startedMs - a.startedMs);
  }

  /** Adds `data`, which ends the index's last segment. Throws `StorageFull`, and the capture is then as it was. */
  async write(index: CaptureIndex, data: Uint8Array): Promise<void> {
    const size = data.length;
    if (size > this.#room || performance.now() - this.#estimatedMs > ESTIMATE_LIFETIME_MS) {
      await this.#estimate();
    }
    if (size > this.#room) throw new StorageFull(size - this.#room);
    try {
      await this.#holdReserves();
      await this.#writable(index.capture.id).append(index, data);
      this.#room -= size;
    } catch (error) {
      if (!isQuotaError(error)) throw error;
      if (!this.#warned) {
        this.#warned = true;
        await releaseReserve(this.files(), 'warning');
        return this.write(index, data);
      }
      const released = await releaseReserve(this.files(), 'keys');
      throw new StorageFull(Math.max(size, GRANT_BYTES) + (released ? 0 : RESERVE_BYTES.keys));
    }
  }

  /** Deletes the segments that `index` lacks. */
  async trim(index: CaptureIndex): Promise<void> {
    try {
      await this.#writable(index.capture.id).trim(index);
    } catch (error) {
      // The counts then have to wait for the next write.
      if (!isQuotaError(error)) throw error;
    }
    this.#estimatedMs = -Infinity;
  }

  async delete(id: string): Promise<void> {
    this.#warned = false;
    await this.#undisturbed(id, async () => {
      await this.rows.delete(id);
      await this.#folder(id).delete();
    });
    this.#written.delete(id);
    this.#estimatedMs = -Infinity;
  }

  /** The pcapng file as it is now. A capture that is running is not held up by it. */
  async file(id: string): Promise<StoredFile> {
    const inRows = await this.rows.file(id);
    const file = inRows ? { ...inRows, chunks: this.#acrossMove(id, inRows) } : await this.#folder(id).file();
    if (!file) throw new Error('That capture has been deleted');
    return file;
  }

  /**
   * Moves the captures in the database to files, each once `ended` has said that no tab writes it any more. One that
   * cannot be moved, as for want of room, stays where it is and can be used there.
   */
  async migrate(ended: (id: string) => Promise<unknown>): Promise<void> {
    for (const id of await this.files().list(CAPTURES_FOLDER)) {
      await this.#undisturbed(id, () => this.#folder(id).deleteIfUnindexed());
    }
    await this.rows.releaseReserve();
    const move = async ({ id }: StoredCapture): Promise<void> => {
      await ended(id);
      // One at a time, so that each has the room that the last has left.
      await this.files().lock('migration', () => this.#undisturbed(id, () => this.#move(id)));
    };
    await Promise.allSettled((await this.rows.list()).map(move));
  }

  async #move(id: string): Promise<void> {
    const capture = await this.rows.describe(id);
    if (!capture) return;
    // Anything there is from a move that was cut off, and the rows are still whole.
    const folder = this.#folder(id);
    await folder.delete();
    await this.rows.releaseReserve();
    await this.#estimate();
    if (capture.bytes > this.#room) return;
    try {
      await this.#holdReserves();
      await folder.commit(await this.#copy(capture, folder));
    } catch (error) {
      await folder.delete();
      throw error;
    }
    await this.rows.delete(id);
    this.#estimatedMs = -Infinity;
  }

  async #copy(capture: StoredCapture, folder: CaptureFolder): Promise<CaptureIndex> {
    const segments: Segment[] = [];
    const parts: Uint8Array[] = [];
    const store = (): Promise<void> =>
      folder.putSegment(segments.at(-1)!.first, concatBytes(parts.splice(0)));
    for await (const { first, data } of this.rows.pieces(capture.id)) {
      if (parts.length === 0) segments.push({ first, size: 0 });
      parts.push(data);
      if ((segments.at(-1)!.size += data.length) >= SEGMENT_BYTES) await store();
    }
    if (parts.length > 0) await store();
    const bytes = segments.reduce((total, { size }) => total + size, capture.head.length);
    return { capture: { ...capture, bytes }, segments };
  }

  /** If the rows are moved while they are being read, this goes on from the same byte of the files. */
  async *#acrossMove(id: string, inRows: StoredFile): StoredFile['chunks'] {
    let done = 0;
    try {
      for await (const chunk of inRows.chunks) {
        yield chunk;
        done += chunk.length;
      }
    } catch (error) {
      const moved = await this.#folder(id).file();
      if (moved?.size !== inRows.size) throw error;
      for await (const chunk of moved.chunks) {
        if (done < chunk.length) yield chunk.subarray(done);
        done = Math.max(0, done - chunk.length);
      }
    }
  }

  /** Keeps a move, a delete and the clearing of leftovers out of each other's way. */
  #undisturbed(id: string, task: () => Promise<void>): Promise<void> {
    return this.files().lock(`migration/${id}`, task);
  }

  #folder(id: string): CaptureFolder {
    return new CaptureFolder(this.files(), id);
  }

  #writable(id: string): CaptureFolder {
    const files = this.files();
    if (!this.#written.has(id)) this.#written.set(id, new CaptureFolder(files, id));
    return this.#written.get(id)!;
  }

  async #holdReserves(): Promise<void> {
    await holdReserve(this.files(), 'keys');
    if (!this.#warned) await holdReserve(this.files(), 'warning');
  }

  async #estimate(): Promise<void> {
    const estimate = await globalThis.navigator?.storage?.estimate().catch(() => undefined);
    this.#room = (estimate?.quota ?? Infinity) - (estimate?.usage ?? 0) - MARGIN_BYTES;
    this.#estimatedMs = performance.now();
  }
}
