export { FIELDS } from './fields.js';
export { fromJson, toDiagnostic, toJson } from './text.js';
export { type DecodeOptions, Tagged, type Value, WholeFloat, decodeFirst, encode } from './value.js';
