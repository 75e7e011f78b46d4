import { defineFeature, methodsOf } from '../feature.js';
import { Labels } from '../nodes/labels.js';
import { gateFeature } from './gate.js';
import { storageFeature } from './storage.js';

export const labelsFeature = defineFeature(({ use }) => {
  const labels = new Labels(use(storageFeature), use(gateFeature));
  return { service: labels, api: methodsOf(labels, ['read', 'fromSheet', 'inVault', 'reveal']) };
});
