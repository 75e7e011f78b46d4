/**
 * The MPX payload IE (IEEE 802.15.9), in which Wi-SUN carries its upper layers. A whole frame is:
 *
 *   | transfer type 0 (3), transaction id (5) | multiplex id (2) | payload |
 */
import { ByteReader } from '../core/reader.js';
import { FIELDS as F } from './fields.js';

export const MPX_IE = 0x3;
const FULL_FRAME = 0;
const LOWPAN = 0xa0ed;

/** Returns the multiplex id of a whole frame, and stops at its payload. */
export function readMpxHeader(reader: ByteReader): number | undefined {
  reader.uint(1, F.mpxControl);
  const type = reader.bits(F.mpxTransferType);
  reader.bits(F.mpxTransaction);
  return type === FULL_FRAME ? reader.uint(2, F.mpxMultiplexId) : undefined;
}

/** The 6LoWPAN payload among these payload IEs, as a view, if it came in one piece. */
export function lowpanInMpx(
  payloadIes: readonly { id: number; content: Uint8Array }[],
): Uint8Array | undefined {
  const content = payloadIes.find(({ id }) => id === MPX_IE)?.content;
  if (!content || content.length < 3) return undefined;
  const reader = new ByteReader('wpan', content);
  return readMpxHeader(reader) === LOWPAN ? reader.rest('The payload') : undefined;
}
