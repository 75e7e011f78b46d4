export { cobs } from './cobs.js';
export { fixedLength } from './fixed.js';
export type { DecoderOptions, Framing } from './framing.js';
export { hdlc } from './hdlc.js';
export { hexLines, lines } from './lines.js';
export { slip } from './slip.js';
