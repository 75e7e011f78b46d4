/** Ties an ack to its frame, and a retry to the first try. */
import { type capture, wpan } from '../../codecs/index.js';
import { Links } from '../store/column.js';
import type { LocatedFrame } from '../protocols/protocol.js';
import { timeToMs } from '../store/time.js';

const ACK_WINDOW_MS = 1000;
const RETRY_WINDOW_MS = 2000;
const MAX_REMEMBERED = 16_384;

/** Not the frame itself, which would then outlive the quick collection of young objects. */
interface Sent extends Pick<wpan.Header, 'sequence' | 'src' | 'dst'> {
  index: number;
  length: number;
  radio: capture.Source;
  timeMs: number;
  firstTry: number;
}

export class Exchanges {
  readonly ackIn: Links = new Links();
  readonly ackTo: Links = new Links();
  readonly retryOf: Links = new Links();
  /** By channel and sequence number. An entry is emptied, not deleted, which would have the map rebuilt all the time. */
  readonly #unacked = new Map<number, Sent | undefined>();
  readonly #lastOf = new Map<wpan.Address, Sent>();

  learn({ index, start, end, channel = 0, record }: LocatedFrame, header: wpan.Header): void {
    const { type, sequence, src, dst, ackRequest } = header;
    if (sequence === undefined || type === 'beacon') return;
    const timeMs = timeToMs(record);
    const sent: Sent = {
      sequence,
      src,
      dst,
      index,
      length: end - start,
      radio: record.source,
      timeMs,
      firstTry: index,
    };
    const slot = channel * 256 + sequence;
    if (type === 'ack') return this.#learnAck(slot, sent);
    if (this.#unacked.size === MAX_REMEMBERED) this.#unacked.clear();
    if (this.#lastOf.size === MAX_REMEMBERED) this.#lastOf.clear();
    if (ackRequest && dst !== wpan.BROADCAST) this.#unacked.set(slot, sent);
    if (src === undefined) return;
    const last = this.#lastOf.get(src);
    if (last && repeats(sent, last)) this.retryOf.set(index, (sent.firstTry = last.firstTry) + 1);
    this.#lastOf.set(src, sent);
  }

  #learnAck(slot: number, { index, dst, timeMs }: Sent): void {
    const asked = this.#unacked.get(slot);
    if (!asked || Math.abs(timeMs - asked.timeMs) > ACK_WINDOW_MS) return;
    if (dst !== undefined && typeof dst === typeof asked.src && dst !== asked.src) return;
    this.#unacked.set(slot, undefined);
    this.ackTo.set(index, asked.index + 1);
    this.ackIn.set(asked.index, index + 1);
  }
}

/** The bytes may differ, since a retry can be secured anew. Two radios that hear one frame have heard no retry. */
function repeats(sent: Sent, last: Sent): boolean {
  return (
    sent.sequence === last.sequence &&
    sent.dst === last.dst &&
    sent.radio === last.radio &&
    sent.length === last.length &&
    Math.abs(sent.timeMs - last.timeMs) <= RETRY_WINDOW_MS
  );
}
