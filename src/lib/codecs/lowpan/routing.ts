/**
 * The routing headers of page 1 (6LoRH, RFC 8138). They are shown, and are left out of the expanded packet.
 *
 *   critical  | 100, 5 bits | type |          elective  | 101, length (5) | type |
 */
import type { ByteReader } from '../core/reader.js';
import { FIELDS as F } from './fields.js';

const ELECTIVE = 0x2000;
const RPL_INFORMATION = 5;
const IP_IN_IP = 6;

export function readRoutingHeader(reader: ByteReader): void {
  reader.group(F.routing, () => {
    const word = reader.uint16BE(F.routing.label);
    const [size, type] = [(word >> 8) & 0x1f, reader.bits(F.routingType)];
    if (word & ELECTIVE) {
      const content = reader.nested(size, F.routing);
      if (type === IP_IN_IP) content.uintBE(1, F.tunnelHopLimit);
      content.rest(F.routingData);
    } else if (type < RPL_INFORMATION) {
      for (let hop = 0; hop <= size; hop++) reader.take(1 << type, F.routeHop);
    } else if (type === RPL_INFORMATION) {
      reader.parts(F.rplDown, F.rplRankError, F.rplForwardingError);
      const [instanceElided, shortRank] = [reader.flag(F.rplInstanceElided), reader.flag(F.rplShortRank)];
      if (instanceElided) reader.trace?.imply(F.rplInstance, 0);
      else reader.uint8(F.rplInstance);
      reader.uintBE(shortRank ? 1 : 2, F.rplRank);
    } else {
      throw reader.error('UnknownRoutingHeader', `The critical routing header ${type} is unknown`);
    }
  });
}
