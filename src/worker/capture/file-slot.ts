import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import type { Layout } from '../../lib/analysis/store/layout.js';
import { type Hints, NO_HINTS } from '../../lib/analysis/keys/hints.js';
import type { StoredFile } from '../../lib/storage/capture-shelf.js';
import { OpenFile } from './open-file.js';
import { Redissector, newPass } from './redissector.js';
import type { CaptureStatus, FileStatus } from './status.js';

/** From this size on, a file is shown after a shallow pass, and its errors and map are counted afterwards. */
export const LARGE_BYTES = 8 << 20;

/** The one file that may be open, and whether it is shown in place of the live capture. */
export class FileSlot {
  #hints: Hints = NO_HINTS;
  #file: OpenFile | undefined;
  #shown = false;

  constructor(
    private readonly nowMs: () => number,
    private readonly onChange: () => void,
  ) {}

  get status(): FileStatus | undefined {
    return this.#file?.status;
  }

  /** That of the file, while the file is shown. */
  get shown(): Redissector | undefined {
    return this.#shown ? this.#file?.redissector : undefined;
  }

  show(which: CaptureStatus['showing']): void {
    this.#shown = which === 'file';
    this.onChange();
  }

  /** Shows the frames as they are read. If there are none to show, this throws and all stays as it was. */
  async open(blob: Blob | StoredFile, name: string): Promise<void> {
    const before = { file: this.#loaded, shown: this.#shown };
    const file = new OpenFile(name, this.#redissectorOf(newPass(this.#hints, blob.size >= LARGE_BYTES)));
    [this.#file, this.#shown] = [file, true];
    const isWanted = (): boolean => this.#file === file;
    const refused = !(await file.load(blob, isWanted, this.onChange)) && isWanted();
    if (refused) [this.#file, this.#shown] = [before.file, before.shown];
    else before.file?.redissector.stop();
    this.setHints(this.#hints);
    if (refused) throw new Error(`${name} did not open. ${file.problems[0]!.message}.`);
  }

  /** A file that the user opened during the demo is not part of it. */
  takeFrom(other: FileSlot): void {
    const file = other.#loaded;
    if (!file) return;
    this.#file?.redissector.stop();
    this.#file = new OpenFile(file.name, this.#redissectorOf(file.redissector.capture), file.problems);
    this.#file.redissector.ended = true;
    this.#shown = other.#shown;
    other.close();
    this.setHints(this.#hints);
  }

  close(): void {
    this.#file?.redissector.stop();
    this.#file = undefined;
    this.show('live');
  }

  /** Dissects the file again. */
  setLayout(layout: Layout): void {
    this.#loaded?.redissector.change({ layout });
  }

  /** A file that is still being loaded gets them at its end. */
  setHints(hints: Hints): void {
    this.#hints = hints;
    this.#loaded?.redissector.follow(hints);
    this.onChange();
  }

  get #loaded(): OpenFile | undefined {
    return this.#file?.loaded ? this.#file : undefined;
  }

  #redissectorOf(capture: DissectionPass): Redissector {
    return new Redissector(capture, this.nowMs, this.onChange);
  }
}
