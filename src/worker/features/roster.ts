import { defineFeature, methodsOf } from '../feature.js';
import { Roster } from '../nodes/roster.js';
import { finderFeature } from './finder.js';
import { storageFeature } from './storage.js';

export const rosterFeature = defineFeature(({ use }) => {
  const { hosts, hostWritten } = use(storageFeature);
  const finder = use(finderFeature);
  const roster = new Roster(hosts, () => finder.sightings);
  hostWritten.subscribe((nodeId, host) => roster.noteWritten(nodeId, host));
  return { service: roster, api: methodsOf(roster, ['changes']) };
});
