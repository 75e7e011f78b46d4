/**
 * The headers for forwarding below IPv6 (RFC 4944, 5.2 and 11.1). They are big-endian, unlike the MAC header.
 *
 *   mesh  | 10 V F, hops (4) | hops, if those are 15 | originator | final destination |     broadcast  | 50 | sequence |
 */
import { pack } from '../core/field.js';
import type { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import type { Address } from '../wpan/addressing.js';
import { FIELDS as F, PATTERN } from './fields.js';

export interface Mesh {
  hopsLeft: number;
  originator: Address;
  finalDestination: Address;
}

export interface Forwarding {
  mesh?: Mesh;
  broadcastSequence?: number;
}

const DEEP = 15;

/** Reads those of the two that are there. */
export function readForwarding(reader: ByteReader): Forwarding {
  const forwarding: Forwarding = {};
  if (reader.remaining > 0 && reader.bytes[reader.offset]! >> 6 === PATTERN.mesh) {
    reader.note(F.pattern, reader.uint8(F.pattern.label) >> 6);
    const [shortOriginator, shortDestination] = [
      reader.flag(F.meshShortOriginator),
      reader.flag(F.meshShortDestination),
    ];
    const hops = reader.bits(F.meshHops);
    forwarding.mesh = {
      hopsLeft: hops === DEEP ? reader.uint8(F.meshDeepHops) : hops,
      originator: shortOriginator
        ? reader.uint16BE(F.meshOriginator16)
        : reader.uint64(F.meshOriginator64, false),
      finalDestination: shortDestination
        ? reader.uint16BE(F.meshDestination16)
        : reader.uint64(F.meshDestination64, false),
    };
  }
  if (reader.remaining > 0 && reader.bytes[reader.offset] === PATTERN.broadcast) {
    reader.uint8(F.pattern);
    forwarding.broadcastSequence = reader.uint8(F.broadcastSequence);
  }
  return forwarding;
}

export function encodeForwarding({ mesh, broadcastSequence }: Forwarding): Uint8Array {
  const writer = new ByteWriter('6lowpan');
  if (mesh) {
    const { hopsLeft, originator, finalDestination } = mesh;
    const modes =
      pack(F.meshShortOriginator, typeof originator === 'number') |
      pack(F.meshShortDestination, typeof finalDestination === 'number');
    writer.uint(1, (PATTERN.mesh << 6) | modes | pack(F.meshHops, Math.min(hopsLeft, DEEP)));
    if (hopsLeft >= DEEP) writer.uint(1, hopsLeft, F.meshHops.label);
    for (const address of [originator, finalDestination]) {
      if (typeof address === 'number') writer.uintBE(2, address, 'A mesh address');
      else writer.uint64(address, 'A mesh address', false);
    }
  }
  if (broadcastSequence !== undefined) {
    writer.uint(1, PATTERN.broadcast).uint(1, broadcastSequence, F.broadcastSequence.label);
  }
  return writer.finish();
}
