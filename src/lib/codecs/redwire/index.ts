import { loadCompressor, loadInflater } from '../zstd/index.js';

export { COMPRESSION_THRESHOLD_BYTES, FrameBuilder } from './builder.js';
export { FIELDS } from './fields.js';
export {
  type DecodeOptions,
  type Frame,
  HEADER_BYTES,
  type Header,
  MAX_FRAME_BYTES,
  MAX_PAYLOAD_BYTES,
  PREFACE,
  decodeFirst,
  decodeFrame,
  decodeHeader,
  encodeFrame,
  needsZstd,
} from './frame.js';
export { FLAG, KIND, KIND_NAMES, allowedFlags, classOf } from './kinds.js';
export { FrameDecoder, FrameSplitter, cutFrames } from './stream.js';

/** Compressed frames are the error `ZstdNotLoaded` until this has resolved. To inflate takes far less code than to compress. */
export async function loadZstd(use: 'inflate' | 'compress' | 'both' = 'both'): Promise<void> {
  await Promise.all([use !== 'compress' && loadInflater(), use !== 'inflate' && loadCompressor()]);
}
