import { defineFeature, methodsOf } from '../feature.js';
import { Terminal } from '../terminal/terminal.js';
import { devicesFeature } from './devices.js';
import { preferencesFeature } from './preferences.js';

export const terminalFeature = defineFeature(({ use, nowMs, onChange }) => {
  const terminal = new Terminal({
    devices: use(devicesFeature),
    preferences: use(preferencesFeature),
    nowMs,
    onChange,
  });
  return {
    service: terminal,
    api: methodsOf(terminal, [
      'choose',
      'open',
      'close',
      'configure',
      'startAfresh',
      'write',
      'setSignals',
      'sendBreak',
      'chunks',
      'entries',
      'log',
      'markSaved',
      'clear',
    ]),
    status: () => ({ terminal: terminal.status }),
  };
});
