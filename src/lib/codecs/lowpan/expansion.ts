import { sharedCopy } from '../core/bytes.js';
import type { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { fillChecksum } from '../ipv6/checksum.js';
import { PROTOCOL } from '../ipv6/fields.js';
import { HEADER_BYTES, decodePacket } from '../ipv6/packet.js';
import { UDP_CHECKSUM_AT } from '../ipv6/udp.js';

export interface Decompressed {
  packet: Uint8Array;
  /** The UDP checksum was not sent. It has been computed, and so proves nothing. */
  checksumElided: boolean;
  /** By the offset of an address: the context that it needs, and that is not known. Its bits are zeros. */
  unknownContexts?: ReadonlyMap<number, number>;
}

const scratch = new ByteWriter('6lowpan');
const NO_HEADERS: readonly number[] = [];
const ONE_HEADER: readonly number[] = [0];

/** The front of a packet, and what is left to be done once all of it is there. */
export class Expansion {
  /** It holds the front of the packet until the next is expanded. */
  readonly writer: ByteWriter = scratch;
  /** Where each IPv6 header whose payload length was not sent starts. */
  ipv6Headers: readonly number[] = NO_HEADERS;
  udp?: { offset: number; lengthElided: boolean; checksumElided: boolean };
  /** By the offset of an address: the context that its prefix needs, and that is not known. */
  unknownContexts?: Map<number, number>;

  constructor() {
    scratch.length = 0;
  }

  /** Notes that an IPv6 header is written next. Returns how many there are with it. */
  beginIpv6(): number {
    const { length } = this.writer;
    return (this.ipv6Headers = length === 0 ? ONE_HEADER : [...this.ipv6Headers, length]).length;
  }

  /** The expanded headers and then all that the reader has left, in shared bytes. */
  followedBy({ bytes, offset, end }: ByteReader): Uint8Array {
    const { buffer, length } = this.writer;
    const joined = sharedCopy(length, bytes, offset, end);
    joined.set(frontOf(buffer, length));
    return joined;
  }

  /** Fills in the lengths and the checksum that were not sent. */
  complete(packet: Uint8Array): Decompressed {
    for (const start of this.ipv6Headers) setLength(packet, start + 4, packet.length - start - HEADER_BYTES);
    const { udp } = this;
    if (udp?.lengthElided) setLength(packet, udp.offset + 4, packet.length - udp.offset);
    if (udp?.checksumElided) {
      const inner = decodePacket(packet, { start: this.ipv6Headers.at(-1) });
      fillChecksum(inner.checksummed ?? inner, PROTOCOL.udp, packet.subarray(udp.offset), UDP_CHECKSUM_AT);
    }
    return { packet, checksumElided: udp?.checksumElided ?? false, unknownContexts: this.unknownContexts };
  }
}

/** By length: views of the scratch writer's buffer, with which a copy takes one call. */
const fronts: Uint8Array[] = [];
let viewed: Uint8Array | undefined;

function frontOf(buffer: Uint8Array, length: number): Uint8Array {
  if (buffer !== viewed) [viewed, fronts.length] = [buffer, 0];
  return (fronts[length] ??= buffer.subarray(0, length));
}

function setLength(packet: Uint8Array, offset: number, length: number): void {
  packet[offset] = length >> 8;
  packet[offset + 1] = length;
}
