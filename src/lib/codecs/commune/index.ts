export { FIELDS } from './fields.js';
export {
  CONTROLLER_ID,
  DATA_SIZE_BYTES,
  FRAME_SIZE_BYTES,
  type Frame,
  METADATA_SIZE_BYTES,
  type Multipart,
  createFrame,
  cutFrames,
  decodeFrame,
  encodeFrame,
  equalFrames,
  multipartOf,
  u16At,
  withData,
  withMultipart,
  withRxId,
  withTxId,
  withU16At,
} from './frame.js';
export {
  MAX_FRAMES,
  MAX_MESSAGE_BYTES,
  type Message,
  decodeMessage,
  encodeMessage,
  isLikelyFrame,
  joinMessage,
  splitMessage,
} from './message.js';
export { Reassembler, type ReassemblerOptions } from './reassembler.js';
