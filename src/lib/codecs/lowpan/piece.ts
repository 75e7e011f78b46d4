/**
 * The 6LoWPAN payload of one frame:  | mesh | broadcast | fragment | IPv6, HC1 or IPHC | data |
 */
import { NO_BYTES, sharedBytes, sharedCopy } from '../core/bytes.js';
import { CodecError, attempt } from '../core/error.js';
import { type ByteReader, readerOf } from '../core/reader.js';
import { HEADER_BYTES } from '../ipv6/packet.js';
import { type DecompressOptions, decompress, expand } from './decompress.js';
import type { Decompressed, Expansion } from './expansion.js';
import { FIELDS as F } from './fields.js';
import {
  type FragmentHeader,
  MAX_PACKET_BYTES,
  readFragmentHeader,
  readRecoverableHeader,
} from './fragment.js';
import { type Contexts, type Link, NO_CONTEXTS } from './link.js';
import { type Forwarding, readForwarding } from './mesh.js';

export interface Piece extends Forwarding {
  link: Link;
  /** `control` is the ack or the abort of recoverable fragments. */
  kind: 'whole' | 'fragment' | 'control';
  fragment?: FragmentHeader;
  /** Its part of the packet, which has no lengths yet. Not a view of the frame. */
  data: Uint8Array;
  expansion?: Expansion;
}

export interface PieceOptions extends DecompressOptions {
  /** @deprecated It has no effect: a packet is expanded straight into bytes of its own. */
  borrow?: boolean;
}

const OTHER_DISPATCHES: readonly number[] = [0x41, 0x42, 0x50, 0xf0, 0xf1];

/** Whether a payload that starts with this byte can be 6LoWPAN. Many others start the same. */
export function isDispatch(byte: number): boolean {
  return (byte >= 0x60 && byte < 0xc8) || (byte >= 0xe0 && byte < 0xec) || OTHER_DISPATCHES.includes(byte);
}

/** `link` is the MAC header's addresses. It keeps no state. */
export function decodePiece(bytes: Uint8Array, options: PieceOptions): Piece {
  return readPiece(readerOf('6lowpan', bytes, options), options);
}

export function readPiece(reader: ByteReader, options: PieceOptions): Piece {
  return reader.group(F.lowpan, readHeaders, options);
}

function readHeaders(reader: ByteReader, { link: hop, contexts = NO_CONTEXTS }: PieceOptions): Piece {
  const { mesh, broadcastSequence } = readForwarding(reader);
  const link = mesh ? { source: mesh.originator, destination: mesh.finalDestination } : hop;
  const headerAt = reader.offset;
  const fragment = readFragmentHeader(reader) ?? readRecoverableHeader(reader);
  if (fragment === 'control') return { mesh, broadcastSequence, link, kind: fragment, data: NO_BYTES };

  const hasHeaders = !fragment || (fragment.isFirst && !fragment.recoverable);
  const expansion = hasHeaders ? expand(reader, link, contexts) : undefined;
  // Recoverable fragments are expanded once they are joined, but the first already tells whose packet it is.
  if (reader.trace && !expansion && fragment?.isFirst && reader.remaining < fragment.size!) {
    traceHeaders(reader.within('6lowpan'), link, contexts);
  }
  const data = expansion
    ? expansion.followedBy(reader)
    : sharedCopy(0, reader.bytes, reader.skip(reader.remaining, 'The fragment'), reader.end);
  const fault = fragment && faultOf(fragment, data.length);
  if (fault) throw new CodecError('6lowpan', 'BadFragment', fault, headerAt);
  return { mesh, broadcastSequence, link, kind: fragment ? 'fragment' : 'whole', fragment, data, expansion };
}

function traceHeaders(reader: ByteReader, link: Link, contexts: Contexts): void {
  attempt(() => expand(reader, link, contexts));
}

function faultOf(
  { recoverable, size = MAX_PACKET_BYTES, offset, isFirst }: FragmentHeader,
  length: number,
): string | undefined {
  if (size > MAX_PACKET_BYTES) return `A packet has at most ${MAX_PACKET_BYTES} bytes, not ${size}`;
  if (!recoverable && size < HEADER_BYTES) return `A packet cannot have only ${size} bytes`;
  if (offset + length > size) return `The fragment ends at byte ${offset + length} of a packet of ${size}`;
  if (length === 0) return 'The fragment is empty';
  return offset === 0 && !isFirst ? 'Only a first fragment can have the offset 0' : undefined;
}

function isFirst({ fragment }: Piece): boolean {
  return fragment?.isFirst ?? true;
}

/** The packet of a whole piece, or of all the fragments of one. Only recoverable ones still need the options. */
export function joinPieces(
  pieces: readonly Piece[],
  options: Pick<DecompressOptions, 'contexts' | 'trace'> = {},
): Decompressed {
  const first = pieces.find(isFirst);
  if (!first) throw new CodecError('6lowpan', 'Incomplete', 'The first fragment is missing');
  const joined = first.fragment ? sharedBytes(first.fragment.size!) : first.data;
  for (const { fragment, data } of pieces) if (fragment) joined.set(data, fragment.offset);
  if (first.expansion) return first.expansion.complete(joined);
  options.trace?.source('Reassembled', joined);
  return decompress(joined, { ...options, link: first.link });
}
