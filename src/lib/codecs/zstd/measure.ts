/**
 * Finds what zstd data (RFC 8878) inflates to, without inflating it. fzstd allocates whatever window or content size
 * is declared, and carries out any match, so that 20 bytes could cost it gigabytes or minutes.
 *
 *   | magic (4) | descriptor | window | dictionary | content size | blocks | checksum (4) |
 */
import { ByteReader } from '../core/reader.js';
import { count } from '../core/text.js';
import { Sequences } from './sequences.js';

export const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const MAX_BLOCK_BYTES = 1 << 17;
/** Each block may bring tables that take far longer to build than to send. */
const MAX_BLOCKS = 16_384;
const [RAW, RUN, COMPRESSED] = [0, 1, 2];

export interface MeasuredFrame {
  blocks: Uint8Array;
  size: number;
  /** The low 32 bits of the content's XXH64, if the sender added them. */
  checksum?: number;
}

/** Throws `InflatedTooLarge` as soon as the total passes `maxBytes`, and `BadZstd` or `Truncated` for damage. */
export function measure(bytes: Uint8Array, maxBytes: number): MeasuredFrame[] {
  const reader = new ByteReader('zstd', bytes);
  const frames: MeasuredFrame[] = [];
  let [total, blocks] = [0, 0];
  const checkRoom = (size: number): void => {
    if (total + size <= maxBytes) return;
    throw reader.error(
      'InflatedTooLarge',
      `The payload inflates to more than the limit of ${count(maxBytes, 'byte')}`,
    );
  };
  do {
    const magic = reader.uint(4, 'The magic number');
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      reader.skip(reader.uint(4, 'A skippable frame'), 'A skippable frame');
      continue;
    }
    if (magic !== MAGIC) throw reader.error('BadZstd', 'It lacks the magic number');
    const { declared, hasChecksum } = readHeader(reader);
    checkRoom(declared ?? 0);
    const [start, sequences] = [reader.offset, new Sequences()];
    let size = 0;
    for (let isLast = false; !isLast;) {
      const header = reader.uint(3, 'The header of a block');
      if (++blocks > MAX_BLOCKS) {
        throw reader.error(
          'InflatedTooLarge',
          `The payload has more than the limit of ${count(MAX_BLOCKS, 'zstd block')}`,
        );
      }
      isLast = (header & 1) === 1;
      checkRoom((size += measureBlock(reader, header, sequences, size)));
    }
    if (declared !== undefined && declared !== size) {
      throw reader.error('BadZstd', `It declares ${count(declared, 'byte')} and holds ${size}`);
    }
    frames.push({
      blocks: bytes.subarray(start, reader.offset),
      size,
      checksum: hasChecksum ? reader.uint(4, 'The checksum') : undefined,
    });
    total += size;
  } while (reader.remaining > 0);
  return frames;
}

function readHeader(reader: ByteReader): { declared?: number; hasChecksum: boolean } {
  const descriptor = reader.uint8('The descriptor');
  if (descriptor & 0x08) throw reader.error('BadZstd', 'A reserved bit is set');
  const isOneSegment = (descriptor & 0x20) !== 0;
  if (!isOneSegment) reader.skip(1, 'The window size');
  if (reader.uint([0, 1, 2, 4][descriptor & 3]!, 'The dictionary')) {
    throw reader.error('BadZstd', 'It needs a dictionary');
  }
  const width = [Number(isOneSegment), 2, 4, 8][descriptor >> 6]!;
  const what = 'The content size';
  const size = width === 8 ? Number(reader.uint64(what)) : reader.uint(width, what) + (width === 2 ? 256 : 0);
  return { declared: width > 0 ? size : undefined, hasChecksum: (descriptor & 0x04) !== 0 };
}

function measureBlock(reader: ByteReader, header: number, sequences: Sequences, before: number): number {
  const type = (header >> 1) & 3;
  if (type > COMPRESSED) throw reader.error('BadZstd', 'A block is of the reserved type');
  let size = header >> 3;
  const block = reader.nested(type === RUN ? 1 : size, 'A block');
  if (type === COMPRESSED) {
    size = skipLiterals(block);
    size += sequences.matchedBytes(block, size, before);
  }
  if (size <= MAX_BLOCK_BYTES) return size;
  throw reader.error('BadZstd', `A block comes to more than the limit of ${count(MAX_BLOCK_BYTES, 'byte')}`);
}

/** Returns how many there are. */
function skipLiterals(block: ByteReader): number {
  const what = 'The section of literals';
  const first = block.uint(1, what);
  const [type, format] = [first & 3, (first >> 2) & 3];
  const isPlain = type === RAW || type === RUN;
  const moreBytes = (isPlain ? [0, 1, 0, 2] : [2, 2, 3, 4])[format]!;
  const sizes = moreBytes === 0 ? first >> 3 : (first >> 4) + 16 * block.uint(moreBytes, what);
  const half = 2 ** (4 * moreBytes + 2);
  block.skip(type === RUN ? 1 : isPlain ? sizes : Math.floor(sizes / half), what);
  return isPlain ? sizes : sizes % half;
}
