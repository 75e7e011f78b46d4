import { type Field, field } from '../core/field.js';

export const FIELDS = {
  frame: field('varta', 'Varta heartbeat', 'group'),
  magic: field('varta.magic', 'Magic', 'hex16'),
  version: field('varta.version', 'Version', 'dec'),
  status: field('varta.status', 'Status', 'dec', {
    names: { 0: 'Ok', 1: 'Degraded', 2: 'Critical', 3: 'Stall' },
  }),
  pid: field('varta.pid', 'Process id', 'dec'),
  timestamp: field('varta.timestamp', 'Sender’s clock', 'dec'),
  nonce: field('varta.nonce', 'Nonce', 'dec'),
  terminal: field('varta.terminal', 'Last frame before a crash', 'bool'),
  payload: field('varta.payload', 'Payload', 'dec'),
  crc: field('varta.crc', 'CRC-32C', 'hex32'),
} satisfies Record<string, Field>;
