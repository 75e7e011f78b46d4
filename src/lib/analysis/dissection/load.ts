import { problemIn } from '../../codecs/core/error.js';
import { type CodecError, capture as files, redwire } from '../../codecs/index.js';
import { fileTooLarge } from '../../codecs/capture/file.js';
import { refusalOf } from '../../codecs/capture/link.js';
import type { DissectionPass } from './pass.js';
import { SAMPLE_FRAMES } from '../store/layout.js';
import { needsZstd } from '../layers/redwire.js';

/** More would say nothing new, and a hopeless file has no end of them. */
const MAX_PROBLEMS = 20;

/** Reads a capture file into a DissectionPass, a chunk at a time, keeping every record that can be read. */
export class FileLoader {
  /** What was wrong with the file itself. Damaged frames are in the capture. */
  readonly problems: CodecError[] = [];
  readonly #decoder = new files.FileDecoder();
  readonly #linkTypes = new Set<number>();
  #stopped = false;
  #layoutKnown = false;

  /** Without `reads`, the records are only stored, and the capture has yet to catch up. */
  constructor(
    readonly capture: DissectionPass,
    private readonly reads: boolean = true,
  ) {}

  /** Reads to the end, or until nothing more can be read. `afterChunk` may return false to stop early. */
  async load(
    size: number,
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    afterChunk?: (bytes: number) => Promise<boolean>,
  ): Promise<void> {
    if (size > files.MAX_FILE_BYTES) return this.#report(fileTooLarge());
    try {
      for await (const chunk of chunks) {
        this.#decoder.feed(chunk);
        await this.#drain();
        // The first records wait, so that their layout can be guessed.
        if (this.capture.store.length >= SAMPLE_FRAMES) this.#read();
        if (this.#stopped || this.#decoder.failed) break;
        if ((await afterChunk?.(chunk.length)) === false) return;
      }
      this.#decoder.end();
      await this.#drain();
    } finally {
      this.#read();
    }
    this.capture.expire();
  }

  /** Whether the file held any record that this program can decode, or was sound and empty. */
  get usable(): boolean {
    return this.problems.length === 0 || [...this.#linkTypes].some((linkType) => !refusalOf(linkType));
  }

  async #drain(): Promise<void> {
    for (let record; !this.#stopped && (record = this.#next());) {
      if (needsZstd(record)) await redwire.loadZstd('inflate');
      this.#store(record);
    }
    this.#decoder.recycle();
  }

  #next(): files.CaptureRecord | undefined {
    for (;;) {
      try {
        return this.#decoder.next();
      } catch (error) {
        this.#report(problemIn(error));
      }
    }
  }

  #store(record: files.CaptureRecord): void {
    const { linkType } = record.source;
    if (!this.#linkTypes.has(linkType)) {
      this.#linkTypes.add(linkType);
      const refusal = refusalOf(linkType);
      if (refusal) this.#report(refusal);
    }
    try {
      this.capture.store.append(record);
    } catch (error) {
      this.problems.push(problemIn(error));
      this.#stopped = true;
    }
  }

  #read(): void {
    if (!this.#layoutKnown) this.capture.guessLayout();
    this.#layoutKnown = true;
    if (this.reads) this.capture.catchUp();
  }

  #report(problem: CodecError): void {
    if (this.problems.length < MAX_PROBLEMS) this.problems.push(problem);
  }
}
