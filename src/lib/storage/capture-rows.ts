/**
 * The captures that release 0.1 stored in the database, and that an open tab of it still stores there. They are only read
 * and deleted. A row in `captures` has the section and interface blocks of a pcapng file, and the rows in `capturePieces`,
 * keyed by its id and the number of their first frame, have the packet blocks.
 */
import type { IDBPDatabase } from 'idb';
import { type StoredCapture, type StoredFile, changedMeanwhile } from './capture-folder.js';

type Piece = Uint8Array<ArrayBuffer> | Blob;
type PieceKey = [id: string, first: number];

/** Of a running capture, no piece before this many last bytes is ever replaced. */
const LOOSE_BYTES = 1 << 20;
const STORES = ['captures', 'capturePieces'];

export class CaptureRows {
  /** `connection` throws, with the reason, once the database is closed. */
  constructor(private readonly connection: () => IDBPDatabase) {}

  async list(): Promise<StoredCapture[]> {
    return (await this.connection().getAll('captures')) as StoredCapture[];
  }

  async describe(id: string): Promise<StoredCapture | undefined> {
    return (await this.connection().get('captures', id)) as StoredCapture | undefined;
  }

  /** Of a capture that has ended. */
  async *pieces(id: string): AsyncGenerator<{ first: number; data: Uint8Array }> {
    for (const key of (await this.connection().getAllKeys('capturePieces', piecesOf(id))) as PieceKey[]) {
      yield { first: key[1], data: await this.#piece(key) };
    }
  }

  /** The pcapng file as it is now, also of a capture that is running. */
  async file(id: string): Promise<StoredFile | undefined> {
    const transaction = this.connection().transaction(STORES);
    const pieces = transaction.objectStore('capturePieces');
    const capture = (await transaction.objectStore('captures').get(id)) as StoredCapture | undefined;
    if (!capture) return undefined;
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

  /** A transaction that only deletes is allowed in a full storage. */
  async delete(id: string): Promise<void> {
    if (!(await this.describe(id))) return;
    const transaction = this.connection().transaction(STORES, 'readwrite');
    await Promise.all([
      transaction.objectStore('capturePieces').delete(piecesOf(id)),
      transaction.objectStore('captures').delete(id),
      transaction.done,
    ]);
  }

  /** Deletes the filler with which that release holds room back, and tells whether there was any. */
  async releaseReserve(): Promise<boolean> {
    const keys = await this.connection().getAllKeys('reserve');
    for (const key of keys) await this.connection().delete('reserve', key);
    return keys.length > 0;
  }

  async *#chunks(head: Piece, keys: IDBValidKey[], tail: Piece[]): StoredFile['chunks'] {
    yield bytesOf(head);
    for (const key of keys) yield this.#piece(key);
    for (const piece of tail) yield bytesOf(piece);
  }

  async #piece(key: IDBValidKey): Promise<Uint8Array<ArrayBuffer>> {
    const piece = (await this.connection().get('capturePieces', key)) as Piece | undefined;
    if (!piece) throw changedMeanwhile();
    return bytesOf(piece);
  }
}

function piecesOf(id: string): IDBKeyRange {
  return IDBKeyRange.bound([id, 0], [id, Infinity]);
}

async function bytesOf(piece: Piece): Promise<Uint8Array<ArrayBuffer>> {
  return piece instanceof Blob ? new Uint8Array(await piece.arrayBuffer()) : piece;
}
