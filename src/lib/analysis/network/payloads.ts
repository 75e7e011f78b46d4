/** Decides which protocol each MAC payload is of, and reads it as that. */
import { spanOf } from '../../codecs/core/reader.js';
import { lowpan, type wpan, zigbee } from '../../codecs/index.js';
import { Column } from '../store/column.js';
import { type Time, timeToMs } from '../store/time.js';
import { traceData } from './data.js';
import type { Guessable, Reading } from './guess.js';
import { LowpanLayer, type Payload } from './lowpan.js';
import type { Opening } from './opening.js';
import type { Visit } from './visit.js';
import { readZigbee } from './zigbee.js';

const CODES: Readonly<Record<Guessable, number>> = { '6lowpan': 1, zigbee: 2 };

/** A MAC frame with clear content, whose byte arrays are views of `source`. */
export interface ClearFrame {
  frame: wpan.Frame;
  source: Uint8Array;
  visit: Visit;
}

function payloadIn({ frame, source, visit }: ClearFrame): Payload | undefined {
  const bytes = lowpan.payloadOf(frame);
  return bytes && { source, bytes, visit };
}

function fail(reading: Pick<Reading, 'problem'> | undefined): void {
  if (reading?.problem) throw reading.problem;
}

export class Payloads {
  readonly #protocols = new Column();
  readonly #lowpan: LowpanLayer;

  constructor(frameAt: (index: number) => ClearFrame, markDamaged: (index: number) => void) {
    this.#lowpan = new LowpanLayer(
      (index) => payloadIn(frameAt(index))!,
      (index) => {
        if (this.#protocols.get(index) === CODES['6lowpan']) markDamaged(index);
      },
    );
  }

  /** Returns whether the visit's trace has had just what `describe` would give it. */
  learn(clear: ClearFrame, time: Time): boolean {
    const payload = payloadIn(clear);
    if (!payload) return clear.frame.payload.length === 0;
    const { bytes, visit } = payload;
    const isNamedByMpx = bytes !== clear.frame.payload;
    if (isNamedByMpx || lowpan.isDispatch(bytes[0]!)) {
      const reading = this.#lowpan.examine(payload);
      const taken = this.#takes('6lowpan', isNamedByMpx ? { evidence: 'sure' } : reading, payload);
      // A fragment is gathered whatever is thought of it, since its packet may prove it.
      const packet = reading.fragment && this.#lowpan.gather(reading.fragment, visit, timeToMs(time));
      if ((packet?.evidence === 'sure' && this.#takes('6lowpan', packet, payload)) || taken) {
        fail(packet ?? reading);
        return !reading.fragment;
      }
    }
    const taken = zigbee.isNwkControl(bytes) && this.#learnZigbee(payload);
    if (!taken) visit.knowledge.guesses.miss(bytes, visit);
    return false;
  }

  /** Returns whether the payload is taken for Zigbee. What only looked like a secured layer is not counted as one. */
  #learnZigbee(payload: Payload): boolean {
    const { visit } = payload;
    const openings: Opening[] = [];
    const reading = readZigbee({
      ...payload,
      visit: { ...visit, tally: { count: (opening) => void openings.push(opening) } },
    });
    if (!this.#takes('zigbee', reading, payload)) return false;
    for (const opening of openings) visit.tally?.count(opening);
    fail(reading);
    return true;
  }

  #takes(protocol: Guessable, reading: Reading, { bytes, visit }: Payload): boolean {
    const taken = visit.knowledge.guesses.accepts(protocol, reading, bytes, visit);
    if (taken) this.#protocols.set(visit.index, CODES[protocol]);
    return taken;
  }

  describe(clear: ClearFrame): void {
    const { frame, source, visit } = clear;
    const protocol = this.#protocols.get(visit.index);
    if (protocol === CODES['6lowpan']) fail(this.#lowpan.describe(payloadIn(clear)!));
    else if (protocol === CODES.zigbee) fail(readZigbee(payloadIn(clear)!));
    else if (frame.content.kind === 'beacon' && zigbee.isBeacon(frame.payload)) {
      zigbee.decodeBeacon(source, spanOf(source, frame.payload, visit.trace));
    } else traceData(visit.trace, frame.payload);
  }

  expire(nowMs?: number): void {
    this.#lowpan.expire(nowMs);
  }
}
