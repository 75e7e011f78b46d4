import { defineFeature } from '../feature.js';
import { StorageHealth } from '../storage-health.js';

export const storageHealthFeature = defineFeature(({ onChange }) => {
  const health = new StorageHealth(onChange);
  return { service: health, status: () => ({ storageProblem: health.problem }) };
});
