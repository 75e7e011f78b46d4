import type { Trace } from '../../codecs/index.js';
import { spanOf } from '../../codecs/core/reader.js';
import { FIELDS as F } from './fields.js';

/** What no layer reads. With `source`, the bytes that it is a view of, it gets a line in the tree. */
export function traceData(trace: Trace | undefined, data: Uint8Array, source?: Uint8Array): void {
  if (!trace || data.length === 0) return;
  if (source) trace.field(F.data, data, spanOf(source, data).start, data.length);
  else trace.imply(F.data, data);
  trace.imply(F.dataLength, data.length);
}
