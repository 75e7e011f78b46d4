import { defineFeature, methodsOf } from '../feature.js';
import { Keys } from '../keys/keys.js';
import { gateFeature } from './gate.js';
import { networkKeysFeature } from './network-keys.js';
import { nodesFeature } from './nodes.js';
import { preferencesFeature } from './preferences.js';
import { storageFeature } from './storage.js';

export const keysFeature = defineFeature(({ use, nowMs }) => {
  const keys = new Keys(
    use(gateFeature),
    use(storageFeature),
    use(nodesFeature),
    use(networkKeysFeature),
    use(preferencesFeature),
    nowMs,
  );
  return {
    service: keys,
    api: methodsOf(keys, [
      'view',
      'unlock',
      'unsaved',
      'setOperatorName',
      'changePassphrase',
      'addPasskey',
      'removePasskey',
      'moveNodes',
      'backUp',
      'restore',
    ]),
  };
});
