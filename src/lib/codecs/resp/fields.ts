import { type Field, field } from '../core/field.js';

export const FIELDS = {
  frame: field('resp', 'RESP', 'group'),
  string: field('resp.string', 'Simple string', 'text'),
  error: field('resp.error', 'Error', 'text'),
  integer: field('resp.integer', 'Integer', 'dec'),
  bulk: field('resp.bulk_string', 'Bulk string', 'group'),
  bulkLength: field('resp.bulk_string.length', 'Length', 'dec', { names: { [-1]: 'null' } }),
  bulkValue: field('resp.bulk_string.value', 'Value', 'bytes'),
  bulkText: field('resp.bulk_string.text', 'Text', 'text'),
  array: field('resp.array', 'Array', 'group'),
  arrayLength: field('resp.array.length', 'Length', 'dec', { names: { [-1]: 'null' } }),
  command: field('resp.command', 'Command', 'text'),
  summary: field('resp.summary', 'Summary', 'text'),
  value: field('resp.value', 'Value as JSON', 'json'),
} satisfies Record<string, Field>;
