/** Extension headers (RFC 8200, 4), with RPL's option (RFC 6553) and source route (RFC 6554). */
import type { Field } from '../core/field.js';
import type { ByteReader } from '../core/reader.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { ADDRESS_BYTES } from './address.js';
import { FIELDS as F, PROTOCOL } from './fields.js';

const TLVS: TlvFormat = { item: F.option, type: F.optionType, length: F.optionLength, padding: 0 };
const RPL_OPTIONS: readonly number[] = [0x23, 0x63];
const RPL_SOURCE_ROUTE = 3;

const OPTION_HEADERS = {
  [PROTOCOL.hopByHop]: [F.hopByHop, F.hopByHopNext, F.hopByHopLength],
  [PROTOCOL.destination]: [F.destinationOptions, F.destinationOptionsNext, F.destinationOptionsLength],
} as const;

export interface Chain {
  /** Where the destination address of the fixed header is. */
  readonly destinationAt: number;
  /** What follows the headers that have been read. It is `fragment` for a part of a larger packet. */
  protocol: number;
  /** Where a routing header takes the packet in the end. */
  finalDestination: Uint8Array | 'unknown' | undefined;
}

/** Leaves the reader at the upper layer. */
export function readExtensions(reader: ByteReader, chain: Chain): void {
  for (;;) {
    const { protocol } = chain;
    if (protocol === PROTOCOL.hopByHop || protocol === PROTOCOL.destination) {
      const fields = OPTION_HEADERS[protocol];
      chain.protocol = reader.group(fields[0], readOptionHeader, fields);
    } else if (protocol === PROTOCOL.routing) reader.group(F.routing, readRoutingHeader, chain);
    else if (protocol !== PROTOCOL.fragment || !reader.group(F.fragment, readFragment, chain)) return;
  }
}

function readOptionHeader(reader: ByteReader, [group, next, length]: readonly [Field, Field, Field]): number {
  reader.trace?.protocol?.(group.name);
  const protocol = reader.uint8(next);
  readTlvs(reader.nested(6 + 8 * reader.uint8(length), group), TLVS, readOption);
  return protocol;
}

function readRoutingHeader(reader: ByteReader, chain: Chain): void {
  reader.trace?.protocol?.(F.routing.name);
  chain.protocol = reader.uint8(F.routingNext);
  const route = reader.nested(6 + 8 * reader.uint8(F.routingLength), F.routing);
  const destination = reader.bytes.subarray(chain.destinationAt, chain.destinationAt + ADDRESS_BYTES);
  chain.finalDestination = readRoute(route, destination) ?? 'unknown';
}

function readOption(type: number, value: ByteReader): void {
  if (RPL_OPTIONS.includes(type) && value.remaining >= 4) {
    value.uint8(F.rplFlags);
    value.parts(F.rplDown, F.rplRankError, F.rplForwardingError);
    value.uint8(F.rplInstance);
    value.uint16BE(F.rplRank);
  }
  value.showRest(F.optionData);
}

/** Returns where the packet is finally going. Each hop leaves out the first bytes, which it shares with `destination`. */
function readRoute(reader: ByteReader, destination: Uint8Array): Uint8Array | undefined {
  const type = reader.uint8(F.routingType);
  const arrived = reader.uint8(F.segmentsLeft) === 0;
  let last: Uint8Array | undefined;
  if (type === RPL_SOURCE_ROUTE) {
    const word = reader.uintBE(4, 'The source route');
    const [size, lastSize] = [ADDRESS_BYTES - (word >>> 28), ADDRESS_BYTES - ((word >>> 24) & 15)];
    reader.end -= (word >>> 20) & 15;
    while (reader.remaining > 0) {
      const tail = reader.take(reader.remaining > lastSize ? size : lastSize, F.routeHop.label);
      last = new Uint8Array(destination);
      last.set(tail, ADDRESS_BYTES - tail.length);
      reader.note(F.routeHop, last);
    }
  }
  return arrived ? destination : last;
}

/** Whether the packet is whole all the same. Only then does the chain go on. */
function readFragment(reader: ByteReader, chain: Chain): boolean {
  reader.trace?.protocol?.(F.fragment.name);
  const next = reader.uint8(F.fragmentNext);
  reader.skip(1, F.fragment);
  reader.uint16BE(F.fragmentOffset.label);
  const whole = reader.bits(F.fragmentOffset) + reader.bits(F.moreFragments) === 0;
  reader.uintBE(4, F.fragmentId);
  if (whole) chain.protocol = next;
  return whole;
}
