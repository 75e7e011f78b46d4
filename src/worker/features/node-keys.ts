import { defineFeature } from '../feature.js';
import { NodeKeys } from '../keys/node-keys.js';
import { gateFeature } from './gate.js';
import { networkKeysFeature } from './network-keys.js';
import { storageFeature } from './storage.js';

export const nodeKeysFeature = defineFeature(({ use }) => {
  return { service: new NodeKeys(use(networkKeysFeature), use(storageFeature), use(gateFeature)) };
});
