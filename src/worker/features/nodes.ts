import { defineFeature, methodsOf } from '../feature.js';
import { Nodes } from '../nodes/nodes.js';
import { finderFeature } from './finder.js';
import { gateFeature } from './gate.js';
import { nodeKeysFeature } from './node-keys.js';
import { preferencesFeature } from './preferences.js';
import { storageFeature } from './storage.js';

export const nodesFeature = defineFeature(({ use, nowMs, onChange }) => {
  const gate = use(gateFeature);
  const nodes = new Nodes({
    store: use(storageFeature),
    gate,
    finder: use(finderFeature),
    keys: use(nodeKeysFeature),
    preferences: use(preferencesFeature),
    nowMs,
    onChange,
  });
  gate.changed.subscribe(() => nodes.markChanged());
  return {
    service: nodes,
    api: methodsOf(nodes, [
      'list',
      'markChanged',
      'search',
      'snapshot',
      'knowsSetupCode',
      'wasForgotten',
      'pair',
      'trust',
      'read',
      'write',
      'revertTrial',
      'operators',
      'reset',
      'forget',
      'log',
      'exportLog',
      'exportList',
      'importList',
    ]),
    status: () => ({ nodes: nodes.status }),
  };
});
