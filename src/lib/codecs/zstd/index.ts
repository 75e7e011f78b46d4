/** zstd both ways. Each way has libraries of its own, which are loaded when it is asked for and then stay. */
import type { XXHashAPI } from 'xxhash-wasm';
import { NO_BYTES, concatBytes } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { ByteWriter } from '../core/writer.js';
import { MAGIC, type MeasuredFrame, measure } from './measure.js';

const LEVEL = 1;
/** One segment, with a content size of 4 bytes. */
const SIZED_DESCRIPTOR = 0xa0;
/** What is hashed is copied to WebAssembly's memory, which never shrinks. */
const HASHED_PIECE_BYTES = 1 << 15;

interface Inflater {
  decompress: (bytes: Uint8Array) => Uint8Array;
  /** fzstd verifies no checksum. */
  xxhash: XXHashAPI;
}

let inflater: Inflater | undefined;
let compressor: { compress(bytes: Uint8Array, level: number): Uint8Array } | undefined;

export function canInflate(): boolean {
  return inflater !== undefined;
}

export async function loadInflater(): Promise<void> {
  inflater ??= await Promise.all([import('fzstd'), import('xxhash-wasm').then(({ default: load }) => load())])
    .then(([{ decompress }, xxhash]) => ({ decompress, xxhash }))
    .catch(notLoaded);
}

export async function loadCompressor(): Promise<void> {
  compressor ??= await import('@hpcc-js/wasm-zstd').then(({ Zstd }) => Zstd.load()).catch(notLoaded);
}

/** Allocates by what the blocks hold, never by what is declared. */
export function inflate(bytes: Uint8Array, maxBytes: number): Uint8Array {
  const frames = measure(bytes, maxBytes);
  const { decompress, xxhash } = inflater ?? notLoaded('await loadZstd() first');
  const parts = frames.map((frame) => {
    const content = contentOf(frame, decompress);
    if (frame.checksum === undefined || frame.checksum === checksumOf(content, xxhash)) return content;
    throw new CodecError('zstd', 'BadZstd', 'The checksum does not fit the content');
  });
  return parts.length === 1 ? parts[0]! : concatBytes(parts);
}

function contentOf({ blocks, size }: MeasuredFrame, decompress: Inflater['decompress']): Uint8Array {
  const frame = new ByteWriter('zstd').uint(4, MAGIC).uint(1, SIZED_DESCRIPTOR).uint(4, size).bytes(blocks);
  try {
    return size === 0 ? NO_BYTES : decompress(frame.written());
  } catch {
    throw new CodecError('zstd', 'BadZstd', 'A block is unsound');
  }
}

function checksumOf(content: Uint8Array, xxhash: XXHashAPI): number {
  const hash = xxhash.create64();
  for (let at = 0; at < content.length; at += HASHED_PIECE_BYTES) {
    hash.update(content.subarray(at, at + HASHED_PIECE_BYTES));
  }
  return Number(BigInt.asUintN(32, hash.digest()));
}

/** Nothing if zstd itself fails. */
export function compress(bytes: Uint8Array): Uint8Array | undefined {
  const zstd = compressor ?? notLoaded('await loadZstd() first');
  try {
    return zstd.compress(bytes, LEVEL);
  } catch {
    return undefined;
  }
}

function notLoaded(cause: unknown): never {
  const reason = cause instanceof Error ? cause.message : String(cause);
  throw new CodecError('zstd', 'ZstdNotLoaded', `zstd is not loaded: ${reason}`);
}
