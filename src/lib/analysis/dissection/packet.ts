/** Takes one frame through its layers. */
import { problemIn } from '../../codecs/core/error.js';
import { ByteReader } from '../../codecs/core/reader.js';
import { count } from '../../codecs/core/text.js';
import { type Trace, capture, wpan } from '../../codecs/index.js';
import type { Demand } from './demand.js';
import type { DissectedFrame, Event, LocatedFrame, Problem } from './events.js';
import { OUTCOME_FIELDS } from './frame-fields.js';
import { EVIDENCE, type Evidence, type Guesses, isText } from './guesses.js';
import { type AnyLayer, type Entry, FRAME, type PacketInfo, type Table, type TableKey } from './layer.js';
import type { Registry, Route } from './registry.js';
import type { Stack, Stacks } from './stacks.js';

/** What a packet needs of its pass. */
export interface PacketHost {
  readonly registry: Registry;
  readonly stacks: Stacks;
  readonly guesses: Guesses;
  locate(index: number, record: capture.CaptureRecord, trace?: Trace): LocatedFrame;
  stateOf(layerId: number): unknown;
  stackOf(index: number): Stack;
  isDamaged(index: number): boolean;
  entryIn(index: number, layerId: number): Entry<unknown>;
}

export class Packet implements PacketInfo, DissectedFrame {
  frame: LocatedFrame | undefined = undefined;
  problem: Problem | undefined = undefined;
  events: Event[] | undefined = undefined;
  pan: number = wpan.BROADCAST;
  needsProof = false;
  stack: Stack;
  /** The layer at whose start the dissection is to end, and what that was given. */
  stopAt = -1;
  entry: Entry<unknown> | undefined = undefined;
  /** Of the layer that is being read. */
  #route: Route | undefined = undefined;
  #blamed = -1;
  /** The first pass has learnt from the frame just now, and has yet to note its stack. */
  #learnt = false;
  #evidence: Evidence = EVIDENCE.weak;
  /** What to take back if the guess at hand is given up. */
  #tallied: { count: number }[] | undefined = undefined;

  constructor(
    private readonly host: PacketHost,
    readonly index: number,
    readonly record: capture.CaptureRecord,
    public firstPass: boolean,
    private readonly demand: Demand,
    private trace: Trace | undefined,
  ) {
    this.stack = host.stacks.empty;
  }

  get thorough(): boolean {
    return this.demand.thorough || this.needsProof;
  }

  get damaged(): boolean {
    return this.problem !== undefined || this.host.isDamaged(this.index);
  }

  get layers(): readonly AnyLayer[] {
    return this.stack.layers;
  }

  /** Reads the frame as far as it can be read, and as far as the demand goes. */
  dissect(): this {
    const { record } = this;
    let frame: LocatedFrame | undefined;
    try {
      frame = this.frame = this.host.locate(this.index, record, this.trace);
      for (const route of this.host.registry.routes(FRAME, frame.protocol)) {
        this.#enter(route, record.bytes, frame.start, frame.end, frame);
      }
    } catch (error) {
      this.damage(problemIn(error));
    }
    if (frame && isCut(frame)) {
      const message = `The capture lacks the last ${count(frame.missing, 'byte')} of this frame`;
      this.problem = { protocol: 'capture', code: 'Truncated', message, offset: frame.end };
    }
    return this;
  }

  dispatch<Parent>(
    table: Table<Parent>,
    key: TableKey | undefined,
    reader: ByteReader,
    parent: Parent,
  ): boolean {
    for (const route of this.host.registry.routes(table, key)) {
      if (route.accepts?.(reader, parent) === false) continue;
      this.#enter(route, reader.bytes, reader.offset, reader.end, parent);
      return true;
    }
    return false;
  }

  guess<Parent>(table: Table<Parent>, reader: ByteReader, parent: Parent): boolean {
    const routes = this.host.registry.routes(table);
    if (this.firstPass) return this.#weigh(routes, reader, parent);
    const { ids } = this.#learnt ? this.stack : this.host.stackOf(this.index);
    for (const route of routes) {
      // A fragment is gathered whatever is thought of it, since its packet may prove it.
      if (route.id !== this.stopAt && !ids.includes(route.id)) continue;
      this.#enter(route, reader.bytes, reader.offset, reader.end, parent);
      return true;
    }
    return false;
  }

