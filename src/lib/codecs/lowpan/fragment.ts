/**
 * Fragment headers. Those of RFC 4944 count bytes of the expanded packet, and those of RFC 8931 of the compressed one.
 *
 *   FRAG1  | 11000, size (11) | tag (2) |          FRAGN  | 11100, size (11) | tag (2) | offset / 8 |
 *   RFRAG  | 1110100 E | tag | X, sequence (5), fragment size (10) | offset, or in sequence 0 the size (2) |
 *   its ack  | 1110101 E | tag | bitmap (4) |
 */
import { CodecError, checkRange } from '../core/error.js';
import { hexNumber } from '../core/hex.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import type { Header } from '../wpan/header.js';
import { FIELDS as F, PATTERN } from './fields.js';
import type { Link } from './link.js';

/** The most that the size field can say. */
export const MAX_PACKET_BYTES = 2047;
export const FIRST_HEADER_BYTES = 4;
export const LATER_HEADER_BYTES = 5;

export interface FragmentHeader {
  recoverable: boolean;
  /** Of the whole packet. Only the first of recoverable fragments says it. */
  size?: number;
  tag: number;
  /** In bytes. */
  offset: number;
  isFirst: boolean;
}

/** Nothing if another header comes next. */
export function readFragmentHeader(reader: ByteReader): (FragmentHeader & { size: number }) | undefined {
  const pattern = reader.remaining > 0 ? reader.bytes[reader.offset]! >> 3 : 0;
  const isFirst = pattern === PATTERN.firstFragment;
  if (!isFirst && pattern !== PATTERN.laterFragment) return undefined;
  const word = reader.uint16BE('The fragment header');
  reader.note(F.pattern, pattern);
  const size = reader.note(F.size, word & MAX_PACKET_BYTES);
  const tag = reader.uint16BE(F.tag);
  const offset = isFirst ? 0 : reader.note(F.offset, 8 * reader.uint8(F.offset.label));
  return { recoverable: false, size, tag, offset, isFirst };
}

/** Nothing if another header comes next. An ack or an abort carries no part of a packet. */
export function readRecoverableHeader(reader: ByteReader): FragmentHeader | 'control' | undefined {
  const pattern = reader.remaining > 0 ? reader.bytes[reader.offset]! >> 1 : 0;
  if (pattern !== PATTERN.recoverable && pattern !== PATTERN.recoverableAck) return undefined;
  reader.uint8(F.pattern.label);
  reader.note(F.pattern, pattern);
  reader.parts(F.congestion);
  const tag = reader.uint8(F.recoverableTag);
  if (pattern === PATTERN.recoverableAck) return (reader.uintBE(4, F.ackBitmap), 'control');
  reader.uint16BE('The fragment header');
  reader.parts(F.ackRequested);
  const [isFirst, length] = [reader.bits(F.recoverableSequence) === 0, reader.bits(F.recoverableSize)];
  const last = reader.uint16BE(isFirst ? F.recoverableTotal : F.recoverableOffset);
  reader.need(length, 'The fragment');
  reader.end = reader.offset + length;
  if (last === 0) return 'control';
  return { recoverable: true, size: isFirst ? last : undefined, tag, offset: isFirst ? 0 : last, isFirst };
}

/** What all fragments of one packet have in common. */
export function reassemblyKey(
  { source, destination }: Link,
  { recoverable, size, tag }: FragmentHeader,
): string {
  const spelt = (address: Link['source']): string => `${address}${typeof address === 'bigint' ? 'n' : ''}`;
  return `${spelt(source)} ${spelt(destination)} ${recoverable ? 'recoverable' : size} ${tag}`;
}

/** A FRAG1 or FRAGN header and what follows it. Throws if the bytes are too few, or start with another header. */
export class FragmentView implements FragmentHeader {
  readonly recoverable: boolean = false;
  /** The first byte, without the bits of the size. */
  readonly dispatch: number;
  readonly size: number;
  readonly tag: number;
  readonly offset: number;
  readonly isFirst: boolean;
  readonly payload: Uint8Array;

  constructor(bytes: Uint8Array, span: Span = {}) {
    const reader = readerOf('6lowpan', bytes, span);
    reader.need(1, 'The fragment header');
    this.dispatch = bytes[reader.offset]! & 0xf8;
    const header = readFragmentHeader(reader);
    if (!header) {
      throw new CodecError(
        '6lowpan',
        'BadDispatch',
        `${hexNumber(bytes[reader.offset]!, 2)} starts no fragment`,
        reader.offset,
      );
    }
    ({ size: this.size, tag: this.tag, offset: this.offset, isFirst: this.isFirst } = header);
    this.payload = reader.rest('The fragment');
  }

  key({ src, dst }: Pick<Header, 'src' | 'dst'>): string {
    return reassemblyKey({ source: src, destination: dst }, this);
  }
}

/** FRAG1 for the offset 0, and FRAGN for any other. */
export function encodeFragmentHeader(size: number, tag: number, offset: number): Uint8Array {
  const pattern = offset === 0 ? PATTERN.firstFragment : PATTERN.laterFragment;
  const word = (pattern << 11) | checkRange('6lowpan', F.size.label, size, 0, MAX_PACKET_BYTES);
  const writer = new ByteWriter('6lowpan').uintBE(2, word).uintBE(2, tag, F.tag.label);
  return (offset === 0 ? writer : writer.uint(1, offset / 8, 'The offset, in units of 8 bytes,')).finish();
}
