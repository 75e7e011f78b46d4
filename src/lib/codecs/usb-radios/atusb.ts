/**
 * What the ATUSB's firmware sends on its bulk endpoint, one message to a transfer.
 *
 *   | n | frame with its FCS (n) | LQI |        a frame was heard
 *   | tag |  or  | tag | result (3 bits), state (5) |        a transmission has ended
 */
import { CodecError } from '../core/error.js';
import { count } from '../core/text.js';
import { MAX_PSDU_BYTES } from '../wpan/frame.js';

export type SendResult = 'success' | 'frame-pending' | 'channel-busy' | 'no-ack';

export type Message =
  | { kind: 'frame'; psdu: Uint8Array; lqi: number }
  /** Firmware 0.3 gives no result. */
  | { kind: 'sent'; tag: number; result?: SendResult };

/** With the receiver off, the firmware counts interrupts in single bytes that have bit 7 set. */
export const TAGS = 128;

const RESULTS: Readonly<Record<number, SendResult>> = {
  0: 'success',
  1: 'frame-pending',
  3: 'channel-busy',
  5: 'no-ack',
};

/** Nothing for a message that says nothing of use. */
export function decodeMessage(bytes: Uint8Array): Message | undefined {
  const [first, second] = bytes;
  if (first === undefined) return undefined;
  if (bytes.length <= 2) {
    if (first >= TAGS) return undefined;
    return { kind: 'sent', tag: first, result: second === undefined ? undefined : RESULTS[second >> 5] };
  }
  if (first > MAX_PSDU_BYTES || bytes.length !== first + 2) {
    const message = `A message of ${count(bytes.length, 'byte')} claims to hold a frame of ${first}`;
    throw new CodecError('atusb', 'BadLength', message);
  }
  return { kind: 'frame', psdu: bytes.subarray(1, -1), lqi: bytes.at(-1)! };
}
