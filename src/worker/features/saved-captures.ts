import { SavedCaptures } from '../capture/saved-captures.js';
import { defineFeature, methodsOf } from '../feature.js';
import { capturesFeature } from './captures.js';
import { storageHealthFeature } from './storage-health.js';
import { storageFeature } from './storage.js';

export const savedCapturesFeature = defineFeature(({ use, onChange, locks }) => {
  const saved = new SavedCaptures(use(storageFeature), use(capturesFeature), onChange, locks);
  use(storageHealthFeature).lost.subscribe(() => void saved.endOffer());
  return {
    service: saved,
    api: methodsOf(saved, ['list', 'file', 'open', 'delete', 'endOffer']),
    status: () => ({ offer: saved.offer }),
  };
});
