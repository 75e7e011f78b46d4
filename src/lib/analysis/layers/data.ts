/** Bytes that no layer reads. */
import { field } from '../../codecs/core/field.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import { asciiOf } from '../../codecs/core/text.js';
import { type Field, capture, toHex } from '../../codecs/index.js';
import type { LocatedFrame } from '../dissection/events.js';
import { FRAME, type Layer } from '../dissection/layer.js';

/** A layer that calls one of the two functions below lists these among its fields. */
export const DATA_FIELDS = {
  data: field('data.data', 'Data', 'bytes'),
  length: field('data.len', 'Length of the data', 'dec'),
} satisfies Record<string, Field>;

const SHOWN_BYTES = 256;

/** What the reader has left, with a line in the tree. */
export function showData(reader: ByteReader): void {
  if (reader.remaining > 0) reader.trace?.protocol?.('data');
  traceData(reader);
}

/** What the reader has left, where the tree has a line for these bytes already. */
export function implyData({
  trace,
  bytes,
  offset,
  end,
}: Pick<ByteReader, 'trace' | 'bytes' | 'offset' | 'end'>): void {
  if (!trace || offset === end) return;
  trace.protocol?.('data');
  if (trace.wants?.(DATA_FIELDS.data) !== false) trace.imply(DATA_FIELDS.data, bytes.subarray(offset, end));
  trace.imply(DATA_FIELDS.length, end - offset);
}

function traceData(reader: ByteReader): void {
  const { remaining } = reader;
  reader.showRest(DATA_FIELDS.data);
  if (remaining > 0) reader.trace?.imply(DATA_FIELDS.length, remaining);
}

/** Whatever else a capture holds: the terminal's raw frames, or the other traffic on a sniffer's Ethernet. */
export const dataLayer: Layer<LocatedFrame> = {
  name: 'data',
  fields: [DATA_FIELDS],
  on: [{ table: FRAME, key: 'data' }],
  dissect: traceData,
  summarize(values) {
    const data = values.first(DATA_FIELDS.data);
    const isRaw = values.first(capture.FIELDS.exportedProtocol) === 'data' && data instanceof Uint8Array;
    if (!isRaw) return { protocol: 'other', info: 'Not a radio frame' };
    const shown = data.subarray(0, SHOWN_BYTES);
    return { protocol: 'raw', info: asciiOf(shown) ?? toHex(shown, ' ') };
  },
};
