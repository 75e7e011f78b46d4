import { Capture } from '../../lib/analysis/capture.js';
import { type Completion, complete } from '../../lib/analysis/filter/completion.js';
import type { FilterProblem } from '../../lib/analysis/filter/error.js';
import type { Layout } from '../../lib/analysis/layout.js';
import { type Learnt, decryptionOf, learntIn } from '../../lib/analysis/network/decryption.js';
import { type Hints, NO_HINTS } from '../../lib/analysis/network/hints.js';
import { type HeardFrame, type LiveSource, liveRecord } from '../../lib/analysis/records.js';
import { firstIndexes } from '../../lib/analysis/save.js';
import type { StoreLimits } from '../../lib/analysis/store.js';
import type { Detail, Row } from '../../lib/analysis/views.js';
import type { capture as files } from '../../lib/codecs/index.js';
import type { StoredFile } from '../../lib/storage/capture-shelf.js';
import type { Keeping } from './capture-writer.js';
import { Expiry } from './expiry.js';
import type { FilterRun } from './filter-run.js';
import { type ExportFormat, exportFrames } from './frame-export.js';
import { FrameList } from './frame-list.js';
import { OpenFile } from './open-file.js';
import { Reading } from './reading.js';
import { Recording, type WhenFull } from './recording.js';
import { type CaptureStatus, idOf } from './status.js';
import { TimeOrder } from './time-order.js';

