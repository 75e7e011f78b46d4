import { defineFeature } from '../feature.js';
import { Finder } from '../nodes/finder.js';
import { devicesFeature } from './devices.js';
import { nodeKeysFeature } from './node-keys.js';
import { packetLinksFeature } from './packet-links.js';

export const finderFeature = defineFeature(({ use, steadyMs }) => {
  return {
    service: new Finder(use(devicesFeature), use(packetLinksFeature), use(nodeKeysFeature), steadyMs),
  };
});
