export {
  CAPABILITY,
  COMMAND,
  NO_READING,
  PROPERTY,
  RADIO_CAPABILITY,
  RESET_STACK,
  SCAN_STATE,
  STATUS,
  propertyName,
  resetCause,
  statusName,
} from './numbers.js';
export {
  type Packet,
  decodePackedList,
  decodePacket,
  decodeStatus,
  decodeString,
  encodePacked,
  encodePacket,
} from './packet.js';
export {
  type ReceivedFrame,
  type TransmitReply,
  type TransmitRequest,
  decodeReceivedFrame,
  decodeTransmitReply,
  decodeTransmitRequest,
  encodeReceivedFrame,
  encodeTransmitReply,
  encodeTransmitRequest,
} from './raw-stream.js';
