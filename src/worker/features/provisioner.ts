import { defineFeature, methodsOf } from '../feature.js';
import { Provisioner } from '../provision/provisioner.js';
import { devicesFeature } from './devices.js';
import { finderFeature } from './finder.js';
import { gateFeature } from './gate.js';
import { nodesFeature } from './nodes.js';
import { profilesFeature } from './profiles.js';
import { storageFeature } from './storage.js';
import { threadBoardsFeature } from './thread-boards.js';

export const provisionerFeature = defineFeature(({ use, nowMs, steadyMs, onChange }) => {
  const [gate, devices] = [use(gateFeature), use(devicesFeature)];
  const provisioner = new Provisioner({
    store: use(storageFeature),
    gate,
    devices,
    finder: use(finderFeature),
    nodes: use(nodesFeature),
    profiles: use(profilesFeature),
    threadBoards: use(threadBoardsFeature),
    nowMs,
    steadyMs,
    onChange,
  });
  devices.changed.subscribe(() => provisioner.wake());
  // This also stops a run when the vault is locked, as it is when the workspace closes or its storage is lost.
  gate.changed.subscribe(() => provisioner.wake());
  return {
    service: provisioner,
    api: methodsOf(provisioner, [
      'load',
      'follow',
      'check',
      'profileChange',
      'start',
      'pause',
      'resume',
      'retryFailed',
      'answer',
      'lines',
      'report',
      'close',
    ]),
    status: () => ({ run: provisioner.status }),
    pause: () => provisioner.pause(),
  };
});
