import { defineFeature, methodsOf } from '../feature.js';
import { Sender } from '../send/sender.js';
import { devicesFeature } from './devices.js';
import { networkKeysFeature } from './network-keys.js';
import { nodeKeysFeature } from './node-keys.js';
import { packetLinksFeature } from './packet-links.js';

export const senderFeature = defineFeature(({ use, onChange }) => {
  const sender = new Sender({
    devices: use(devicesFeature),
    links: use(packetLinksFeature),
    networkKeys: use(networkKeysFeature),
    nodeKeys: use(nodeKeysFeature),
    onChange,
  });
  return {
    service: sender,
    api: methodsOf(sender, ['preview', 'send', 'stop']),
    status: () => ({ sending: sender.status }),
    pause: () => sender.stop(),
    close: () => sender.stop(),
  };
});
