import { type Field, capture } from '../../codecs/index.js';
import { OUTCOME_FIELDS, RECORD_FIELDS } from '../dissection/frame-fields.js';
import { LAYERS } from '../layers/index.js';

/** The field table: every field of every layer, by name. */
export const FIELD_TABLE: ReadonlyMap<string, Field> = new Map(
  [RECORD_FIELDS, OUTCOME_FIELDS, capture.FIELDS, ...LAYERS.flatMap(({ fields }) => fields)]
    .flatMap((fields) => Object.values<Field>(fields))
    .map((entry) => [entry.name, entry]),
);
