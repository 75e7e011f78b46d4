import { defineFeature, methodsOf } from '../feature.js';
import { NetworkMap } from '../network/map.js';
import { capturesFeature } from './captures.js';
import { preferencesFeature } from './preferences.js';

export const mapFeature = defineFeature(({ use }) => {
  const captures = use(capturesFeature);
  const map = new NetworkMap(() => captures.counting, use(preferencesFeature));
  return { service: map, api: methodsOf(map, ['view', 'filter', 'rename']) };
});
