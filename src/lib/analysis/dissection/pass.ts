import { withoutStacks } from '../../codecs/core/error.js';
import type { Field, Trace, capture } from '../../codecs/index.js';
import type { Hints } from '../keys/hints.js';
import { REGISTRY } from '../layers/index.js';
import { type Layout, SAMPLE_FRAMES, USUAL_LAYOUT, guessLayout } from '../store/layout.js';
import { RecordStore } from '../store/store.js';
import { type Dissection, Dissector } from './dissector.js';
import type { Analysis, LocatedFrame } from './events.js';
import { Knowledge } from './knowledge.js';
import type { Layer } from './layer.js';
import type { Registry } from './registry.js';

export type KindOfAnalysis<T extends Analysis = Analysis> = new (knowledge: Knowledge) => T;

export interface DissectOptions {
  /** Default: the usual one, or for a file the one that is guessed. */
  layout?: Layout;
  hints?: Hints;
  /** Each pass makes one of each, and feeds it. */
  analyses?: readonly KindOfAnalysis[];
  /** Read only the layers that learn. It is quicker, but `errors` then misses damage in the others. */
  shallow?: boolean;
  /** All the fields that will ever be asked for, where that is known beforehand. It has no effect with `analyses`. */
  only?: readonly Field[];
  /** Default: all layers that there are. */
  registry?: Registry;
}

/**
 * Is given each frame's fields in the first pass, which spares the frame a second dissection. They are final if the pass
 * does not end stale. It gets the frames from the first on, and perhaps none: the rest are for `dissect`.
 */
export interface Tap {
  readonly trace: Trace;
  readonly full: boolean;
  endFrame(): void;
}

/** A pass may learn what earlier frames lacked, and so may the next: a key that opens the frame with another key. */
const MAX_PASSES = 6;
/** Most is learnt early, so a pass that is stale after this many frames starts again without reading the rest. */
const EARLY_LOOKS: readonly number[] = [1 << 10, 1 << 13, 1 << 16];
const FRAMES_PER_LOOK = 1 << 10;

/** One pass over a store of records, and what it has learnt. With other options, another is made on the same store. */
export class DissectionPass {
  /** The number of frames that have been read. The store may be ahead. */
  length = 0;
  /** Whether any record leaves its kind of footer open, so that the layout matters. */
  footerAssumed = false;
  layoutFrom: 'default' | 'guess' | 'user';
  readonly knowledge: Knowledge;
  readonly #dissector: Dissector;
  readonly #analyses: readonly Analysis[];

  constructor(
    readonly options: DissectOptions = {},
    readonly store: RecordStore = new RecordStore(),
    earlier?: Knowledge,
  ) {
    const { layout, hints, analyses = [], shallow = false, only, registry = REGISTRY } = options;
    this.layoutFrom = layout ? 'user' : 'default';
    this.knowledge = new Knowledge(hints, earlier);
    const mayWant = ({ slot }: Field): boolean =>
      !only || analyses.length > 0 || only.some((field) => field.slot === slot);
    const context = { knowledge: this.knowledge, mayWant };
    this.#dissector = new Dissector(registry, store, context, layout ?? USUAL_LAYOUT, !shallow);
    this.#analyses = analyses.map((kind) => new kind(this.knowledge));
  }

  get layout(): Layout {
    return this.#dissector.layout;
  }

  /** The number of damaged frames. */
  get errors(): number {
    return this.#dissector.errors;
  }

  /** Keeps any record, however damaged. Throws only if the store cannot take it. */
  append(record: capture.CaptureRecord): void {
    if (this.store.append(record) === this.length) this.catchUp(1);
  }

