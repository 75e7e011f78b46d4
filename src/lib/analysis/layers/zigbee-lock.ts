/** How keys are tried on Zigbee's NWK and APS layers, which are secured alike. */
import { CcmKey } from '../../codecs/core/ccm.js';
import { fieldsUnder } from '../../codecs/core/field.js';
import { type Field, type wpan, zigbee } from '../../codecs/index.js';
import { type SealedOutline, openOutline } from '../../codecs/zigbee/security.js';
import type { Lock, Secured } from '../keys/lock.js';
import { DECRYPTION_FIELDS } from '../keys/results.js';

export const SECURITY_FIELDS: Readonly<Record<string, Field>> = {
  ...fieldsUnder(zigbee.FIELDS, 'zbee.sec'),
  ...DECRYPTION_FIELDS,
};

export interface SecuredZigbee extends Secured {
  sealed: SealedOutline;
}

export function securedZigbee(sealed: SealedOutline, from: wpan.Address | undefined): SecuredZigbee {
  return { from, sender: sealed.sender, variant: sealed.keyId, verifiable: true, sealed };
}

/** A frame may have both layers, and the keyring notes one result for each lock. */
export function createZigbeeLock(): Lock<SecuredZigbee> {
  return { takesSentKeys: true, derive, open };
}

const derive: Lock<SecuredZigbee>['derive'] = (secret, keyId) => [
  {
    key: new CcmKey(zigbee.keyFor(keyId, secret)),
    role: keyId === zigbee.KEY_ID.network ? 'Zigbee network' : 'Zigbee link',
  },
];

const open: Lock<SecuredZigbee>['open'] = ({ sealed }, { key }, sender, verified) =>
  openOutline(sealed, key, sender, verified);
