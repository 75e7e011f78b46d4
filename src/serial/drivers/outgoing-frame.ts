/** What the radios that send have to know about a frame, which may be any bytes at all. */
import { checkRange } from '../../lib/codecs/core/error.js';
import { unpack } from '../../lib/codecs/core/field.js';
import { wpan } from '../../lib/codecs/index.js';
import { MODE } from '../../lib/codecs/wpan/addressing.js';
import { FIELDS as F } from '../../lib/codecs/wpan/fields.js';
import { DeviceError } from '../errors.js';
import type { Outcome } from './radio.js';

const MAX_FRAME_BYTES = wpan.MAX_PSDU_BYTES - wpan.FOOTER_BYTES.fcs16;
const TYPE = { ack: 2, multipurpose: 5 } as const;
const VERSION_2015 = 2;

/** For a sent frame in the capture. */
export const OUTCOME_COMMENTS: Partial<Record<Outcome, string>> = {
  'no-ack': 'no ack came',
  'ack-unknown': 'ack unknown',
};

/** Radios take the first two bytes on the air for a general frame control, whatever the frame's type, version and length. */
export function controlOf(frame: Uint8Array): number {
  const [low = 0, high = 0] = frame.length > 1 ? frame : wpan.appendFcs(frame);
  return low | (high << 8);
}

export function isMultipurpose(control: number): boolean {
  return unpack(F.type, control) === TYPE.multipurpose;
}

/** By the standard. A radio waits by the general bit, where a multipurpose frame has an address mode. */
export function asksForAck(control: number): boolean {
  if (!isMultipurpose(control)) return unpack(F.ackRequest, control) === 1;
  return unpack(F.mpLongControl, control) === 1 && unpack(F.mpAckRequest, control) === 1;
}

/** None if the radio would repeat the frame for an ack that it does not ask for. */
export function retriesFor(control: number, wanted: number): number {
  return unpack(F.ackRequest, control) && !asksForAck(control) ? 0 : wanted;
}

/** Throws for a frame that does not fit, or that would hang a radio which hears it. */
export function checkSendable(frame: Uint8Array): void {
  checkRange('wpan', 'The length of a frame without its FCS', frame.length, 1, MAX_FRAME_BYTES);
  if (!hangsItsReceiver(controlOf(frame))) return;
  throw new DeviceError(
    'Refused',
    'Not sent: an OpenThread radio would read this frame as asking for an ack with no sequence number, and hang. ' +
      'Ask for no ack (clear 0x20 in the first byte), or give it a sequence number (clear 0x01 in the second)',
  );
}

/**
 * OpenThread asserts that a frame which it acks has a sequence number. It never acks an ack, and it acks a frame
 * of 2015 only if that has both addresses.
 */
function hangsItsReceiver(control: number): boolean {
  if (!unpack(F.ackRequest, control) || !unpack(F.sequenceSuppressed, control)) return false;
  if (unpack(F.type, control) === TYPE.ack) return false;
  if (unpack(F.version, control) !== VERSION_2015) return true;
  return [F.dstMode, F.srcMode].every((field) => unpack(field, control) >= MODE.short);
}
