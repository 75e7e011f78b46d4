export {
  ADDRESS_BYTES,
  ALL_NODES,
  type Endpoints,
  type Prefix,
  formatAddress,
  formatPrefix,
  hasPrefix,
  isMulticast,
  parseAddress,
  parsePrefix,
} from './address.js';
export { FIELDS, PROTOCOL } from './fields.js';
export { type Echo, type Icmp, decodeIcmp, encodeEchoPacket } from './icmp.js';
export { ICMP_FIELDS } from './icmp-fields.js';
export type { AnnouncedContext } from './neighbours.js';
export {
  type DecodedPacket,
  type Envelope,
  HEADER_BYTES,
  type Packet,
  type PacketOptions,
  decodePacket,
  encodePacket,
} from './packet.js';
export { UDP_HEADER_BYTES, type Udp, decodeUdp, encodeUdpPacket } from './udp.js';
