/** How to ask an RCP to send any bytes as they are, and what its reply proves. */
import { concatBytes } from '../../../lib/codecs/core/bytes.js';
import { attempt } from '../../../lib/codecs/core/error.js';
import { unpack } from '../../../lib/codecs/core/field.js';
import { CodecError, spinel, wpan } from '../../../lib/codecs/index.js';
import { FIELDS as F } from '../../../lib/codecs/wpan/fields.js';
import { DeviceError } from '../../errors.js';
import { asksForAck, controlOf, isMultipurpose, retriesFor } from '../outgoing-frame.js';
import type { Outcome } from '../radio.js';

const { STATUS } = spinel;

export function requestFor(frame: Uint8Array, channel: number, retries: number): spinel.TransmitRequest {
  const control = controlOf(frame);
  // OpenThread reads a multipurpose header as a general one, so to it that is malformed too.
  const wellFormed =
    !isMultipurpose(control) &&
    !(attempt(() => wpan.decodeHeader(frame, { wholeFrame: true })) instanceof CodecError);
  return {
    psdu: concatBytes([frame, new Uint8Array(wpan.FOOTER_BYTES.fcs16)]),
    channel,
    maxBackoffs: 4,
    maxRetries: retriesFor(control, retries),
    csma: true,
    // With this set, OpenThread asserts that it can find the security header, and hangs if it cannot.
    headerUpdated: wellFormed,
    // Nordic's driver gives a frame with this bit a new counter unless it is "a retry".
    isRetransmission: unpack(F.security, control) === 1,
    securityProcessed: true,
    rxChannel: channel,
  };
}

/** Throws if the radio refused the request. */
export function outcomeOf(frame: Uint8Array, { status, ack }: spinel.TransmitReply): Outcome {
  if (status === STATUS.channelBusy) return 'channel-busy';
  if (status !== STATUS.ok && status !== STATUS.noAck) {
    throw new DeviceError('Refused', `The radio did not send the frame: ${spinel.statusName(status)}`);
  }
  if (ack) return 'acked';
  const control = controlOf(frame);
  if (!asksForAck(control)) return 'sent';
  // Success alone proves nothing: an ESP32 that sniffs reports it without waiting. And a radio knows the ack
  // only by a sequence number in the usual place.
  const couldMatch = !isMultipurpose(control) && !unpack(F.sequenceSuppressed, control);
  return status === STATUS.noAck && couldMatch ? 'no-ack' : 'ack-unknown';
}
