import { attempt } from '../../codecs/core/error.js';
import { count, printable, shorten } from '../../codecs/core/text.js';
import { CodecError, capture, redwire } from '../../codecs/index.js';
import type { FieldValues } from '../views/values.js';
import type { LocatedFrame } from '../dissection/events.js';
import { FRAME, type Layer, type Summary } from '../dissection/layer.js';

const F = redwire.FIELDS;
const SHOWN_CHARACTERS = 240;

/** A layer cannot wait, so whoever adds a record to a capture asks this first. */
export function needsZstd(record: capture.CaptureRecord): boolean {
  if (record.source.linkType !== capture.LINK_TYPE.exportedPdu) return false;
  const frame = attempt(() => capture.unwrap(record));
  if (frame instanceof CodecError || frame.protocol !== 'redwire') return false;
  return redwire.needsZstd(record.bytes.subarray(frame.start));
}

function summarize(values: FieldValues): Summary {
  const [id, stream, text] = [values.first(F.correlationId), values.number(F.streamId), values.first(F.text)];
  const size = values.number(F.payloadLength);
  const head = [
    values.first(F.kindName),
    id === 0n ? 'unsolicited' : id && `id ${String(id)}`,
    stream && `stream ${stream}`,
    values.number(F.compressed) && 'compressed',
    values.number(F.moreFrames) && 'more follow',
    values.number(F.missing) && 'only its start was kept',
  ];
  const body =
    typeof text === 'string' ? printable(shorten(text, SHOWN_CHARACTERS)) : size && count(size, 'byte');
  const info = [head.filter(Boolean).join(', '), body].filter(Boolean).join(': ');
  return { kind: 'data', protocol: 'RedWire', info };
}

export const redwireLayer: Layer<LocatedFrame> = {
  name: 'redwire',
  fields: [F],
  on: [{ table: FRAME, key: 'redwire' }],
  dissect: ({ bytes, span }, { missing }) =>
    void (missing > 0 ? redwire.decodeHeader : redwire.decodeFirst)(bytes, span),
  summarize,
};
