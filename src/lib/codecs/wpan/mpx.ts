/**
 * The MPX payload IE (IEEE 802.15.9), in which Wi-SUN carries its upper layers. A whole frame is:
 *
 *   | transfer type 0 (3), transaction id (5) | multiplex id (2) | payload |
 */
import { ByteReader } from '../core/reader.js';
import { FIELDS as F } from './fields.js';

export const MPX_IE = 0x3;
const FULL_FRAME = 0;
export const MPX_LOWPAN = 0xa0ed;

/** Returns the multiplex id of a whole frame, and stops at its payload. */
export function readMpxHeader(reader: ByteReader): number | undefined {
  reader.uint8(F.mpxControl);
  const type = reader.bits(F.mpxTransferType);
  reader.bits(F.mpxTransaction);
  return type === FULL_FRAME ? reader.uint16(F.mpxMultiplexId) : undefined;
}

/** What these payload IEs carry, as a view, if it came in one piece. */
export function mpxPayloadOf(
  payloadIes: readonly { id: number; content: Uint8Array }[],
): { multiplexId: number; payload: Uint8Array } | undefined {
  const content = payloadIes.find(({ id }) => id === MPX_IE)?.content;
  if (!content || content.length < 3) return undefined;
  const reader = new ByteReader('wpan', content);
  const multiplexId = readMpxHeader(reader);
  return multiplexId === undefined ? undefined : { multiplexId, payload: reader.rest('The payload') };
}
