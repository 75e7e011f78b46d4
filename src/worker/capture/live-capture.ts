import { type Hints, NO_HINTS } from '../../lib/analysis/keys/hints.js';
import { type HeardFrame, type LiveSource, liveRecord } from '../../lib/analysis/store/records.js';
import type { StoreLimits } from '../../lib/analysis/store/store.js';
import type { capture as files } from '../../lib/codecs/index.js';
import type { Keeping } from './capture-writer.js';
import { Expiry } from './expiry.js';
import { Recording, type WhenFull } from './recording.js';
import { Redissector, newPass } from './redissector.js';
import type { CaptureStatus } from './status.js';
import { TimeOrder } from './time-order.js';

/** Takes the frames that devices hear into the current recording, and keeps the one before it for an undo of Clear. */
export class LiveCapture {
  #hints: Hints = NO_HINTS;
  #recording: Recording;
  #cleared: Recording | undefined;
  #paused = false;
  #skipped = 0;
  readonly #expiry = new Expiry(
    () => this.redissector.capture,
    () => this.nowMs(),
    () => this.onChange(),
  );
  readonly #order = new TimeOrder<{ record: files.CaptureRecord; timeMs: number }>(
    () => this.nowMs(),
    ({ record }) => {
      this.#recording.append(record);
      this.onChange();
    },
  );

  constructor(
    private readonly nowMs: () => number,
    private readonly onChange: () => void,
    private readonly keeping?: Keeping,
    private readonly limits?: StoreLimits,
  ) {
    this.#recording = this.#newRecording();
  }

  get status(): CaptureStatus['live'] {
    const { drops, lastDrop, unsaved, room } = this.#recording;
    const cleared = this.#cleared;
    return {
      frames: this.redissector.capture.length,
      paused: this.#paused,
      skipped: this.#skipped,
      drops,
      lastDrop,
      unsaved,
      room,
      cleared: cleared?.canTake(this.#recording) ? cleared.end - cleared.first : 0,
    };
  }

  get redissector(): Redissector {
    return this.#recording.redissector;
  }

  /** The id under which it is stored. */
  get storedId(): string | undefined {
    return this.#recording.writer?.id;
  }

  record(source: LiveSource, frame: HeardFrame): void {
    if (this.#paused) this.#skipped++;
    else this.#order.add({ record: liveRecord(source, frame), timeMs: frame.timeMs });
    this.#expiry.heard(frame.timeMs);
    this.onChange();
  }

  /** With several radios, frames are held for a moment so as to be stored in time order. */
  setRadioCount(radios: number): void {
    this.#order.merging = radios > 1;
  }

  /** Records the frames that are being held for their time order. */
  flush(): void {
    this.#order.flush();
  }

  countDrop(reason: string): void {
    this.#recording.countDrop(reason);
    this.onChange();
  }

  setHints(hints: Hints): void {
    this.#hints = hints;
    this.redissector.follow(hints);
    this.onChange();
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.#skipped = 0;
    this.onChange();
  }

  setWhenFull(choice: WhenFull): void {
    this.#recording.choose(choice);
    this.onChange();
  }

  roomWasMade(): void {
    this.#recording.tryAgain();
  }

  /** For when the database has gone, and with it perhaps what was stored. */
  stopStoring(reason: string): void {
    for (const recording of [this.#recording, this.#cleared]) recording?.writer?.giveUp(reason);
    this.onChange();
  }

  /** Once `write` has succeeded, the frames that there were at its start count as saved. */
  async save(write: () => Promise<Blob>): Promise<Blob> {
    const recording = this.#recording;
    const { end } = recording;
    const blob = await write();
    recording.savedEnd = end;
    this.onChange();
    return blob;
  }

  /** Begins a new capture. The old one stays stored, and in memory for `undoClear` until the next time. */
  clear(): void {
    this.flush();
    this.redissector.stop();
    if (this.#recording.end > 0) {
      void this.forgetCleared();
      this.#cleared = this.#recording;
    }
    this.#recording = this.#newRecording();
    this.onChange();
  }

  canUndoTo(storedId: string): boolean {
    return this.#cleared?.writer?.id === storedId;
  }

  async forgetCleared(): Promise<void> {
    const cleared = this.#cleared;
    this.#cleared = undefined;
    this.onChange();
    await cleared?.writer?.close();
  }

  /** Puts the cleared frames back before those that have come since, if both fit one capture. */
  undoClear(): void {
    const later = this.#recording;
    if (!this.#cleared?.canTake(later)) return;
    later.redissector.stop();
    [this.#recording, this.#cleared] = [this.#cleared, undefined];
    void this.#recording.take(later);
    this.setHints(this.#hints);
  }

  #newRecording(): Recording {
    const redissector = new Redissector(newPass(this.#hints), this.nowMs, this.onChange);
    return new Recording(redissector, this.onChange, this.keeping, this.limits);
  }
}
