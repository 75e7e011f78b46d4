import { sealCcm } from '../../src/lib/codecs/core/ccm.js';
import { bytes, joined } from './data.js';

const SENDER = '0102030405060708';

/** A NWK data frame around this APS frame. The security level is sent as 0, and counts as 5. */
export function securedNwk(key: string, aps: Uint8Array) {
  const associated = bytes(`4802 0200 0100 1e 07 2d 01000000 ${SENDER} 00`);
  const nonce = bytes(`${SENDER} 01000000 2d`);
  return joined([
    associated.with(8, 0x28),
    sealCcm({ key: bytes(key), nonce, associated, micBytes: 4 }, aps),
  ]);
}
