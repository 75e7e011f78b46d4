import { concatBytes } from '../../lib/codecs/core/bytes.js';
import { capture as files } from '../../lib/codecs/index.js';
import {
  type CaptureShelf,
  LOOSE_BYTES,
  StorageFull,
  type StoredCapture,
} from '../../lib/storage/capture-shelf.js';
import { StorageGone } from '../../lib/storage/database.js';
import { messageOf } from '../../serial/errors.js';
import type { Locks } from '../port-claims.js';

/** Frames by their number since the capture began. Those before `first` have been dropped. */
export interface Frames {
  readonly first: number;
  readonly end: number;
  at(number: number): files.CaptureRecord;
}

/** Where captures are stored, and how tabs keep out of each other's. */
export interface Keeping {
  shelf: CaptureShelf;
  locks?: Locks;
}

interface Piece {
  first: number;
  end: number;
  size: number;
  /** Kept until the piece is joined with its neighbours. */
  loose?: Uint8Array<ArrayBuffer>;
}

/** With the hold that orders several radios' frames, this leaves a write almost half of the second that may be lost. */
const WRITE_INTERVAL_MS = 250;
/** Room can also be made by another tab, or on the disk. */
const RETRY_INTERVAL_MS = 3000;
/** Small pieces are joined at this number or at `LOOSE_BYTES`, so that a quiet week is not millions of rows. */
const JOINED_PIECES = 1000;
/** What pcapng adds to a live frame, at most. */
const BLOCK_BYTES = 48;

export const LOCK_PREFIX = 'framedeck/capture/';

export function storedSize({ bytes, comment }: files.CaptureRecord): number {
  return BLOCK_BYTES + bytes.length + (comment?.length ?? 0);
}

/** Follows one live capture into the database, and holds a lock on it until it is closed. */
export class CaptureWriter {
  readonly id: string = crypto.randomUUID();
  /** Set while the last write has found no room. */
  full: StorageFull | undefined;
  /** Why nothing more is written. */
  problem: string | undefined;
  #pieces: Piece[] = [];
  #written = 0;
  #startedMs: number | undefined;
  readonly #sources = new Set<files.Source>();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #queue: Promise<void> = Promise.resolve();
  #unlock: (() => Promise<unknown>) | undefined;

  constructor(
    private readonly keeping: Keeping,
    private readonly frames: Frames,
    private readonly onWritten: () => void,
  ) {}

  get sound(): boolean {
    return !this.full && this.problem === undefined;
  }

  /** The number of the first frame that has not been stored. */
  get written(): number {
    return this.#written;
  }

  /** The frame before which all must go to free this much. Absent if less is stored. */
  firstAfterFreeing(bytes: number): number | undefined {
    return this.#pieces.find(({ size }) => (bytes -= size) <= 0)?.end;
  }

  giveUp(reason: string): void {
    this.problem ??= reason;
    this.full = undefined;
  }

  writeSoon(): void {
    this.#timer ??= setTimeout(() => void this.flush(), WRITE_INTERVAL_MS);
  }

  /** Never rejects: the outcome is in `full` and `problem`. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return (this.#queue = this.#queue.then(() => this.#catchUp()));
  }

  async close(): Promise<void> {
    await this.flush();
    this.giveUp('it has ended');
    await this.#unlock?.();
  }

  async #catchUp(): Promise<void> {
    if (this.problem !== undefined) return;
    const { end } = this.frames;
    try {
      if (end > 0 && !this.#unlock) await this.#lock();
      await this.#trim();
      while (Math.max(this.#written, this.frames.first) < end) await this.#writePiece(end);
      this.full = undefined;
    } catch (error) {
      if (error instanceof StorageFull) this.full = error;
      else this.giveUp(error instanceof StorageGone ? error.reason : messageOf(error));
    }
    this.onWritten();
    if (this.full) this.#timer ??= setTimeout(() => void this.flush(), RETRY_INTERVAL_MS);
  }

  #lock(): Promise<void> | undefined {
    const { locks } = this.keeping;
    return (
      locks &&
      new Promise((granted, refused) => {
        const held: Promise<unknown> = locks.request(LOCK_PREFIX + this.id, () => {
          granted();
          return new Promise<void>((release) => (this.#unlock = (): Promise<unknown> => (release(), held)));
        });
        held.catch(refused);
      })
    );
  }

  async #trim(): Promise<void> {
    const kept = this.#pieces.filter(({ end }) => end > this.frames.first);
    if (kept.length === this.#pieces.length) return;
    const { shelf } = this.keeping;
    await (kept.length > 0 ? shelf.trim(this.#describe(kept)) : shelf.delete(this.id));
    this.#pieces = kept;
  }

  async #writePiece(limit: number): Promise<void> {
    const fresh = this.#encode(Math.max(this.#written, this.frames.first), limit);
    const loose = [...this.#pieces.filter((piece) => piece.loose), fresh];
    const size = sum(loose, (piece) => piece.size);
    const join = size >= LOOSE_BYTES || loose.length >= JOINED_PIECES;
    const piece = join ? { first: loose[0]!.first, end: fresh.end, size } : fresh;
    const pieces = [...this.#pieces.filter(({ first }) => first < piece.first), piece];
    const data = join ? concatBytes(loose.map((piece) => piece.loose!)) : fresh.loose!;
    await this.keeping.shelf.write(this.#describe(pieces), piece.first, data);
    [this.#pieces, this.#written] = [pieces, piece.end];
  }

  #encode(first: number, limit: number): Piece {
    const records: files.CaptureRecord[] = [];
    for (let size = 0; first + records.length < limit && size < LOOSE_BYTES;) {
      const record = this.frames.at(first + records.length);
      records.push(record);
      this.#sources.add(record.source);
      size += storedSize(record);
    }
    this.#startedMs ??= records[0]!.seconds * 1000 + Math.floor(records[0]!.nanoseconds / 1e6);
    const loose = this.#pcapng(records, false);
    return { first, end: first + records.length, size: loose.length, loose };
  }

  #describe(pieces: Piece[]): StoredCapture {
    const head = this.#pcapng([], true);
    return {
      id: this.id,
      startedMs: this.#startedMs!,
      frames: sum(pieces, ({ first, end }) => end - first),
      bytes: head.length + sum(pieces, ({ size }) => size),
      dropped: pieces[0]!.first,
      devices: [...new Set([...this.#sources].flatMap(({ name }) => name ?? []))],
      head,
    };
  }

  #pcapng(records: files.CaptureRecord[], head: boolean): Uint8Array<ArrayBuffer> {
    const chunks = files.encodePcapng(records, { sources: this.#sources, head });
    return concatBytes([...chunks]);
  }
}

function sum(pieces: Piece[], amount: (piece: Piece) => number): number {
  return pieces.reduce((total, piece) => total + amount(piece), 0);
}
