import { field } from '../../codecs/core/field.js';
import { type Field, capture } from '../../codecs/index.js';
import { FIELDS as N } from '../network/fields.js';
import { PROTOCOLS } from '../layers/index.js';

/** What is known of a frame besides its bytes. */
export const FRAME_FIELDS = {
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
  error: field('frame.error', 'Error', 'text'),
  errorMessage: field('frame.error_message', 'Cause of the error', 'text'),
  errorOffset: field('frame.error_offset', 'Offset of the error', 'dec'),
} satisfies Record<string, Field>;

/** The field table: every field of every layer, by name. */
export const FIELD_TABLE: ReadonlyMap<string, Field> = new Map(
  [FRAME_FIELDS, capture.FIELDS, ...Object.values(PROTOCOLS).flatMap(({ fields }) => fields)]
    .flatMap((fields) => Object.values<Field>(fields))
    .map((entry) => [entry.name, entry]),
);

const { error, errorMessage, errorOffset } = FRAME_FIELDS;
const LOOKING_AHEAD: readonly Field[] = [
  error,
  errorMessage,
  errorOffset,
  N.related,
  N.ackIn,
  N.reassembledIn,
];

/** Whether later frames can change a field only by what they add to `Knowledge`. Only the fields of MAC frames are vouched for. */
export function isKnownOnArrival(field: Field): boolean {
  const tables = [FRAME_FIELDS, capture.FIELDS, ...PROTOCOLS.wpan.fields];
  return (
    !LOOKING_AHEAD.includes(field) && tables.some((table) => Object.values<Field>(table).includes(field))
  );
}
