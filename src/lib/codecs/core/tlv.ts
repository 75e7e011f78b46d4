/** Lists of  | type | length | value |,  in the dialects that the protocols have. */
import type { Field } from './field.js';
import type { ByteReader, Subject } from './reader.js';

export interface TlvFormat {
  /** One whole TLV. A field becomes a group in the tree. */
  item: Subject;
  type: Subject;
  length: Subject;
  /** How the type and the length are each written. Default: as a byte. */
  words?: 'uint16' | 'uint16BE';
  /** A type that stands alone, with no length. */
  padding?: number;
  /** A length that says that the real one follows, in two bytes. */
  extendedLength?: number;
  /** The length counts in these, and takes in the type and itself. */
  unitBytes?: number;
  /** Bytes after the value fill it up to a multiple of this. */
  alignBytes?: number;
}

/** Reads as much as it likes of one value. With `argument`, it need not be a new closure. */
export type ValueReader<A> = (type: number, value: ByteReader, argument: A) => void;

/** To the reader's end. */
export function readTlvs<A = undefined>(
  reader: ByteReader,
  format: TlvFormat,
  read: ValueReader<A>,
  argument?: A,
): void {
  while (reader.remaining > 0) readTlv(reader, format, read, argument);
}

/** Returns its type. */
export function readTlv<A = undefined>(
  reader: ByteReader,
  format: TlvFormat,
  read: ValueReader<A>,
  argument?: A,
): number {
  const { item, words, alignBytes } = format;
  const trace = typeof item === 'string' ? undefined : reader.trace;
  trace?.open(item as Field, reader.offset);
  try {
    const type = words ? reader[words](format.type) : reader.uint8(format.type);
    if (type === format.padding) return type;
    const length = readLength(reader, format);
    read(type, reader.nested(length, item), argument as A);
    if (alignBytes) reader.skip(Math.min(-length & (alignBytes - 1), reader.remaining), item);
    return type;
  } finally {
    trace?.close(reader.offset);
  }
}

function readLength(reader: ByteReader, { length, words, extendedLength, unitBytes }: TlvFormat): number {
  const stated = words ? reader[words](length) : reader.uint8(length);
  if (stated === extendedLength) return reader.uint16BE(typeof length === 'string' ? length : length.label);
  if (!unitBytes) return stated;
  if (stated === 0) throw reader.error('BadOption', 'An option cannot have the length 0');
  return stated * unitBytes - 2;
}
