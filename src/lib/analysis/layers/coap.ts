import { attempt } from '../../codecs/core/error.js';
import { type ByteReader, readerOf, spanOf } from '../../codecs/core/reader.js';
import { printable } from '../../codecs/core/text.js';
import { pathOf, readMessage } from '../../codecs/coap/message.js';
import { CodecError, coap, thread } from '../../codecs/index.js';
import { type Layer, Table } from '../dissection/layer.js';
import { content, formatted, joinParts, labelled, named } from '../dissection/wording.js';
import type { IpHeader } from './ipv6.js';
import { UDP_PORT } from './udp.js';

const F = coap.FIELDS;

/** By the path of a request, such as `/a/as`. */
export const COAP_PATH = new Table<coap.Message>('coap.opt.uri_path_recon');

/** The ports from 61616 on are anyone's, so there a payload must parse to count. */
function parses({ bytes, offset: start, end }: ByteReader): boolean {
  return !(attempt(() => coap.decodeMessage(bytes, { start, end })) instanceof CodecError);
}

export const coapLayer: Layer<IpHeader> = {
  name: 'coap',
  fields: [F],
  on: [
    { table: UDP_PORT, key: coap.PORT },
    { table: UDP_PORT, key: thread.MANAGEMENT_PORT, accepts: parses },
  ],
  carries: [COAP_PATH],
  dissect(reader, _, packet) {
    const message = readMessage(reader);
    const { bytes } = reader;
    if (message.payload.length === 0) return;
    packet.dispatch(
      COAP_PATH,
      pathOf(message),
      readerOf('coap', bytes, spanOf(bytes, message.payload)),
      message,
    );
  },
  summarize: (values, inner) =>
    inner ?? {
      protocol: 'CoAP',
      info: joinParts(
        `${named(values, F.code) ?? ''} ${printable(formatted(values, F.path))}`.trim(),
        labelled(values, 'id', F.id),
        content(values, F.payload),
      ),
    },
};
