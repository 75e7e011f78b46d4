import { attempt } from '../../codecs/core/error.js';
import { CodecError, type Trace, cbor } from '../../codecs/index.js';
import type { LocatedFrame, Protocol } from '../protocols/protocol.js';

const F = cbor.FIELDS;

/** A frame may hold a sequence of items (RFC 8742). */
function decode({ record: { bytes }, start, end }: LocatedFrame, trace?: Trace): void {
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

export const cborProtocol: Protocol = {
  label: 'CBOR',
  fields: [F],
  createDissector: () => ({ learn: decode, describe: decode }),
  summarize: (values) => ({
    kind: 'data',
    source: '',
    destination: '',
    info: values.byName.get(F.diagnostic.name)?.values.join(', ') ?? '',
  }),
};
