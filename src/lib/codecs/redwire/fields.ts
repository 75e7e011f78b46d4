import { type Field, field, flag } from '../core/field.js';
import { KIND_NAMES } from './kinds.js';

export const FIELDS = {
  frame: field('redwire', 'RedWire', 'group'),
  length: field('redwire.length', 'Length', 'dec', { unit: 'bytes' }),
  kind: field('redwire.kind', 'Kind', 'hex8', { names: KIND_NAMES }),
  kindName: field('redwire.kind_name', 'Name of the kind', 'text'),
  flags: field('redwire.flags', 'Flags', 'hex8'),
  compressed: flag('redwire.flags.compressed', 'Compressed', 0),
  moreFrames: flag('redwire.flags.more_frames', 'More frames', 1),
  streamId: field('redwire.stream_id', 'Stream id', 'dec'),
  correlationId: field('redwire.correlation_id', 'Correlation id', 'dec'),
  missing: field('redwire.missing', 'Not captured', 'dec', { unit: 'bytes' }),
  body: field('redwire.body', 'RedWire payload', 'group'),
  payloadLength: field('redwire.payload_length', 'Payload length', 'dec', { unit: 'bytes' }),
  payload: field('redwire.payload', 'Payload', 'bytes'),
  text: field('redwire.text', 'Text', 'text'),
  textStart: field('redwire.text_start', 'Start of the text', 'text'),
} satisfies Record<string, Field>;
