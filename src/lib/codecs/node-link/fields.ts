import { type Field, field } from '../core/field.js';

export const OPEN_ERROR_NAMES: Readonly<Record<number, string>> = {
  1: 'Malformed',
  2: 'Unknown session',
  3: 'Authentication failed',
  4: 'Already paired',
  5: 'Not paired',
};

export const FIELDS = {
  message: field('link', 'Node link', 'group'),
  version: field('link.version', 'Link version', 'dec'),
  nodeId: field('link.node', 'Node id', 'bytes'),
  nodeKey: field('link.key', 'Node key', 'bytes'),
  paired: field('link.paired', 'Paired', 'bool'),
  model: field('link.model', 'Model', 'text'),
  firmware: field('link.firmware', 'Firmware', 'text'),
  step: field('link.step', 'Handshake message', 'dec'),
  noise: field('link.noise', 'Noise message', 'bytes'),
  error: field('link.error', 'Open error', 'dec', { names: OPEN_ERROR_NAMES }),
  tag: field('link.tag', 'In answer to', 'bytes'),
  counter: field('link.n', 'Counter', 'dec'),
  sealed: field('link.sealed', 'Sealed body', 'bytes'),
} satisfies Record<string, Field>;
