export { FIELDS } from './fields.js';
export {
  type DataFrame,
  type DecodeOptions,
  type Frame,
  type JsonFrame,
  type Limits,
  MAX_PAYLOAD_BYTES,
  decodeFrame,
  encodeData,
  encodeFrame,
  pairsOf,
} from './frame.js';
export { MAX_JSON_DEPTH, jsonProblem, toJsonLine } from './json-line.js';
export {
  MAX_WINDOW_BYTES,
  MAX_WINDOW_EVENTS,
  type Progress,
  Receiver,
  type ReceiverLimits,
  type Window,
} from './receiver.js';
export { ACK_TIMEOUT_MS, type BatchOptions, countAcked, encodeBatch, hasReached } from './sender.js';
export { FrameDecoder, FrameSplitter, type StreamLimits, cutFrames } from './stream.js';
