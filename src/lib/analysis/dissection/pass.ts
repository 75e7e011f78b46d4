import { problemIn } from '../../codecs/core/error.js';
import { wants } from '../../codecs/core/field.js';
import { count } from '../../codecs/core/text.js';
import { CodecError, type Trace, capture } from '../../codecs/index.js';
import { Column } from '../store/column.js';
import { FRAME_FIELDS as F } from '../views/fields.js';
import { ALL_LAYERS, LINKS_WITH_IP } from './layers-old.js';
import { type Layout, SAMPLE_FRAMES, USUAL_LAYOUT, guessLayout } from '../store/layout.js';
import type { Hints } from '../keys/hints.js';
import { Knowledge } from './knowledge.js';
import { Tally } from '../network/opening.js';
import { PROTOCOLS, type ProtocolName } from '../layers/index.js';
import type { CaptureAccess, Dissector, Hop, LocatedFrame } from '../protocols/protocol.js';
import { RecordStore } from '../store/store.js';
import { EPOCH, formatInterval, formatUtc } from '../store/time.js';

export interface Dissection {
  /** Absent if even the link-layer header is damaged. */
  frame?: LocatedFrame;
  problem?: CodecError;
}

/** What a reading of frames takes as given. With no layout, it is the usual one, or for a file the one that is guessed. */
export interface DissectOptions {
  layout?: Layout;
  hints?: Hints;
}

/** A pass may learn what earlier frames lacked, and so may the next: a key that opens the frame with another key. */
const MAX_PASSES = 6;

/** A store of records, and what one pass over them has learnt. Another reading is another Capture on the same store. */
export class DissectionPass implements CaptureAccess {
  /** The number of frames that have been read. The store may be ahead. */
  length = 0;
  /** The number of damaged frames. */
  errors = 0;
  /** Whether any record leaves its kind of footer open, so that the layout matters. */
  footerAssumed = false;
  layout: Layout;
  layoutFrom: 'default' | 'guess' | 'user';
  readonly knowledge: Knowledge;
  readonly tally: Tally = new Tally();
  readonly #damaged = new Column();
  readonly #lacking = new Column();
  readonly #dissectors = new Map<ProtocolName, Dissector>();

  constructor(
    { layout, hints }: DissectOptions = {},
    readonly store: RecordStore = new RecordStore(),
    earlier?: Knowledge,
  ) {
    this.layout = layout ?? USUAL_LAYOUT;
    this.layoutFrom = layout ? 'user' : 'default';
    this.knowledge = new Knowledge(hints, earlier);
  }

  /** Keeps any record, however damaged. Throws only if the store cannot take it. */
  append(record: capture.CaptureRecord): void {
    const index = this.store.append(record);
    if (index === this.length) this.#learn(record);
  }

  /** Reads up to `count` more of the store's records. Returns whether that was all. */
  catchUp(count = Infinity): boolean {
    for (; count > 0 && this.length < this.store.length; count--) this.#learn(this.store.at(this.length));
    return this.length === this.store.length;
  }

  /** Reads the store's next record. Returns whether that has traced it just as `dissect` would now. */
  readNext(trace: Trace): boolean {
    const record = this.store.at(this.length);
    const { lessons } = this.knowledge;
    this.#traceRecord(this.length, record, trace);
    return this.#learn(record, trace) && this.knowledge.lessons === lessons;
  }

  /** Goes by the records that wait in the store. It must come before any is read. */
  guessLayout(): void {
    const sample = Array.from({ length: Math.min(this.store.length, SAMPLE_FRAMES) }, (_, index) =>
      this.store.at(index),
    );
    const guess = this.layoutFrom === 'default' && guessLayout(sample);
    if (guess) [this.layout, this.layoutFrom] = [guess, 'guess'];
  }

  /** A new pass, which has yet to catch up. Under the same options, it starts with all that this one has learnt. */
  again({ layout, hints }: DissectOptions = {}): DissectionPass {
    const options = { layout: layout ?? this.layout, hints: hints ?? this.knowledge.hints };
    const next = new DissectionPass(options, this.store, layout || hints ? undefined : this.knowledge);
    if (!layout) next.layoutFrom = this.layoutFrom;
    return next;
  }

  hasOptionsOf(other: DissectionPass): boolean {
    return this.layout === other.layout && this.knowledge.hints === other.knowledge.hints;
  }

  /** For frames that have ended: the reading in which all that is learnt anywhere counts everywhere. `begin` may read the start of each pass. */
  settled(begin?: (pass: DissectionPass) => void, passes = MAX_PASSES): DissectionPass {
    begin?.(this);
    this.catchUp();
    this.expire();
    return this.knowledge.stale && passes > 1 ? this.again().settled(begin, passes - 1) : this;
  }

