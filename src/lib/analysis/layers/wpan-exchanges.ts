/** Ties an ack to its frame, and a retry to the first try. */
import { type capture, wpan } from '../../codecs/index.js';
import type { Hop, LocatedFrame } from '../dissection/events.js';
import { Pairing, type Request } from '../dissection/pairing.js';
import { Links } from '../store/column.js';
import { timeToMs } from '../store/time.js';

const ACK_WINDOW_MS = 1000;
const RETRY_WINDOW_MS = 2000;
const MAX_SENDERS = 16_384;

type Sent = Hop & Request;

/** A sender's latest frame. */
interface Latest extends Pick<wpan.Header, 'sequence' | 'dst'> {
  length: number;
  radio: capture.Source;
  timeMs: number;
  firstTry: number;
}

export class Exchanges {
  /** By channel and sequence number. */
  readonly acks: Pairing<Sent> = new Pairing(ACK_WINDOW_MS);
  readonly retryOf: Links = new Links();
  readonly #latest = new Map<wpan.Address, Latest>();

  /** Returns the frame that this one acks. */
  learnAck({ index, channel = 0, record }: LocatedFrame, header: wpan.Header): Hop | undefined {
    const { type, sequence, srcPan, src, dstPan, dst } = header;
    if (sequence === undefined || type === 'beacon') return undefined;
    if (type !== 'ack' && (!header.ackRequest || dst === wpan.BROADCAST)) return undefined;
    const sent: Sent = { index, timeMs: timeToMs(record), type, srcPan, src, dstPan, dst };
    if (type === 'ack') return this.acks.respond(channel * 256 + sequence, sent, answers);
    return void this.acks.request(channel * 256 + sequence, sent);
  }

  /** The bytes may differ, since a retry can be secured anew. Two radios that hear one frame have heard no retry. */
  learnRetry({ index, start, end, record }: LocatedFrame, { type, sequence, src, dst }: wpan.Header): void {
    if (sequence === undefined || src === undefined || type === 'beacon' || type === 'ack') return;
    const length = end - start;
    const radio = record.source;
    const timeMs = timeToMs(record);
    const last = this.#latest.get(src);
    if (!last) {
      if (this.#latest.size === MAX_SENDERS) this.#latest.clear();
      this.#latest.set(src, { sequence, dst, length, radio, timeMs, firstTry: index });
      return;
    }
    const repeats =
      sequence === last.sequence &&
      dst === last.dst &&
      radio === last.radio &&
      length === last.length &&
      Math.abs(timeMs - last.timeMs) <= RETRY_WINDOW_MS;
    if (repeats) this.retryOf.set(index, last.firstTry + 1);
    else last.firstTry = index;
    last.sequence = sequence;
    last.dst = dst;
    last.length = length;
    last.radio = radio;
    last.timeMs = timeMs;
  }
}

/** An ack of 2015 may name whom it answers. */
function answers({ src }: Sent, { dst }: Sent): boolean {
  return dst === undefined || typeof dst !== typeof src || dst === src;
}
