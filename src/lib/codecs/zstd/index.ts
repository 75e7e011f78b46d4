/** zstd both ways. Each way has a library of its own, which is loaded when it is asked for and then stays. */
import { NO_BYTES, concatBytes } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { ByteWriter } from '../core/writer.js';
import { MAGIC, measure } from './measure.js';

const LEVEL = 1;
/** One segment, with a content size of 4 bytes. */
const SIZED_DESCRIPTOR = 0xa0;

let inflater: ((bytes: Uint8Array) => Uint8Array) | undefined;
let compressor: { compress(bytes: Uint8Array, level: number): Uint8Array } | undefined;

export function canInflate(): boolean {
  return inflater !== undefined;
}

export async function loadInflater(): Promise<void> {
  inflater ??= (await import('fzstd').catch(notLoaded)).decompress;
}

export async function loadCompressor(): Promise<void> {
  compressor ??= await import('@hpcc-js/wasm-zstd').then(({ Zstd }) => Zstd.load()).catch(notLoaded);
}

/** Allocates by what the blocks hold, never by what is declared. A content checksum is not verified. */
export function inflate(bytes: Uint8Array, maxBytes: number): Uint8Array {
  const frames = measure(bytes, maxBytes);
  const decompress = inflater ?? notLoaded('await loadZstd() first');
  const parts = frames.map(({ blocks, size }) => {
    const frame = new ByteWriter('zstd').uint(4, MAGIC).uint(1, SIZED_DESCRIPTOR).uint(4, size).bytes(blocks);
    try {
      return size === 0 ? NO_BYTES : decompress(frame.written());
    } catch {
      throw new CodecError('zstd', 'BadZstd', 'A block is unsound');
    }
  });
  return parts.length === 1 ? parts[0]! : concatBytes(parts);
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
