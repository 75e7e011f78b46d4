import type { StoreLimits } from '../../lib/analysis/store/store.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { CodecError, type capture as files } from '../../lib/codecs/index.js';
import { CaptureWriter, type Frames, type Keeping, storedSize } from './capture-writer.js';
import type { Redissector } from './redissector.js';

export type WhenFull = 'stop' | 'drop';

export interface RoomStatus {
  /** What is running out, or has. */
  short?: 'limit' | 'storage';
  /** Whether new frames are being turned away. */
  stopped: boolean;
  /** Until the user has chosen, a full capture stops. */
  whenFull?: WhenFull;
  /** New frames that were turned away. */
  missed: number;
  /** Old frames that made room. */
  dropped: number;
  limits: StoreLimits;
  /** Why the frames are in memory alone, where they should be stored. */
  problem?: string;
}

/** Half of what a file may hold, so that every stored capture opens, and frames can come while old ones are dropped. */
export const LIVE_LIMITS: StoreLimits = { frames: 10_000_000, bytes: 1024 ** 3 };
const WARNING_SHARE = 0.8;
/** The frames that stay are read again after each drop, so drops must be rare. */
const DROPPED_SHARE = 0.1;
/** Where something else takes the room as fast as it is made, more drops would only cost the whole capture. */
const MAX_FRUITLESS_DROPS = 3;

/** One live capture: its frames, their stored copy, and what happens when there is no room for more. */
export class Recording implements Frames {
  first = 0;
  end = 0;
  drops = 0;
  lastDrop: string | undefined;
  /** The `end` at the last Save. */
  savedEnd = 0;
  readonly writer: CaptureWriter | undefined;
  #whenFull: WhenFull | undefined;
  #bytes = 0;
  #missed = 0;
  /** The drops for want of storage since a write last succeeded, and how far that one came. */
  #fruitless = { drops: 0, written: 0 };

  constructor(
    readonly redissector: Redissector,
    private readonly onChange: () => void,
    private readonly keeping?: Keeping,
    private readonly limits: StoreLimits = LIVE_LIMITS,
  ) {
    this.writer = keeping && new CaptureWriter(keeping, this, () => this.#afterWrite());
  }

  /** Whether more than the last moment would be lost with the page. */
  get unsaved(): boolean {
    return this.end > this.savedEnd && !this.writer?.sound;
  }

  get room(): RoomStatus {
    const { writer, limits } = this;
    const storing = writer && writer.problem === undefined && this.end > 0;
    const storageShort = storing && (writer.full || this.keeping!.shelf.nearlyFull);
    const nearLimit = this.#share() >= WARNING_SHARE;
    return {
      short: storageShort && this.#share() < 1 ? 'storage' : nearLimit ? 'limit' : undefined,
      stopped: this.#stopped,
      whenFull: this.#whenFull,
      missed: this.#missed,
      dropped: this.first,
      limits,
      problem: this.end > 0 ? writer?.problem : undefined,
    };
  }

  at(number: number): files.CaptureRecord {
    return this.redissector.capture.store.at(number - this.redissector.first);
  }

  append(record: files.CaptureRecord): void {
    if (this.#stopped) return void this.#missed++;
    if (this.#share() >= 1) this.#dropOldest();
    this.#keep(record);
  }

  countDrop(reason: string): void {
    this.drops++;
    this.lastDrop = reason;
  }

  choose(whenFull: WhenFull): void {
    this.#whenFull = whenFull;
    this.tryAgain();
  }

  /** For when room may have been made. */
  tryAgain(): void {
    if (this.writer?.full) void this.writer.flush();
  }

  canTake(later: Recording): boolean {
    return this.#share(later.end - later.first, later.#bytes) <= 1;
  }

  /** Adds the frames of a later recording, whose stored copy goes once they are stored here. */
  async take(later: Recording): Promise<void> {
    for (let number = later.first; number < later.end; number++) this.#keep(later.at(number));
    this.drops += later.drops;
    this.lastDrop = later.lastDrop ?? this.lastDrop;
    this.#missed += later.#missed;
    await Promise.all([this.writer?.flush(), later.writer?.close()]);
    // If that fails, the frames are merely stored twice.
    if (this.writer?.sound) await this.keeping!.shelf.delete(later.writer!.id).catch(() => {});
  }

  get #stopped(): boolean {
    return this.#whenFull !== 'drop' && (this.#share() >= 1 || this.writer?.full !== undefined);
  }

  #share(moreFrames = 0, moreBytes = 0): number {
    const { frames, bytes } = this.limits;
    return Math.max((this.end - this.first + moreFrames) / frames, (this.#bytes + moreBytes) / bytes);
  }

  #keep(record: files.CaptureRecord): void {
    const refusal = attempt(() => this.redissector.capture.append(record));
    if (refusal instanceof CodecError) return this.countDrop(refusal.message);
    this.end++;
    this.#bytes += storedSize(record);
    this.redissector.review();
    if (this.writer?.sound) this.writer.writeSoon();
  }

  #dropOldest(leastFirst = 0): void {
    const share = this.#share() * (1 - DROPPED_SHARE);
    while (this.first < leastFirst || this.#share() > share) this.#bytes -= storedSize(this.at(this.first++));
    this.redissector.startAt(this.first);
  }

  #afterWrite(): void {
    const writer = this.writer!;
    if (writer.full && this.#whenFull === 'drop') {
      const first = writer.firstAfterFreeing(writer.full.lackingBytes);
      if (writer.written > this.#fruitless.written) this.#fruitless = { drops: 0, written: writer.written };
      if (first === undefined || this.#fruitless.drops++ === MAX_FRUITLESS_DROPS) {
        writer.giveUp(writer.full.message);
      } else {
        this.#dropOldest(first);
        writer.writeSoon();
      }
    }
    this.onChange();
  }
}
