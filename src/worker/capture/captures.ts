import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { type Learnt, decryptionOf, learntIn } from '../../lib/analysis/views/decryption.js';
import type { Hints } from '../../lib/analysis/keys/hints.js';
import { firstIndexes } from '../../lib/analysis/views/save.js';
import type { StoreLimits } from '../../lib/analysis/store/store.js';
import type { Keeping } from './capture-writer.js';
import { FileSlot } from './file-slot.js';
import type { FilterRun } from './filter-run.js';
import { type ExportFormat, exportFrames } from './frame-export.js';
import { FrameList } from './frame-list.js';
import { LiveCapture } from './live-capture.js';
import type { Redissector } from './redissector.js';
import { type CaptureStatus, idOf } from './status.js';

/** The live capture, the file that may be open beside it, and the list of the one that is shown. A file never stops the live one. */
export class Captures {
  readonly live: LiveCapture;
  readonly file: FileSlot;
  readonly list: FrameList;

  constructor(nowMs: () => number, announce: () => void, keeping?: Keeping, limits?: StoreLimits) {
    // Any change may give the filter more to do.
    const onChange = (): void => {
      this.list.run?.wake();
      announce();
    };
    this.live = new LiveCapture(nowMs, onChange, keeping, limits);
    this.file = new FileSlot(nowMs, onChange);
    this.list = new FrameList(() => this.shown, announce);
  }

  get status(): CaptureStatus {
    const { shown } = this;
    const { run } = this.list;
    return {
      id: idOf(shown.store),
      showing: this.file.shown ? 'file' : 'live',
      frames: shown.length,
      rows: (run ?? shown).length,
      filter: run && { text: run.filter.text, run: idOf(run), checked: run.checked },
      errors: Math.max(shown.errors, this.counting?.errors ?? 0),
      revision: `${idOf(run ?? shown)} ${shown.errors} ${run?.corrections ?? 0}`,
      sources: shown.store.sources.filter(({ name }) => name).length,
      rereading: this.#redissector.progress,
      counted: this.counting === shown ? undefined : (this.counting?.length ?? 0),
      decryption: decryptionOf(shown),
      live: this.live.status,
      file: this.file.status,
    };
  }

  /** Another one whenever the frames are dissected anew. */
  get shown(): DissectionPass {
    return this.#redissector.capture;
  }

  /** The pass that feeds the analyses of the capture that is shown, once there is one. */
  get counting(): DissectionPass | undefined {
    return this.#redissector.counting;
  }

  /** Dissects all frames again, with other keys, contexts or addresses. */
  setHints(hints: Hints): void {
    this.live.setHints(hints);
    this.file.setHints(hints);
  }

  learnt(): Learnt {
    return learntIn(this.shown);
  }

  /** The whole of the capture that is shown, whatever the filter, as pcapng. */
  save(): Promise<Blob> {
    this.live.flush();
    return this.#write('pcapng');
  }

  /** The frames that the filter lets through. */
  exportShown(format: ExportFormat): Promise<Blob> {
    return this.#write(format, this.list.run);
  }

  #write(format: ExportFormat, run?: FilterRun): Promise<Blob> {
    const { shown } = this;
    const write = async (): Promise<Blob> =>
      exportFrames(shown, run ? await run.finish() : firstIndexes(shown.length), format);
    const wholeOfLive = !run && format === 'pcapng' && !this.file.shown;
    return wholeOfLive ? this.live.save(write) : write();
  }

  get #redissector(): Redissector {
    return this.file.shown ?? this.live.redissector;
  }
}
