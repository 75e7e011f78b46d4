import { Inflate, Z_BUF_ERROR, Z_FINISH } from 'pako';
import { attempt, CodecError } from '../core/error.js';
import { count } from '../core/text.js';

/** Named, since pako would otherwise take gzip too. */
const ZLIB_ONLY = { windowBits: 15, chunkSize: 1 << 14 };

/** Hands out the content of an RFC 1950 stream in pieces, and returns the error that stopped it, if any. Bytes after its end are ignored. */
export function inflate(
  zlib: Uint8Array,
  maxBytes: number,
  onPiece: (piece: Uint8Array) => void,
): CodecError | undefined {
  const inflater = new Inflate(ZLIB_ONLY);
  let size = 0;
  inflater.onData = (piece: Uint8Array): void => {
    if ((size += piece.length) <= maxBytes) return onPiece(piece);
    const message = `A compressed frame inflates to more than the limit of ${count(maxBytes, 'byte')}`;
    throw new CodecError('lumberjack', 'DecompressedTooLarge', message);
  };
  const sound = attempt(() => inflater.push(zlib, Z_FINISH));
  if (sound instanceof CodecError) return sound;
  if (sound) return undefined;
  const cause = inflater.err === Z_BUF_ERROR ? 'it stops before its end' : inflater.msg;
  return new CodecError('lumberjack', 'Decompression', `A compressed frame is not sound zlib (${cause})`);
}
