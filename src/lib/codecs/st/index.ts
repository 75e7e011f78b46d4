export {
  type Address,
  type CachedHost,
  HostCache,
  MAX_HOST_INDEX,
  decodeAddress,
  encodeAddress,
  parseAddress,
} from './address.js';
export {
  type AuthBlock,
  type AuthenticatedFrame,
  SESSION_ID_BYTES,
  decodeAuthBlock,
  decodeAuthenticated,
  encodeAuthBlock,
  encodeAuthenticated,
  sessionBlock,
} from './auth.js';
export { ERROR_CODES } from './errors.js';
export { FIELDS } from './fields.js';
export {
  type Frame,
  MAX_FRAME_BYTES,
  MAX_PAYLOAD_BYTES,
  cutFrames,
  decodeFrame,
  encodeFrame,
  frameLength,
} from './frame.js';
export { PayloadReader, PayloadWriter } from './payload.js';
export { requests } from './requests.js';
export { type SecurityContext, authorize, elevate, isProtectedPath, pathLevel, permits } from './security.js';
export { FrameSplitter } from './stream.js';
export { type Level, VERB, VERB_NAMES, VERSION, levelOf, requiresAuth } from './verbs.js';
