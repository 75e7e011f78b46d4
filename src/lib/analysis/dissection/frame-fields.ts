import { field, wants } from '../../codecs/core/field.js';
import type { Field, Trace, capture } from '../../codecs/index.js';
import type { RecordStore } from '../store/store.js';
import { EPOCH, formatInterval, formatUtc } from '../store/time.js';

/** What is known of a frame besides its bytes. */
export const RECORD_FIELDS = {
  frame: field('frame', 'Frame', 'group'),
  number: field('frame.number', 'Number', 'dec'),
  utc: field('frame.time_utc', 'Time', 'text'),
  epoch: field('frame.time_epoch', 'Since 1970', 'text', { unit: 's' }),
  relative: field('frame.time_relative', 'Since the first frame', 'text', { unit: 's' }),
  delta: field('frame.time_delta', 'Since the frame before', 'text', { unit: 's' }),
  length: field('frame.len', 'Record length', 'dec', { unit: 'bytes' }),
  storedLength: field('frame.cap_len', 'Stored length', 'dec', { unit: 'bytes' }),
  device: field('frame.interface_name', 'Device', 'text'),
  direction: field('frame.direction', 'Direction', 'text'),
  comment: field('frame.comment', 'Comment', 'text'),
} satisfies Record<string, Field>;

/** What is known of it only once every layer has been read to its end. */
export const OUTCOME_FIELDS = {
  protocols: field('frame.protocols', 'Protocols in the frame', 'text'),
  warning: field('frame.warning', 'Warning', 'text'),
  error: field('frame.error', 'Error', 'text'),
  errorMessage: field('frame.error_message', 'Cause of the error', 'text'),
  errorOffset: field('frame.error_offset', 'Offset of the error', 'dec'),
} satisfies Record<string, Field>;

const F = RECORD_FIELDS;

export function traceRecord(
  store: RecordStore,
  index: number,
  record: capture.CaptureRecord,
  trace: Trace,
): void {
  trace.open(F.frame, 0);
  trace.field(F.number, index + 1, 0, 0);
  if (wants(trace, F.utc)) trace.field(F.utc, formatUtc(record), 0, 0);
  if (wants(trace, F.epoch)) trace.imply(F.epoch, formatInterval(EPOCH, record));
  if (wants(trace, F.relative)) trace.field(F.relative, formatInterval(store.at(0), record), 0, 0);
  if (wants(trace, F.delta)) {
    trace.field(F.delta, formatInterval(store.at(Math.max(0, index - 1)), record), 0, 0);
  }
  trace.field(F.length, record.originalLength, 0, 0);
  trace.imply(F.storedLength, record.bytes.length);
  if (record.source.name) trace.field(F.device, record.source.name, 0, 0);
  if (record.direction) trace.field(F.direction, record.direction === 'out' ? 'sent' : 'received', 0, 0);
  if (record.comment) trace.field(F.comment, record.comment, 0, 0);
  trace.close(0);
}
