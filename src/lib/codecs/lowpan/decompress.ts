/** From the dispatch that says how an IPv6 header was sent, to the packet. */
import { hexNumber } from '../core/hex.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { type Decompressed, Expansion } from './expansion.js';
import { FIELDS as F, PATTERN } from './fields.js';
import { expandHc1 } from './hc1.js';
import { expandIphc, interfaceIdsOf } from './iphc.js';
import { type Contexts, type Link, NO_CONTEXTS } from './link.js';
import { readRoutingHeader } from './routing.js';

export interface DecompressOptions extends Span {
  link: Link;
  contexts?: Contexts;
}

const PAGE_SWITCH = 0xf0;

/** Leaves the reader at what was sent as it is. */
export function expand(reader: ByteReader, link: Link, contexts: Contexts): Expansion {
  const out = new Expansion();
  let page = 0;
  let next: number;
  while ((next = peek(reader)) >= PAGE_SWITCH || (page === 1 && next >> 6 === PATTERN.mesh)) {
    if (next < PAGE_SWITCH) {
      readRoutingHeader(reader);
    } else {
      reader.uint8(F.page.label);
      page = reader.bits(F.page);
      if (page > 1) throw reader.error('BadDispatch', `Page ${page} is unknown`);
    }
  }
  if (next >> 5 === PATTERN.iphc) {
    expandIphc(reader, out, link, contexts);
  } else {
    const dispatch = reader.uint8(F.pattern);
    if (dispatch === PATTERN.hc1) expandHc1(reader, out, interfaceIdsOf(link));
    else if (dispatch !== PATTERN.ipv6) {
      throw reader.error('BadDispatch', `${hexNumber(dispatch, 2)} starts no IPv6 packet`);
    }
  }
  return out;
}

function peek(reader: ByteReader): number {
  reader.need(1, 'The dispatch');
  return reader.bytes[reader.offset]!;
}

/** A whole packet, with no mesh or fragment header before it. */
export function decompress(bytes: Uint8Array, options: DecompressOptions): Decompressed {
  const reader = readerOf('6lowpan', bytes, options);
  const expansion = reader.group(F.lowpan, () =>
    expand(reader, options.link, options.contexts ?? NO_CONTEXTS),
  );
  return expansion.complete(expansion.followedBy(reader).slice());
}
