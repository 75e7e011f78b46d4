import { NO_BYTES, concatBytes, startsWith } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { toHex } from '../core/hex.js';
import { type StreamDecoder, drain } from '../core/stream.js';
import { encodeText } from '../core/text.js';
import { DcfDecoder, startsDcf } from './dcf.js';
import { GzipDecoder } from './gzip.js';
import { PcapDecoder } from './pcap.js';
import { PcapngDecoder } from './pcapng.js';
import { PsdDecoder, startsPsdRecord } from './psd.js';
import type { CaptureRecord } from './record.js';

interface FormatDecoder extends StreamDecoder<CaptureRecord> {
  readonly failed: boolean;
  recycle(): void;
}

/** The most that a capture file may hold, after unpacking. */
export const MAX_FILE_BYTES = 2 * 1024 ** 3;
const MAX_GZIP_LAYERS = 2;
const MAGIC_BYTES = 4;
/** Enough to know the formats that have no magic number. */
const HEAD_BYTES = 64;
const PCAP_MAGICS: readonly string[] = ['d4c3b2a1', 'a1b2c3d4', '4d3cb2a1', 'a1b23c4d'];

const FOREIGN: readonly [magic: ArrayLike<number>, advice: string][] = [
  [encodeText('PK'), 'This is a zip archive. Unpack it, and open the capture inside'],
  [[0x28, 0xb5, 0x2f, 0xfd], 'This file is packed with zstd. Unpack it first'],
  [[0x04, 0x22, 0x4d, 0x18], 'This file is packed with LZ4. Unpack it first'],
  [[0xfd, 0x37, 0x7a, 0x58], 'This file is packed with xz. Unpack it first'],
  [encodeText('BZh'), 'This file is packed with bzip2. Unpack it first'],
  [[0x1f, 0x8b], 'This file is packed with gzip more than twice. Unpack it first'],
  [
    [0xff, 0xfe],
    'This is UTF-16 text, not a capture. In PowerShell, ">" does that to one: write the file with the tool\'s own option',
  ],
];

export function fileTooLarge(): CodecError {
  return new CodecError(
    'capture',
    'TooLarge',
    'The capture is larger than 2 GiB. Split it, for example with editcap -c',
  );
}

/** Reads pcap, pcapng, TI's .psd and Daintree's .dcf, gzipped or not. The content decides the format, never the name. */
export class FileDecoder implements FormatDecoder {
  #format: FormatDecoder | undefined;
  #head: Uint8Array = NO_BYTES;
  #size = 0;
  #ended = false;
  #refused = false;

  /** @param gzipLayers How often the file may be packed. A download sometimes packs a `.gz` again. */
  constructor(private readonly gzipLayers: number = MAX_GZIP_LAYERS) {}

  /** Whether nothing more can be read, so that the rest of the file need not be fed. */
  get failed(): boolean {
    return this.#refused || (this.#format?.failed ?? false);
  }

  get pending(): number {
    return this.#format?.pending ?? this.#head.length;
  }

  feed(bytes: Uint8Array): void {
    if (this.failed) return;
    this.#size += bytes.length;
    if (this.#format) this.#format.feed(bytes);
    else this.#head = concatBytes([this.#head, bytes]);
  }

  end(): void {
    this.#ended = true;
    this.#format?.end();
  }

  /** Says that no record that was handed out is still in use, so that a large file needs no new buffer for each chunk. */
  recycle(): void {
    this.#format?.recycle();
  }

  next(): CaptureRecord | undefined {
    if (this.#refused) return undefined;
    if (this.#size > MAX_FILE_BYTES) throw this.#refuse(fileTooLarge());
    if (!this.#format) {
      this.#format = this.#chooseFormat();
      if (!this.#format) return undefined;
      this.#format.feed(this.#head);
      this.#head = NO_BYTES;
      if (this.#ended) this.#format.end();
    }
    return this.#format.next();
  }

  /** Nothing while that takes more bytes. */
  #chooseFormat(): FormatDecoder | undefined {
    const magic = this.#head.subarray(0, MAGIC_BYTES);
    if (PCAP_MAGICS.includes(toHex(magic))) return new PcapDecoder();
    if (toHex(magic) === '0a0d0d0a') return new PcapngDecoder();
    if (startsWith(magic, [0x1f, 0x8b]) && this.gzipLayers > 0) {
      return new PackedFileDecoder(this.gzipLayers - 1);
    }
    if (this.#head.length < HEAD_BYTES && !this.#ended) return undefined;
    if (startsDcf(this.#head.subarray(0, HEAD_BYTES))) return new DcfDecoder();
    if (startsPsdRecord(this.#head)) return new PsdDecoder();
    if (magic.length === 0) throw this.#refuse(new CodecError('capture', 'EmptyFile', 'The file is empty'));
    const advice = FOREIGN.find(([known]) => startsWith(magic, known))?.[1];
    const message =
      advice ?? `This is not a pcap, pcapng, .psd or .dcf file: it starts with ${toHex(magic, ' ')}`;
    throw this.#refuse(new CodecError('capture', 'UnknownFormat', message));
  }

  #refuse(error: CodecError): CodecError {
    this.#refused = true;
    return error;
  }
}

/** Unpacks only as far as the next record needs. */
class PackedFileDecoder implements FormatDecoder {
  readonly #gzip = new GzipDecoder();
  readonly #file: FileDecoder;
  #ended = false;

  constructor(gzipLayers: number) {
    this.#file = new FileDecoder(gzipLayers);
  }

  get failed(): boolean {
    return this.#gzip.failed || this.#file.failed;
  }

  get pending(): number {
    return this.#gzip.pending + this.#file.pending;
  }

  feed(bytes: Uint8Array): void {
    this.#gzip.feed(bytes);
  }

  end(): void {
    this.#ended = true;
    this.#gzip.end();
  }

  recycle(): void {
    this.#file.recycle();
  }

  next(): CaptureRecord | undefined {
    while (!this.failed) {
      const record = this.#file.next();
      if (record) return record;
      const unpacked = this.#gzip.next();
      if (!unpacked) break;
      this.#file.feed(unpacked);
    }
    if (!this.#ended || this.failed) return undefined;
    this.#file.end();
    return this.#file.next();
  }
}

/** Reads a whole file: every record that can be read, and what was wrong with the rest. */
export function decodeFile(bytes: Uint8Array): { records: CaptureRecord[]; problems: CodecError[] } {
  const decoder = new FileDecoder();
  const records: CaptureRecord[] = [];
  const problems: CodecError[] = [];
  decoder.feed(bytes);
  decoder.end();
  drain(
    decoder,
    (record) => records.push(record),
    (problem) => problems.push(problem),
  );
  return { records, problems };
}
