import { describeLayout } from '../../lib/analysis/store/layout.js';
import { FileLoader } from '../../lib/analysis/dissection/load.js';
import { fileTooLarge } from '../../lib/codecs/capture/file.js';
import { CodecError, capture as files } from '../../lib/codecs/index.js';
import type { StoredFile } from '../../lib/storage/capture-shelf.js';
import { chunksOf } from './blob-chunks.js';
import { isGzip, unpacksBeyond } from './packed-size.js';
import type { Redissector } from './redissector.js';
import type { FileStatus } from './status.js';

const CHUNK_BYTES = 512 * 1024;
/** Gzip expands up to a thousandfold, and Cancel is heard only between chunks. */
const PACKED_CHUNK_BYTES = 16 * 1024;

/** A capture file, whose frames can be shown while it is still being loaded. */
export class OpenFile {
  #progress = 0;

  constructor(
    readonly name: string,
    readonly redissector: Redissector,
    public problems: readonly CodecError[] = [],
  ) {}

  get loaded(): boolean {
    return this.redissector.ended;
  }

  get status(): FileStatus {
    const { length, layout, layoutFrom, footerAssumed } = this.redissector.capture;
    const layoutIsOpen = this.loaded && (footerAssumed || layoutFrom !== 'default');
    return {
      name: this.name,
      frames: length,
      progress: this.loaded ? undefined : this.#progress,
      problems: this.problems.map(({ message }) => message),
      layout: layoutIsOpen
        ? { ...layout, guess: layoutFrom === 'guess' ? describeLayout(layout) : undefined }
        : undefined,
    };
  }

  /** Stops early once it is no longer wanted. Returns whether the file is worth showing. */
  async load(blob: Blob | StoredFile, isWanted: () => boolean, onProgress: () => void): Promise<boolean> {
    const loader = new FileLoader(this.redissector.capture);
    this.problems = loader.problems;
    let read = 0;
    const afterChunk = (bytes: number): Promise<boolean> => {
      this.#progress = (read += bytes) / blob.size;
      onProgress();
      return Promise.resolve(isWanted());
    };
    try {
      const packed = blob instanceof Blob && blob.size <= files.MAX_FILE_BYTES && (await isGzip(blob));
      if (packed) onProgress();
      if (packed && (await unpacksBeyond(blob, files.MAX_FILE_BYTES, isWanted))) {
        const { code, message } = fileTooLarge();
        const doubt = 'That is judged by its start and its end; if it seems wrong, unpack it first';
        loader.problems.push(new CodecError('capture', code, `${message}. ${doubt}`));
      } else {
        const size = packed ? PACKED_CHUNK_BYTES : CHUNK_BYTES;
        await loader.load(blob.size, blob instanceof Blob ? chunksOf(blob, size) : blob.chunks, afterChunk);
      }
    } catch (error) {
      loader.problems.push(
        new CodecError('capture', 'CannotRead', `It could not be read: ${(error as Error).message}`),
      );
    }
    this.redissector.ended = true;
    return loader.usable;
  }
}
