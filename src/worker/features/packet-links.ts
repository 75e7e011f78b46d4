import { randomBytes } from '@noble/hashes/utils.js';
import { FrameCounters } from '../../lib/storage/frame-counters.js';
import { defineFeature } from '../feature.js';
import { PacketLinks } from '../send/packet-link.js';
import { networkKeysFeature } from './network-keys.js';
import { storageFeature } from './storage.js';

export const packetLinksFeature = defineFeature(({ use, steadyMs }) => {
  const counters = new FrameCounters(use(storageFeature).frameCounters, randomBytes);
  const { contexts } = use(networkKeysFeature);
  return { service: new PacketLinks({ counters, contexts, nowMs: steadyMs }) };
});
