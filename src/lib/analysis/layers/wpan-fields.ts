import { field } from '../../codecs/core/field.js';
import type { Field } from '../../codecs/index.js';

/** What is known of a MAC frame from keys and from other frames. */
export const RELATED_FIELDS = {
  address16: field('wpan.addr16', 'Short source or destination', 'hex16'),
  address64: field('wpan.addr64', 'Extended source or destination', 'eui64'),
  related: field('wpan.related', 'From other frames', 'group'),
  sourceOrigin: field('wpan.src64.origin', 'Source learnt in frame', 'frame'),
  ackIn: field('wpan.ack_in', 'Acked in frame', 'frame'),
  ackTo: field('wpan.ack_to', 'Acks frame', 'frame'),
  retryOf: field('wpan.retry_of', 'Repeats frame', 'frame'),
  keyNumber: field('wpan.key_number', 'Place of the key in the list, from 0', 'dec'),
  decryptError: field('wpan.decrypt_error', 'The MAC frame did not open', 'bool'),
  decrypted: field('wpan.decrypted', 'Decrypted MAC payload', 'group'),
} satisfies Record<string, Field>;
