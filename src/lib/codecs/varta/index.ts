export { FIELDS } from './fields.js';
export {
  FRAME_SIZE_BYTES,
  type Frame,
  LEAST_PID,
  STATUSES,
  type Status,
  TERMINAL_NONCE,
  cutFrames,
  decodeFrame,
  encodeFrame,
} from './frame.js';
export { type Agent, Observer, type Verdict } from './observer.js';
