import { messageOf } from '../../serial/errors.js';
import { defineFeature } from '../feature.js';
import { Preferences } from '../preferences.js';
import { storageHealthFeature } from './storage-health.js';
import { storageFeature } from './storage.js';

export const preferencesFeature = defineFeature(({ use }) => {
  const health = use(storageHealthFeature);
  const onFailure = (error: unknown): void =>
    health.report(`Settings are not being remembered: ${messageOf(error)}`);
  return { service: new Preferences(use(storageFeature), onFailure) };
});
