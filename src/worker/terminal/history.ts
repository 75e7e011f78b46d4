import { printable, shorten } from '../../lib/codecs/core/text.js';
import { Backlog, type Excerpt } from './backlog.js';
import type { Chunk, Entry, LogItem, LoggedFrame, NewEntry, Origin, PortBytes } from './log-items.js';

type Extent = Pick<Backlog<unknown>, 'first' | 'next' | 'dropped'>;
export type Extents = Record<'chunks' | 'entries' | 'log', Extent>;

export interface Log extends Excerpt<LogItem> {
  /** Whether older items were dropped for room. */
  cut: boolean;
}

export const SCROLLBACK_BYTES = 4 << 20;
export const LOG_BYTES = 8 << 20;
export const MAX_LOGGED_FRAME_BYTES = 1 << 20;
export const MAX_ENTRY_CHARACTERS = 8000;
const TRANSCRIPT_CHARACTERS = 1_000_000;
/** What an item counts for besides its content, so that many small ones are bounded too. */
const CHUNK_OVERHEAD = 64;
const ENTRY_OVERHEAD = 500;
const LOG_OVERHEAD = 128;
const LARGEST_CHUNK_BYTES = 1 << 16;

/** The newest of what has passed: the bytes for the screen, the entries for the transcript, and both with the frames for the log. */
export class History {
  readonly #chunks = new Backlog<Chunk>(SCROLLBACK_BYTES, ({ bytes }) => bytes.length + CHUNK_OVERHEAD);
  readonly #entries = new Backlog<Entry>(TRANSCRIPT_CHARACTERS, ({ text }) => text.length + ENTRY_OVERHEAD);
  readonly #log = new Backlog<LogItem>(
    LOG_BYTES,
    (item) => ('bytes' in item ? item.bytes : item.text).length + LOG_OVERHEAD,
  );
  /** The log's items before this one are in a file. */
  #savedUpTo = 0;
  /** The log's items from this one on are not worth a warning. */
  #wantedUpTo = 0;

  constructor(
    private readonly nowMs: () => number,
    private readonly onChange: () => void,
  ) {}

  get extents(): Extents {
    const extent = ({ first, next, dropped }: Extent): Extent => ({ first, next, dropped });
    return { chunks: extent(this.#chunks), entries: extent(this.#entries), log: extent(this.#log) };
  }

  get unsaved(): boolean {
    return this.#wantedUpTo > Math.max(this.#savedUpTo, this.#log.first);
  }

  chunks(from: number, most?: number): Excerpt<Chunk> {
    return this.#chunks.since(from, most);
  }

  entries(from: number, most?: number): Excerpt<Entry> {
    return this.#entries.since(from, most);
  }

  log(): Log {
    return { ...this.#log.since(0), cut: this.#log.dropped > 0 };
  }

  markSaved(next: number): void {
    this.#savedUpTo = next;
    this.onChange();
  }

  clear(): void {
    for (const backlog of [this.#chunks, this.#entries, this.#log]) backlog.clear();
    this.onChange();
  }

  addBytes({ bytes, ...traffic }: Omit<PortBytes, 'timeMs'>): void {
    const timeMs = this.nowMs();
    for (let at = Math.max(0, bytes.length - LOG_BYTES); at < bytes.length; at += LARGEST_CHUNK_BYTES) {
      const chunk: Chunk = {
        ...traffic,
        kind: 'chunk',
        timeMs,
        bytes: bytes.slice(at, at + LARGEST_CHUNK_BYTES),
      };
      this.#chunks.add(chunk);
      this.#addToLog(chunk);
    }
    this.onChange();
  }

  addFrame(frame: Omit<LoggedFrame, 'timeMs' | 'missingBytes'>): void {
    if (frame.kind === 'stray' && frame.bytes.length === 0) return;
    const bytes = frame.bytes.slice(0, MAX_LOGGED_FRAME_BYTES);
    this.#addToLog({
      ...frame,
      timeMs: this.nowMs(),
      bytes,
      missingBytes: frame.bytes.length - bytes.length,
    });
  }

  addUnsent(origin: Origin, text: string): void {
    this.#addToLog({ kind: 'unsent', origin, timeMs: this.nowMs(), text });
    this.onChange();
  }

  /** Returns the entry's id. */
  addEntry(origin: Origin, { text, label, ...rest }: NewEntry): number {
    const entry: Entry = {
      ...rest,
      id: this.#entries.next,
      origin,
      timeMs: this.nowMs(),
      label: label && printable(shorten(label, 40)),
      text: shorten(text, MAX_ENTRY_CHARACTERS).replace(/[^\n\t]+/g, printable),
    };
    this.#entries.add(entry);
    this.#addToLog(entry);
    this.onChange();
    return entry.id;
  }

  #addToLog(item: LogItem): void {
    this.#log.add(item);
    // What matters of Lumberjack is its events, which have their own export and warning.
    if (item.origin.mode !== 'lumberjack') this.#wantedUpTo = this.#log.next;
  }
}
