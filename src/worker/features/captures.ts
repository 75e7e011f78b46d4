import { Captures } from '../capture/captures.js';
import { defineFeature, methodsOf } from '../feature.js';
import { networkKeysFeature } from './network-keys.js';
import { storageHealthFeature } from './storage-health.js';
import { storageFeature } from './storage.js';

export const capturesFeature = defineFeature(({ use, nowMs, onChange, locks }) => {
  const shelf = use(storageFeature).captures;
  const captures = new Captures(nowMs, onChange, shelf && { shelf, locks });
  use(networkKeysFeature).hintsChanged.subscribe((hints) => captures.setHints(hints));
  use(storageHealthFeature).lost.subscribe(({ reason }) => captures.live.stopStoring(reason));
  return {
    service: captures,
    api: {
      ...methodsOf(captures, ['learnt', 'save', 'exportShown']),
      live: methodsOf(captures.live, ['setPaused', 'clear', 'undoClear']),
      file: methodsOf(captures.file, ['open', 'close', 'show', 'setLayout']),
      list: methodsOf(captures.list, ['rows', 'rowNear', 'detail', 'setFilter', 'completeFilter']),
    },
    status: () => ({ capture: captures.status }),
  };
});