/** The live capture, and the file that may be open beside it. Opening a file never stops or replaces the live one. */
export class Captures {
  #hints: Hints = NO_HINTS;
  #live: Recording;
  #cleared: Recording | undefined;
  #file: OpenFile | undefined;
  #showFile = false;
  #paused = false;
  #skipped = 0;
  readonly #list = new FrameList(
    () => this.shown,
    () => this.announce(),
  );
  readonly #expiry = new Expiry(
    () => this.#live.reading.capture,
    () => this.nowMs(),
    () => this.onChange(),
  );
  readonly #order = new TimeOrder<{ record: files.CaptureRecord; timeMs: number }>(
    () => this.nowMs(),
    ({ record }) => {
      this.#live.append(record);
      this.onChange();
    },
  );

  constructor(
    private readonly nowMs: () => number,
    private readonly announce: () => void,
    private readonly keeping?: Keeping,
    private readonly limits?: StoreLimits,
  ) {
    this.#live = this.#newRecording();
  }

  get status(): CaptureStatus {
    const shown = this.shown;
    const {
      reading: { capture },
      drops,
      lastDrop,
      unsaved,
      room,
    } = this.#live;
    const { run } = this.#list;
    return {
      id: idOf(shown.store),
      showing: shown === capture ? 'live' : 'file',
      frames: shown.length,
      rows: (run ?? shown).length,
      filter: run && { text: run.filter.text, run: idOf(run), checked: run.checked },
      errors: shown.errors,
      revision: `${idOf(run ?? shown)} ${shown.errors} ${run?.corrections ?? 0}`,
      sources: shown.store.sources.filter(({ name }) => name).length,
      rereading: this.#shownReading.progress,
      decryption: decryptionOf(shown),
      live: {
        frames: capture.length,
        paused: this.#paused,
        skipped: this.#skipped,
        drops,
        lastDrop,
        unsaved,
        room,
        cleared: this.#cleared?.canTake(this.#live) ? this.#cleared.end - this.#cleared.first : 0,
      },
      file: this.#file?.status,
    };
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

  countDrop(reason: string): void {
    this.#live.countDrop(reason);
    this.onChange();
  }

  rows(start: number, count: number): Row[] {
    return this.#list.rows(start, count);
  }

  rowNear(index: number, steps = 0): { position: number; index: number } | undefined {
    return this.#list.rowNear(index, steps);
  }

  detail(index: number): (Detail & { hidden: boolean }) | undefined {
    return this.#list.detail(index);
  }

  setFilter(text: string): FilterProblem | undefined {
    return this.#list.setFilter(text);
  }

  completeFilter(text: string, caret: number): Completion {
    return complete(text, caret);
  }

  show(which: CaptureStatus['showing']): void {
    this.#showFile = which === 'file';
    this.onChange();
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.#skipped = 0;
    this.onChange();
  }

  setWhenFull(choice: WhenFull): void {
    this.#live.choose(choice);
    this.onChange();
  }

  roomWasMade(): void {
    this.#live.tryAgain();
  }

  /** For when the database has gone, and with it perhaps what was stored. */
  stopStoring(reason: string): void {
    for (const recording of [this.#live, this.#cleared]) recording?.writer?.giveUp(reason);
    this.onChange();
  }

  /** The id under which the live capture is stored. */
  get storedId(): string | undefined {
    return this.#live.writer?.id;
  }

  /** Begins a new capture. The old one stays stored, and in memory for `undoClear` until the next time. */
  clear(): void {
    this.#order.flush();
    this.#live.reading.stop();
    if (this.#live.end > 0) {
      void this.forgetCleared();
      this.#cleared = this.#live;
    }
    this.#live = this.#newRecording();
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
    const later = this.#live;
    if (!this.#cleared?.canTake(later)) return;
    later.reading.stop();
    [this.#live, this.#cleared] = [this.#cleared, undefined];
    void this.#live.take(later);
    this.#followHints();
  }

  /** Shows the frames as they are read. If there are none to show, this throws and all stays as it was. */
  async open(blob: Blob | StoredFile, name: string): Promise<void> {
    const before = { file: this.#file?.loaded ? this.#file : undefined, showFile: this.#showFile };
    const file = new OpenFile(name, this.#readingOf(new Capture({ hints: this.#hints })));
    [this.#file, this.#showFile] = [file, true];
    const isWanted = (): boolean => this.#file === file;
    const refused = !(await file.load(blob, isWanted, () => this.onChange())) && isWanted();
    if (refused) [this.#file, this.#showFile] = [before.file, before.showFile];
    this.#followHints();
    if (refused) throw new Error(`${name} did not open. ${file.problems[0]!.message}.`);
  }

  /** A file that the user opened during the demo is not part of it. */
  takeFileOf(other: Captures): void {
    if (!other.#file?.loaded) return;
    const { name, reading, problems } = other.#file;
    this.#file = new OpenFile(name, this.#readingOf(reading.capture), problems);
    this.#file.reading.ended = true;
    this.#showFile = other.#showFile;
    other.closeFile();
    this.#followHints();
  }

  closeFile(): void {
    this.#file?.reading.stop();
    this.#file = undefined;
    this.show('live');
  }

  /** Reads the open file again. */
  setLayout(layout: Layout): void {
    if (this.#file?.loaded) this.#file.reading.change({ layout });
  }

  /** Reads all frames again, with other keys, contexts or addresses. */
  setHints(hints: Hints): void {
    this.#hints = hints;
    this.#followHints();
  }

  /** Another one whenever the frames are read anew. */
  get shown(): Capture {
    return this.#shownReading.capture;
  }

  learnt(): Learnt {
    return learntIn(this.shown);
  }

  /** The whole of the capture that is shown, whatever the filter, as pcapng. */
  save(): Promise<Blob> {
    this.#order.flush();
    return this.#write('pcapng');
  }

  /** The frames that the filter lets through. */
  exportShown(format: ExportFormat): Promise<Blob> {
    return this.#write(format, this.#list.run);
  }

  async #write(format: ExportFormat, run?: FilterRun): Promise<Blob> {
    const live = this.#live;
    const shown = this.shown;
    const whole = !run && format === 'pcapng' && shown === live.reading.capture;
    const { length } = shown;
    const { end } = live;
    const blob = await exportFrames(shown, run ? await run.finish() : firstIndexes(length), format);
    if (whole) live.savedEnd = end;
    this.onChange();
    return blob;
  }

  /** Any change may give the filter more to do. */
  private onChange(): void {
    this.#list.run?.wake();
    this.announce();
  }

  get #shownReading(): Reading {
    return (this.#showFile && this.#file ? this.#file : this.#live).reading;
  }

  #newRecording(): Recording {
    const reading = this.#readingOf(new Capture({ hints: this.#hints }));
    return new Recording(reading, () => this.onChange(), this.keeping, this.limits);
  }

  #readingOf(capture: Capture): Reading {
    return new Reading(
      capture,
      () => this.nowMs(),
      () => this.onChange(),
    );
  }

  /** A file that is still being loaded waits for its end. */
  #followHints(): void {
    for (const { reading } of this.#file?.loaded ? [this.#live, this.#file] : [this.#live]) {
      if (reading.hints === this.#hints) reading.review();
      else reading.change({ hints: this.#hints });
    }
    this.onChange();
  }
}
