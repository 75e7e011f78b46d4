import { defineFeature, methodsOf } from '../feature.js';
import { Heartbeats } from '../nodes/health.js';
import { devicesFeature } from './devices.js';
import { nodeKeysFeature } from './node-keys.js';
import { packetLinksFeature } from './packet-links.js';
import { rosterFeature } from './roster.js';

export const heartbeatsFeature = defineFeature(({ use, nowMs, steadyMs }) => {
  const devices = use(devicesFeature);
  const heartbeats = new Heartbeats({
    devices,
    links: use(packetLinksFeature),
    keys: use(nodeKeysFeature),
    nowMs,
    steadyMs,
  });
  devices.changed.subscribe(() => heartbeats.followDevices());
  use(rosterFeature).listed.subscribe((views) => heartbeats.setNodes(views));
  return { service: heartbeats, api: methodsOf(heartbeats, ['report']) };
});