  support(evidence: Evidence): void {
    if (evidence.weight > this.#evidence.weight) this.#evidence = evidence;
  }

  tally(counter: { count: number }): void {
    counter.count++;
    this.#tallied?.push(counter);
  }

  source(label: string, bytes: Uint8Array): ByteReader {
    this.trace?.source(label, bytes);
    return this.#readerFor(this.#route!, bytes, 0, bytes.length);
  }

  blame(offset: number): void {
    if (this.#blamed < 0) this.#blamed = offset;
  }

  damage({ protocol, code, message, offset }: Problem): void {
    this.problem ??= { protocol, code, message, offset: this.#blamed < 0 ? offset : this.#blamed };
  }

  warn(message: string): void {
    this.trace?.field(OUTCOME_FIELDS.warning, message, 0, 0);
  }

  entryIn<Parent>(index: number): Entry<Parent> {
    return this.host.entryIn(index, this.#route!.id) as Entry<Parent>;
  }

  #enter(route: Route, bytes: Uint8Array, start: number, end: number, parent: unknown): void {
    const { host } = this;
    const { id } = route;
    this.stack = host.stacks.push(this.stack, id);
    if (!this.demand.reads[id] && !this.needsProof) return;
    const reader = this.#readerFor(route, bytes, start, end);
    if (id === this.stopAt) return void (this.entry = { reader, parent, packet: this });
    if (this.firstPass && reader.trace && route.learnsFirst?.(reader)) {
      this.#learnQuietly(route, reader, parent);
      return this.#traceLearnt(route, reader, parent);
    }
    const outer = this.#route;
    this.trace?.protocol?.(route.name);
    this.#route = route;
    try {
      route.dissect(reader, parent, this, host.stateOf(id));
    } finally {
      this.#route = outer;
    }
  }

  #learnQuietly(route: Route, { bytes, offset, end }: ByteReader, parent: unknown): void {
    const { trace } = this;
    this.trace = undefined;
    try {
      this.#enter(route, bytes, offset, end, parent);
    } catch (error) {
      this.damage(problemIn(error));
    }
    this.trace = trace;
  }

  /** As any later dissection would, and with nothing more to learn from this frame. */
  #traceLearnt(route: Route, { bytes, offset, end }: ByteReader, parent: unknown): void {
    const { events } = this;
    if (!this.trace) return;
    [this.firstPass, this.#learnt, this.events] = [false, true, undefined];
    try {
      this.#enter(route, bytes, offset, end, parent);
    } finally {
      [this.firstPass, this.#learnt, this.events] = [true, false, events];
    }
  }

  #readerFor({ id, name }: Route, bytes: Uint8Array, start: number, end: number): ByteReader {
    const trace = this.demand.traces[id] ? this.trace : undefined;
    return new ByteReader(name, bytes, start, end, trace);
  }

  /** Tries each layer whose heuristic holds, and keeps the first that has evidence enough. */
  #weigh(routes: readonly Route[], reader: ByteReader, parent: unknown): boolean {
    const { guesses } = this.host;
    const { index, pan } = this;
    const text = isText(reader);
    for (const route of routes) {
      if (route.accepts?.(reader, parent) === false) continue;
      const account = guesses.accountOf(route.id, pan);
      if (account.balance === Infinity && !text) {
        this.#enter(route, reader.bytes, reader.offset, reader.end, parent);
        return true;
      }
      const undo = this.#try(route, reader, parent);
      const evidence = this.#evidence;
      if ((!text || evidence === EVIDENCE.sure) && guesses.accepts(account, evidence, index)) {
        this.#traceLearnt(route, reader, parent);
        return true;
      }
      undo();
    }
    if (!text) for (const { id } of routes) guesses.miss(guesses.accountOf(id, pan), index);
    return false;
  }

  /** Dissects for the sake of the evidence. Returns a way to take back what that has said of the frame. */
  #try(route: Route, reader: ByteReader, parent: unknown): () => void {
    const { stack, problem, events } = this;
    const eventCount = events?.length ?? 0;
    const tallied: { count: number }[] = [];
    [this.#tallied, this.#evidence, this.needsProof] = [tallied, EVIDENCE.weak, true];
    this.#learnQuietly(route, reader, parent);
    [this.#tallied, this.needsProof] = [undefined, false];
    return () => {
      [this.stack, this.problem] = [stack, problem];
      events?.splice(eventCount);
      for (const counter of tallied) counter.count--;
    };
  }
}

/** A frame that is too long for a record was sound when it came. */
function isCut({ missing, protocol, record }: LocatedFrame): boolean {
  return missing > 0 && protocol !== 'data' && record.bytes.length < capture.MAX_RECORD_BYTES;
}
