import { Vault } from '../../lib/storage/vault.js';
import { defineFeature, methodsOf } from '../feature.js';
import { Gate } from '../keys/gate.js';
import { storageHealthFeature } from './storage-health.js';
import { storageFeature } from './storage.js';

export const gateFeature = defineFeature(({ use, deriveKey, steadyMs, onChange }) => {
  const { vault, lossWatch } = use(storageFeature);
  const gate = new Gate(new Vault(vault, deriveKey), steadyMs, lossWatch);
  const close = (): void => {
    gate.answer('cancel');
    gate.lock();
  };
  gate.changed.subscribe(onChange);
  use(storageHealthFeature).lost.subscribe(close);
  return {
    service: gate,
    api: methodsOf(gate, ['answer', 'lock']),
    status: () => ({ unlocked: gate.vault.unlocked, prompt: gate.prompt }),
    close,
  };
});
