import { fieldsUnder } from '../../codecs/core/field.js';
import { type wpan, zigbee } from '../../codecs/index.js';
import type { Layer } from '../dissection/layer.js';
import { joinParts, labelled } from '../dissection/wording.js';
import { BEACON_PAYLOAD } from './wpan.js';

const F = zigbee.FIELDS;

export const zigbeeBeaconLayer: Layer<wpan.Header> = {
  name: 'zbee_beacon',
  fields: [fieldsUnder(F, 'zbee_beacon')],
  on: [{ table: BEACON_PAYLOAD, accepts: (reader) => zigbee.isBeacon(reader.peek()) }],
  dissect(reader, _, packet) {
    const { extendedPan } = zigbee.decodeBeacon(reader.bytes, reader.span);
    packet.events?.push({ kind: 'network', extendedPan });
  },
  summarize: (values) => ({
    protocol: 'Zigbee',
    info: joinParts(labelled(values, 'extended PAN', F.extendedPan)),
  }),
};