  /** Reads up to `count` more of the store's records. Returns whether that was all. */
  catchUp(count = Infinity, tap?: Tap): boolean {
    const { store } = this;
    const demand = tap && this.#dissector.demandOfTap(tap.trace);
    const trace = demand && tap.trace;
    withoutStacks(() => {
      for (const end = Math.min(store.length, this.length + count); this.length < end;) {
        const { frame } = this.#dissector.learn(this.length++, this.#analyses, trace, demand);
        if (demand) tap.endFrame();
        if (frame?.footerAssumed) this.footerAssumed = true;
      }
    });
    return this.length === store.length;
  }

  /** Goes by the records that wait in the store. It must come before any is read. */
  guessLayout(): void {
    const sample = Array.from({ length: Math.min(this.store.length, SAMPLE_FRAMES) }, (_, index) =>
      this.store.at(index),
    );
    const guess = this.layoutFrom === 'default' && guessLayout(sample);
    if (guess) [this.#dissector.layout, this.layoutFrom] = [guess, 'guess'];
  }

  /** A new pass, which has yet to catch up. With the same layout and hints, it starts with all that this one has learnt. */
  again({ layout, hints, ...depth }: DissectOptions = {}): DissectionPass {
    const options = {
      ...this.options,
      ...depth,
      layout: layout ?? this.layout,
      hints: hints ?? this.knowledge.hints,
    };
    const next = new DissectionPass(options, this.store, layout || hints ? undefined : this.knowledge);
    if (!layout) next.layoutFrom = this.layoutFrom;
    return next;
  }

  hasOptionsOf(other: DissectionPass): boolean {
    return this.layout === other.layout && this.knowledge.hints === other.knowledge.hints;
  }

  /** Whether this one only finds more damage than a shallow one before it, and gives every frame the same fields. */
  deepens(earlier: DissectionPass): boolean {
    const isSettled = earlier.options.shallow === true && !earlier.knowledge.stale;
    return isSettled && this.store === earlier.store && this.hasOptionsOf(earlier);
  }

  /**
   * The pass in which all that is learnt anywhere counts everywhere. Unless more frames may come, what is incomplete stays
   * so. `createTap` is called for each pass that reads from the first frame.
   */
  settled(options: { ended?: boolean; createTap?: () => Tap } = {}, passes = 1, looked = 0): DissectionPass {
    const { ended = true, createTap } = options;
    let tap = this.length === 0 ? createTap?.() : undefined;
    while (!this.catchUp(FRAMES_PER_LOOK, tap)) {
      const { stale } = this.knowledge;
      if (stale || tap?.full) tap = undefined;
      const isLook =
        this.length > looked && EARLY_LOOKS.includes(this.length) && this.length < this.store.length / 2;
      if (stale && isLook) return this.again().settled(options, passes, this.length);
    }
    if (ended) this.expire();
    return this.knowledge.stale && passes < MAX_PASSES
      ? this.again().settled(options, passes + 1, Infinity)
      : this;
  }

  /** Marks the messages that have timed out as incomplete. Without a time, all that are open: the input has ended. */
  expire(nowMs?: number): void {
    this.#dissector.expire(nowMs);
  }

  /** Throws if the link-layer header is damaged. */
  locate(index: number, record: capture.CaptureRecord = this.store.at(index)): LocatedFrame {
    return this.#dissector.locate(index, record);
  }

  isDamaged(index: number): boolean {
    return this.#dissector.isDamaged(index);
  }

  dissect(index: number, trace: Trace): Dissection {
    return this.#dissector.dissect(index, trace);
  }

  /** False if dissecting this frame would give the trace none of its fields. */
  mayTrace(index: number, trace: Trace): boolean {
    return this.#dissector.mayTrace(index, trace);
  }

  stateOf<Parent, State>(layer: Layer<Parent, State>): State {
    return this.#dissector.stateOf(this.#dissector.registry.layers.indexOf(layer)) as State;
  }

  /** One of those that the options name. */
  analysis<T extends Analysis>(kind: KindOfAnalysis<T>): T {
    const found = this.#analyses.find((analysis): analysis is T => analysis instanceof kind);
    if (!found) throw new Error(`This pass does not feed ${kind.name}`);
    return found;
  }
}
