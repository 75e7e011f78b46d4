export { type ByteStream, Connection, WRITE_BUFFER_BYTES } from './connection.js';
export { type DecodeOptions, decodeFirst, decodeFrame } from './decode.js';
export { createCommand, encodeFrame } from './encode.js';
export { FIELDS } from './fields.js';
export { DEFAULT_LIMITS, type Limits } from './limits.js';
export { withoutPasswords } from './secrets.js';
export { FrameDecoder, FrameSplitter, cutFrames } from './stream.js';
export { formatCommand, formatLine, formatReply, quote, toJson } from './text.js';
export { type Value, wordsOf } from './value.js';