  /** Marks the messages that have timed out as incomplete. Without a time, all that are open: the input has ended. */
  expire(nowMs?: number): void {
    for (const dissector of this.#dissectors.values()) dissector.expire?.(nowMs);
  }

  locate(index: number, record: capture.CaptureRecord = this.store.at(index), trace?: Trace): LocatedFrame {
    const { footer, lengthByte } = this.layout;
    // Spreading or assigning objects here would take longer than all the rest of reading a MAC header.
    const frame = capture.unwrap(record, { footer, lengthByte, trace }) as LocatedFrame;
    frame.index = index;
    frame.record = record;
    return frame;
  }

  markDamaged(index: number): void {
    if (!this.isDamaged(index)) this.errors++;
    this.#damaged.set(index, 1);
  }

  markLayers(index: number, layers: number): void {
    this.#lacking.set(index, ALL_LAYERS & ~layers);
  }

  mayHaveAny(index: number, layers: number): boolean {
    return (layers & ~this.#lacking.get(index)) !== 0;
  }

  isDamaged(index: number): boolean {
    return this.#damaged.get(index) === 1;
  }

  /** The frames that were sent as one with this one, itself included. */
  siblings({ protocol, index }: LocatedFrame): LocatedFrame[] {
    return (this.#dissector(protocol).siblings?.(index) ?? [index]).map((sibling) => this.locate(sibling));
  }

  /** Nothing for a protocol that has no addresses. Throws if the frame itself is unsound. */
  hopOf(frame: LocatedFrame): Hop | undefined {
    return this.#dissector(frame.protocol).hop?.(frame);
  }

  /** Reads a frame through all its layers, as far as it can be read. */
  dissect(index: number, trace: Trace): Dissection {
    const record = this.store.at(index);
    this.#traceRecord(index, record, trace);
    let frame: LocatedFrame | undefined;
    let problem: CodecError | undefined;
    try {
      frame = this.locate(index, record, trace);
      this.#dissector(frame.protocol).describe(frame, trace);
    } catch (error) {
      problem = problemIn(error);
    }
    if (frame && isCut(frame)) {
      const message = `The capture lacks the last ${count(frame.missing, 'byte')} of this frame`;
      problem = new CodecError('capture', 'Truncated', message, frame.end);
    }
    if (problem) {
      trace.imply(F.error, problem.code);
      trace.imply(F.errorMessage, problem.message);
      trace.imply(F.errorOffset, problem.offset);
    }
    return { frame, problem };
  }

  #learn(record: capture.CaptureRecord, trace?: Trace): boolean {
    const index = this.length++;
    try {
      const frame = this.locate(index, record, trace);
      if (frame.footerAssumed) this.footerAssumed = true;
      const traced = this.#dissector(frame.protocol).learn(frame, trace);
      if (!isCut(frame)) return traced === true;
    } catch (error) {
      problemIn(error);
    } finally {
      if (LINKS_WITH_IP.has(record.source.linkType)) this.markLayers(index, ALL_LAYERS);
    }
    this.markDamaged(index);
    return false;
  }

  #dissector(protocol: ProtocolName): Dissector {
    return (
      this.#dissectors.get(protocol) ??
      this.#dissectors.set(protocol, PROTOCOLS[protocol].createDissector(this)).get(protocol)!
    );
  }

  #traceRecord(index: number, record: capture.CaptureRecord, trace: Trace): void {
    trace.source('Frame', record.bytes);
    trace.open(F.frame, 0);
    trace.field(F.number, index + 1, 0, 0);
    if (wants(trace, F.utc)) trace.field(F.utc, formatUtc(record), 0, 0);
    if (wants(trace, F.epoch)) trace.imply(F.epoch, formatInterval(EPOCH, record));
    if (wants(trace, F.relative)) trace.field(F.relative, formatInterval(this.store.at(0), record), 0, 0);
    if (wants(trace, F.delta)) {
      trace.field(F.delta, formatInterval(this.store.at(Math.max(0, index - 1)), record), 0, 0);
    }
    trace.field(F.length, record.originalLength, 0, 0);
    trace.imply(F.storedLength, record.bytes.length);
    if (record.source.name) trace.field(F.device, record.source.name, 0, 0);
    if (record.direction) trace.field(F.direction, record.direction === 'out' ? 'sent' : 'received', 0, 0);
    if (record.comment) trace.field(F.comment, record.comment, 0, 0);
    trace.close(0);
  }
}

/** A frame that is too long for a record was sound when it came. */
function isCut({ missing, protocol, record }: LocatedFrame): boolean {
  return missing > 0 && protocol !== 'data' && record.bytes.length < capture.MAX_RECORD_BYTES;
}
