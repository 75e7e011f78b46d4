import type { ByteReader } from '../core/reader.js';
import type { FooterKind } from '../wpan/footer.js';

/** Those that have no link type, and are saved as exported PDUs under these names. */
export const EXPORTED_PROTOCOLS = [
  'commune',
  'st',
  'varta',
  'cbor',
  'redwire',
  'lumberjack',
  'resp',
] as const;

/** What a radio measured. */
export interface Reception {
  channel?: number;
  rssiDbm?: number;
  lqi?: number;
}

/** The frame inside a record, once the link-layer headers are off. */
export interface Carried extends Reception {
  /** `data` is whatever is not read any further. */
  protocol: 'wpan' | (typeof EXPORTED_PROTOCOLS)[number] | 'data';
  start: number;
  end: number;
  /** Absent where there is a footer but nothing says which. */
  footer?: FooterKind;
  /** The absolute slot number of a TSCH network. */
  asn?: number;
}

/** All that the reader has left, as one frame. */
export function carried(reader: ByteReader, protocol: Carried['protocol'], footer?: FooterKind): Carried {
  return { protocol, start: reader.offset, end: reader.end, footer };
}
