import { defineFeature, methodsOf } from '../feature.js';
import { NetworkKeys } from '../keys/network-keys.js';
import { gateFeature } from './gate.js';
import { storageFeature } from './storage.js';

export const networkKeysFeature = defineFeature(({ use, onChange }) => {
  const gate = use(gateFeature);
  const keys = new NetworkKeys(gate, use(storageFeature), onChange);
  // A storage that cannot be read is reported by whatever asked for the vault.
  gate.changed.subscribe(() => void keys.followVault().catch(() => {}));
  return {
    service: keys,
    api: {
      ...methodsOf(keys, [
        'add',
        'remove',
        'remember',
        'reveal',
        'reverse',
        'review',
        'listKeysOf',
        'addHint',
        'removeHint',
      ]),
      list: () => keys.status.keys,
    },
    status: () => ({ networkKeys: keys.status }),
  };
});
