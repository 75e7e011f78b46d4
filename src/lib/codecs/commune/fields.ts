import { type Field, field } from '../core/field.js';

export const FIELDS = {
  frame: field('commune', 'commune', 'group'),
  txId: field('commune.tx', 'Sender', 'dec', { names: { 0: 'Hub' } }),
  rxId: field('commune.rx', 'Addressee', 'dec', { names: { 0: 'Hub' } }),
  frameCount: field('commune.count', 'Frame count', 'dec', { names: { 0: 'Continuation' } }),
  reserved: field('commune.reserved', 'Reserved', 'hex16'),
  data: field('commune.data', 'Data', 'bytes'),
  part: field('commune.part', 'Place in its message', 'dec'),
  parts: field('commune.parts', 'Frames in its message', 'dec'),
  message: field('commune.message', 'Message', 'group'),
  frames: field('commune.frames', 'Joined from frames', 'text'),
  cbor: field('commune.cbor', 'CBOR', 'bytes'),
  diagnostic: field('commune.diagnostic', 'Value', 'text'),
  value: field('commune.value', 'Value as JSON', 'json'),
} satisfies Record<string, Field>;
