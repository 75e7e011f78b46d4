import { type Field, field } from '../core/field.js';

export const FIELDS = {
  frame: field('lumberjack', 'Lumberjack', 'group'),
  version: field('lumberjack.version', 'Version', 'dec'),
  type: field('lumberjack.type', 'Type', 'text'),
  count: field('lumberjack.count', 'Events in the window', 'dec'),
  seq: field('lumberjack.seq', 'Sequence number', 'dec'),
  length: field('lumberjack.length', 'Length', 'dec', { unit: 'bytes' }),
  payload: field('lumberjack.payload', 'Payload', 'bytes'),
  event: field('lumberjack.event', 'Event', 'json'),
  zlib: field('lumberjack.zlib', 'zlib stream', 'bytes'),
  inner: field('lumberjack.inner', 'Inside the compressed frame', 'group'),
  pairs: field('lumberjack.pairs', 'Pairs', 'dec'),
  key: field('lumberjack.key', 'Key', 'text'),
  value: field('lumberjack.value', 'Value', 'text'),
  unshown: field('lumberjack.unshown', 'Not shown', 'text'),
} satisfies Record<string, Field>;
