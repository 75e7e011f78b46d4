import { type st, varta } from '../../codecs/index.js';
import { FRAME, type Layer } from '../dissection/layer.js';
import { joinParts, labelled } from '../dissection/wording.js';
import { ST_PAYLOAD, holdsBeat } from './st.js';

const F = varta.FIELDS;

export const vartaLayer: Layer<unknown> = {
  name: 'varta',
  fields: [F],
  on: [
    { table: FRAME, key: 'varta' },
    { table: ST_PAYLOAD, accepts: (_, frame) => holdsBeat(frame as st.Frame) },
  ],
  dissect: (reader) => void varta.decodeFrame(reader.bytes, reader.span),
  summarize: (values) => ({
    protocol: 'Varta',
    info: values.has(F.frame)
      ? joinParts(
          'Heartbeat',
          varta.STATUSES[values.number(F.status) ?? -1],
          labelled(values, 'pid', F.pid),
          values.number(F.terminal) ? 'terminal' : labelled(values, 'nonce', F.nonce),
          values.first(F.payload) !== 0n && labelled(values, 'payload', F.payload),
        )
      : '',
  }),
};
