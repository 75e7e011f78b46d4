/**
 * Captures in the database. Each is a pcapng file in parts: its row in `captures` has the section and interface blocks,
 * and its rows in `capturePieces`, keyed by its id and the number of their first frame, have the packet blocks.
 */
import type { IDBPDatabase } from 'idb';
import { RESERVE_BYTES, RESERVE_STORE, holdReserve, isQuotaError, releaseReserve } from './reserve.js';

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

/** Blobs are read but never written: one that has been read keeps its room after a delete, until it is collected. */
type Piece = Uint8Array<ArrayBuffer> | Blob;

/** Of a running capture, no piece before this many last bytes is ever replaced. */
export const LOOSE_BYTES = 1 << 20;

export class StorageFull extends Error {
  constructor(readonly lackingBytes: number) {
    super('the browser’s storage is full');
  }
}

/** Of the quota that the browser states, captures leave this much. */
const MARGIN_BYTES = 64 << 20;
const LOW_ROOM_BYTES = 200 << 20;
const ESTIMATE_LIFETIME_MS = 5000;
const STORES = ['captures', 'capturePieces'];

export class CaptureShelf {
  /** The bytes that captures may still take, as far as the browser tells. */
  #room = Infinity;
  #warned = false;
  #estimatedMs = -Infinity;

  /** `connection` throws, with the reason, once the database is closed. */
  constructor(private readonly connection: () => IDBPDatabase) {}

  get nearlyFull(): boolean {
    return this.#warned || this.#room < LOW_ROOM_BYTES;
  }

  /** The newest first. */
  async list(): Promise<StoredCapture[]> {
    const captures = (await this.connection().getAll('captures')) as StoredCapture[];
    return captures.sort((a, b) => b.startedMs - a.startedMs);
  }

  /** Puts `data` in place of all pieces from frame `first` on. Throws `StorageFull`, and has then changed nothing. */
  async write(capture: StoredCapture, first: number, data: Uint8Array<ArrayBuffer>): Promise<void> {
    const size = data.length;
    if (size > this.#room || performance.now() - this.#estimatedMs > ESTIMATE_LIFETIME_MS) {
      await this.#estimate();
    }
    if (size > this.#room) throw new StorageFull(size - this.#room);
    const transaction = this.connection().transaction([...STORES, RESERVE_STORE], 'readwrite');
    const pieces = transaction.objectStore('capturePieces');
    const put = async (): Promise<void> => {
      await holdReserve(transaction.objectStore(RESERVE_STORE), 'keys');
      if (!this.#warned) await holdReserve(transaction.objectStore(RESERVE_STORE), 'warning');
      await pieces.delete(piecesOf(capture.id, first));
      await pieces.put(data, [capture.id, first]);
      await transaction.objectStore('captures').put(capture, capture.id);
    };
    try {
      await Promise.all([put(), transaction.done]);
      this.#room -= size;
    } catch (error) {
      if (![error, transaction.error].some(isQuotaError)) throw error;
      if (!this.#warned) {
        this.#warned = true;
        await releaseReserve(this.connection(), 'warning');
        return this.write(capture, first, data);
      }
      throw new StorageFull(
        size + ((await releaseReserve(this.connection(), 'keys')) ? 0 : RESERVE_BYTES.keys),
      );
    }
  }

  /** Deletes the pieces before frame `capture.dropped`. */
  async trim(capture: StoredCapture): Promise<void> {
    const range = piecesOf(capture.id, 0, capture.dropped);
    // A transaction that only deletes is allowed in a full storage, so there the row has to wait for the next write.
    await this.#change(range, capture.id, capture).catch((error: unknown) => {
      if (!(error instanceof DOMException)) throw error;
      return this.connection().delete('capturePieces', range);
    });
  }

  delete(id: string): Promise<void> {
    this.#warned = false;
    return this.#change(piecesOf(id), id);
  }

  /** The pcapng file as it is now. A capture that is running is not held up by it. */
  async file(id: string): Promise<StoredFile> {
    const transaction = this.connection().transaction(STORES);
    const pieces = transaction.objectStore('capturePieces');
    const capture = (await transaction.objectStore('captures').get(id)) as StoredCapture | undefined;
    if (!capture) throw new Error('That capture has been deleted');
    const keys = await pieces.getAllKeys(piecesOf(id));
    const tail: Piece[] = [];
    let tailBytes = 0;
    while (keys.length > 0 && tailBytes < LOOSE_BYTES) {
      const piece = (await pieces.get(keys.pop()!)) as Piece;
      tail.unshift(piece);
      tailBytes += piece instanceof Blob ? piece.size : piece.length;
    }
    return { size: capture.bytes, chunks: this.#chunks(capture.head, keys, tail) };
  }

  async *#chunks(head: Piece, keys: IDBValidKey[], tail: Piece[]): StoredFile['chunks'] {
    yield bytesOf(head);
    for (const key of keys) {
      const piece = (await this.connection().get('capturePieces', key)) as Piece | undefined;
      if (!piece) throw new Error('Frames of that capture were dropped or deleted meanwhile. Try again');
      yield bytesOf(piece);
    }
    for (const piece of tail) yield bytesOf(piece);
  }

  async #change(deleted: IDBKeyRange, id: string, row?: StoredCapture): Promise<void> {
    const transaction = this.connection().transaction(STORES, 'readwrite');
    const captures = transaction.objectStore('captures');
    await Promise.all([
      transaction.objectStore('capturePieces').delete(deleted),
      row ? captures.put(row, id) : captures.delete(id),
      transaction.done,
    ]);
    this.#estimatedMs = -Infinity;
  }

  async #estimate(): Promise<void> {
    const estimate = await globalThis.navigator?.storage?.estimate().catch(() => undefined);
    this.#room = (estimate?.quota ?? Infinity) - (estimate?.usage ?? 0) - MARGIN_BYTES;
    this.#estimatedMs = performance.now();
  }
}

function piecesOf(id: string, first = 0, end = Infinity): IDBKeyRange {
  return IDBKeyRange.bound([id, first], [id, end], false, true);
}

async function bytesOf(piece: Piece): Promise<Uint8Array<ArrayBuffer>> {
  return piece instanceof Blob ? new Uint8Array(await piece.arrayBuffer()) : piece;
}
