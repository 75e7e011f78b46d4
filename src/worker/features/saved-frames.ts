import { defineFeature, methodsOf } from '../feature.js';
import { storageFeature } from './storage.js';

export const savedFramesFeature = defineFeature(({ use }) => {
  return { api: methodsOf(use(storageFeature), ['savedFrames', 'putSavedFrame', 'deleteSavedFrame']) };
});
