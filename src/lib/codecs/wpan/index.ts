export { type Address, BROADCAST, formatAddress } from './addressing.js';
export { type Beacon, type GuaranteedTimeSlot, createBeacon } from './beacon.js';
export { CHANNELS_2_4_GHZ } from './channels.js';
export { COMMAND, type Command, type CommandParameter, commandParameters } from './command.js';
export { pansOf } from './control.js';
export { FIELDS } from './fields.js';
export {
  type Cc24xxFooter,
  FOOTER_BYTES,
  type FcsFooter,
  type Footer,
  type FooterKind,
  appendFcs,
  computeFcs,
  endsInFcs,
} from './footer.js';
export {
  type Content,
  type DecodeOptions,
  type Frame,
  MAX_FRAME_BYTES,
  MAX_PSDU_BYTES,
  createFrame,
  decodeBody,
  decodeFrame,
  encodeFrame,
  encodeFrameInto,
} from './frame.js';
export {
  type FrameType,
  type Header,
  type Version,
  createHeader,
  decodeHeader,
  encodeHeader,
  encodeHeaderInto,
} from './header.js';
export {
  HEADER_TERMINATION_1,
  HEADER_TERMINATION_2,
  type Ie,
  type NestedIe,
  PAYLOAD_TERMINATION,
  decodeNestedIes,
  encodeNestedIes,
  terminateIes,
} from './ies.js';
export {
  type Keying,
  type SecurityContext,
  type Suite2003,
  openBody,
  secureFrame,
  unsecureFrame,
} from './protection.js';
export { type AuxiliaryHeader, micLength } from './security.js';
