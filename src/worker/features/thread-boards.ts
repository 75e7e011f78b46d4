import { ThreadBoards } from '../devices/thread-boards.js';
import { defineFeature, methodsOf } from '../feature.js';
import { devicesFeature } from './devices.js';
import { networkKeysFeature } from './network-keys.js';

export const threadBoardsFeature = defineFeature(({ use }) => {
  const boards = new ThreadBoards(use(devicesFeature), use(networkKeysFeature));
  return { service: boards, api: methodsOf(boards, ['join', 'giveToCapture', 'reveal']) };
});
