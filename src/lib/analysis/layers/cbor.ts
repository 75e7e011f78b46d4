import { attempt } from '../../codecs/core/error.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import { CodecError, cbor } from '../../codecs/index.js';
import type { LocatedFrame } from '../dissection/events.js';
import { FRAME, type Layer } from '../dissection/layer.js';

const F = cbor.FIELDS;

/** A frame may hold a sequence of items (RFC 8742). */
function dissect({ bytes, offset: start, end, trace }: ByteReader): void {
  for (let at = start; at < end;) {
    const item = attempt(() => cbor.decodeFirst(bytes.subarray(at, end), { keepFloats: true }));
    if (item instanceof CodecError) throw new CodecError('cbor', item.code, item.message, at);
    trace?.open(F.item, at);
    trace?.field(F.diagnostic, cbor.toDiagnostic(item.value), at, item.length);
    trace?.imply(F.value, cbor.toJson(item.value));
    at += item.length;
    trace?.close(at);
  }
}

export const cborLayer: Layer<LocatedFrame> = {
  name: 'cbor',
  fields: [F],
  on: [{ table: FRAME, key: 'cbor' }],
  dissect,
  summarize: (values) => ({ kind: 'data', protocol: 'CBOR', info: values.all(F.diagnostic).join(', ') }),
};
