import { defineFeature, methodsOf } from '../feature.js';
import { Profiles } from '../provision/profiles.js';
import { gateFeature } from './gate.js';
import { nodesFeature } from './nodes.js';
import { storageFeature } from './storage.js';

export const profilesFeature = defineFeature(({ use }) => {
  const profiles = new Profiles(use(storageFeature), use(gateFeature), use(nodesFeature));
  return {
    service: profiles,
    api: methodsOf(profiles, ['list', 'save', 'remove', 'apply', 'assignmentOf', 'drift', 'draftFrom']),
  };
});
