import { printable } from '../../codecs/core/text.js';
import { thread, type wpan } from '../../codecs/index.js';
import { readBeacon } from '../../codecs/thread/beacon.js';
import { BEACON_FIELDS as F } from '../../codecs/thread/fields.js';
import type { Layer } from '../dissection/layer.js';
import { joinParts, labelled } from '../dissection/wording.js';
import { BEACON_PAYLOAD } from './wpan.js';

export const threadBeaconLayer: Layer<wpan.Header> = {
  name: 'thread_bcn',
  fields: [F],
  on: [{ table: BEACON_PAYLOAD, accepts: (reader) => thread.isBeacon(reader.peek()) }],
  dissect(reader, _, packet) {
    const { name, extendedPan } = readBeacon(reader);
    packet.events?.push({ kind: 'network', name, extendedPan });
  },
  summarize: (values) => ({
    protocol: 'Thread',
    info: joinParts(
      printable(JSON.stringify(values.first(F.name) ?? '')),
      labelled(values, 'extended PAN', F.extendedPan),
    ),
  }),
};
