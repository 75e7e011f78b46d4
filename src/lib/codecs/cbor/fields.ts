import { type Field, field } from '../core/field.js';

export const FIELDS = {
  item: field('cbor', 'CBOR', 'group'),
  diagnostic: field('cbor.diagnostic', 'Value', 'text'),
  value: field('cbor.value', 'Value as JSON', 'json'),
} satisfies Record<string, Field>;
