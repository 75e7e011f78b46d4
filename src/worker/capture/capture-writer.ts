import { concatBytes } from '../../lib/codecs/core/bytes.js';
import { capture as files } from '../../lib/codecs/index.js';
import { type CaptureIndex, SEGMENT_BYTES, type Segment } from '../../lib/storage/capture-folder.js';
import { type CaptureShelf, StorageFull } from '../../lib/storage/capture-shelf.js';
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

/** A segment, and the number of the frame after its last. */
type Span = Segment & { end: number };

/** With the hold that orders several radios' frames, this leaves a write almost half of the second that may be lost. */
const WRITE_INTERVAL_MS = 250;
/** Room can also be made by another tab, or on the disk. */
const RETRY_INTERVAL_MS = 3000;
/** What pcapng adds to a live frame, at most. */
const BLOCK_BYTES = 48;

export const LOCK_PREFIX = 'framedeck/capture/';

export function storedSize({ bytes, comment }: files.CaptureRecord): number {
  return BLOCK_BYTES + bytes.length + (comment?.length ?? 0);
}

/** Follows one live capture into storage, and holds a lock on it until it is closed. */
export class CaptureWriter {
  readonly id: string = crypto.randomUUID();
  /** Set while the last write has found no room. */
  full: StorageFull | undefined;
  /** Why nothing more is written. */
  problem: string | undefined;
  #segments: Span[] = [];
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
    return this.#segments.find(({ size }) => (bytes -= size) <= 0)?.end;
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
    const kept = this.#segments.filter(({ end }) => end > this.frames.first);
    if (kept.length === this.#segments.length) return;
    const { shelf } = this.keeping;
    await (kept.length > 0 ? shelf.trim(this.#indexOf(kept)) : shelf.delete(this.id));
    this.#segments = kept;
  }

  async #writePiece(limit: number): Promise<void> {
    const first = Math.max(this.#written, this.frames.first);
    const last = this.#segments.at(-1);
    const continues = last?.end === first && last.size < SEGMENT_BYTES;
    const grown = continues ? last : { first, size: 0 };
    const { end, data } = this.#encode(first, limit, SEGMENT_BYTES - grown.size);
    const segments = [
      ...(continues ? this.#segments.slice(0, -1) : this.#segments),
      { first: grown.first, end, size: grown.size + data.length },
    ];
    await this.keeping.shelf.write(this.#indexOf(segments), data);
    [this.#segments, this.#written] = [segments, end];
  }

  /** The frames from `first` on that come before `limit`, or as many as take about `mostBytes`. */
  #encode(first: number, limit: number, mostBytes: number): { end: number; data: Uint8Array } {
    const records: files.CaptureRecord[] = [];
    for (let size = 0; first + records.length < limit && size < mostBytes;) {
      const record = this.frames.at(first + records.length);
      records.push(record);
      this.#sources.add(record.source);
      size += storedSize(record);
    }
    this.#startedMs ??= records[0]!.seconds * 1000 + Math.floor(records[0]!.nanoseconds / 1e6);
    return { end: first + records.length, data: this.#pcapng(records, false) };
  }

  #indexOf(segments: Span[]): CaptureIndex {
    const head = this.#pcapng([], true);
    const capture = {
      id: this.id,
      startedMs: this.#startedMs!,
      frames: sum(segments, ({ first, end }) => end - first),
      bytes: head.length + sum(segments, ({ size }) => size),
      dropped: segments[0]!.first,
      devices: [...new Set([...this.#sources].flatMap(({ name }) => name ?? []))],
      head,
    };
    return { capture, segments };
  }

  #pcapng(records: files.CaptureRecord[], head: boolean): Uint8Array<ArrayBuffer> {
    const chunks = files.encodePcapng(records, { sources: this.#sources, head });
    return concatBytes([...chunks]);
  }
}

function sum(segments: Span[], amount: (segment: Span) => number): number {
  return segments.reduce((total, segment) => total + amount(segment), 0);
}
