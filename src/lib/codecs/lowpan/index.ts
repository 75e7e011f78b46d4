export { type CompressOptions, compress } from './compress.js';
export { type DecompressOptions, decompress } from './decompress.js';
export type { Decompressed } from './expansion.js';
export { FIELDS } from './fields.js';
export { type FragmentHeader, FragmentView, MAX_PACKET_BYTES } from './fragment.js';
export {
  type Contexts,
  type Link,
  extendedAddressOf,
  interfaceIdOf,
  linkLocalOf,
  macAddressOf,
} from './link.js';
export { type Forwarding, type Mesh, encodeForwarding } from './mesh.js';
export { type Piece, type PieceOptions, decodePiece, isDispatch, joinPieces } from './piece.js';
export { REASSEMBLY_TIMEOUT_MS, Reassembler, type ReassemblerOptions } from './reassembler.js';
export { type Received, Receiver, type ReceiverOptions, payloadOf } from './receiver.js';
export { type Ending, type FrameOutcome, MTU, type Transmission, Transmitter } from './transmitter.js';
