/** The messages between a console and its nodes. */
import { printable } from '../../codecs/core/text.js';
import { nodeLink, st } from '../../codecs/index.js';
import type { Layer } from '../dissection/layer.js';
import { formatValue } from '../views/format.js';
import { ST_PAYLOAD, describeSt, holdsLinkMessage } from './st.js';

const F = nodeLink.FIELDS;

export const nodeLinkLayer: Layer<st.Frame> = {
  name: 'link',
  // A sealed message has ST's auth block.
  fields: [F, st.FIELDS],
  on: [{ table: ST_PAYLOAD, accepts: (_, frame) => holdsLinkMessage(frame) }],
  dissect: (reader, frame) => void nodeLink.decodeMessage(frame, reader.trace),
  summarize(values) {
    const [nodeId, model] = [values.first(F.nodeId), values.first(F.model)];
    const [n, step] = [values.number(F.counter), values.number(F.step)];
    const details = [
      step && `handshake ${step}`,
      F.error.names?.[values.number(F.error) ?? -1]?.toLowerCase(),
      n && `n ${n}`,
      nodeId !== undefined &&
        `${formatValue(F.nodeId, nodeId)} ${printable(JSON.stringify(model))}, ${values.number(F.paired) ? 'paired' : 'unpaired'}`,
    ];
    const isReply = values.number(st.FIELDS.verb) === st.VERB.AUTH_END && n !== undefined;
    return { protocol: 'ST', info: describeSt(values, details, isReply) };
  },
};
