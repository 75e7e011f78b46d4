/** Dissects the frames of a store, and keeps what the first pass has noted of each. */
import { type Trace, capture } from '../../codecs/index.js';
import { Column } from '../store/column.js';
import type { Layout } from '../store/layout.js';
import type { RecordStore } from '../store/store.js';
import { type Demand, bothDemands, demandOfEntry, demandOfFirstPass, demandOfTrace } from './demand.js';
import type { Analysis, DissectedFrame, LocatedFrame } from './events.js';
import { OUTCOME_FIELDS as F, traceRecord } from './frame-fields.js';
import { Guesses } from './guesses.js';
import type { AnyLayer, Entry, PassContext } from './layer.js';
import { Packet, type PacketHost } from './packet.js';
import { ProtocolList } from './protocol-list.js';
import type { Registry } from './registry.js';
import { type Stack, Stacks } from './stacks.js';

export interface Dissection extends Pick<DissectedFrame, 'frame' | 'problem'> {
  layers: readonly AnyLayer[];
}

const { ethernet, rawIp, linuxCooked, ipv4, ipv6, linuxCooked2 } = capture.LINK_TYPE;
/** With ZEP, a record of these link types has IP and UDP of its own, whatever its MAC frame carries. */
const LINKS_WITH_IP: ReadonlySet<number> = new Set([ethernet, rawIp, linuxCooked, ipv4, ipv6, linuxCooked2]);

export class Dissector implements PacketHost {
  /** The number of frames that have been found damaged. */
  errors = 0;
  readonly stacks: Stacks;
  readonly guesses: Guesses;
  readonly #states: unknown[] = [];
  readonly #stackNumbers = new Column();
  readonly #damaged = new Column();
  readonly #firstDemand: Demand;
  readonly #entryDemands: Demand[] = [];
  readonly #demands = new WeakMap<Trace, Demand>();
  #wholeDemand: Demand | undefined;

  constructor(
    readonly registry: Registry,
    private readonly store: RecordStore,
    { knowledge, mayWant }: Omit<PassContext, 'markDamaged'>,
    public layout: Layout,
    thorough: boolean,
  ) {
    this.stacks = new Stacks(registry.layers);
    this.guesses = knowledge.of(Guesses);
    this.#firstDemand = demandOfFirstPass(registry, thorough);
    this.#states = registry.layers.map((layer, id) => {
      const markDamaged = (index: number): void => {
        // A fragment may have been gathered, and then have been taken for another protocol.
        if (this.stackOf(index).ids.includes(id)) this.#markDamaged(index);
      };
      return layer.createState?.({ knowledge, markDamaged, mayWant });
    });
  }

  /** What the first pass must read to serve this trace too. Nothing if the trace wants what is not known on arrival. */
  demandOfTap(trace: Trace): Demand | undefined {
    const demand = this.#demandOf(trace);
    return demand.late ? undefined : bothDemands(this.#firstDemand, demand);
  }

  /** The first pass over a frame. They must come in order. */
  learn(
    index: number,
    analyses: readonly Analysis[],
    trace?: Trace,
    demand: Demand = this.#firstDemand,
  ): DissectedFrame {
    const packet = new Packet(this, index, this.#recordAt(index, trace, demand), true, demand, trace);
    if (analyses.length > 0) packet.events = [];
    packet.dissect();
    this.#stackNumbers.set(index, packet.stack.number);
    if (packet.problem) this.#markDamaged(index);
    for (const analysis of analyses) analysis.consume(packet);
    return packet;
  }

  /** Reads a frame that has been learnt, as deep as the trace has use for. Only a trace of `frame.error` is sure to find all damage. */
  dissect(index: number, trace: Trace): Dissection {
    const demand = this.#demandOf(trace);
    const record = this.#recordAt(index, trace, demand);
    if (!demand.thorough) return new Packet(this, index, record, false, demand, trace).dissect();

    const list = new ProtocolList(trace);
    const packet = new Packet(this, index, record, false, demand, list).dissect();
    trace.imply(F.protocols, list.names.join(':'));
    const { problem } = packet;
    if (problem) {
      trace.imply(F.error, problem.code);
      trace.imply(F.errorMessage, problem.message);
      trace.imply(F.errorOffset, problem.offset);
    }
    return packet;
  }

  /** False if the first pass has found none of the layers that the trace has use for. */
  mayTrace(index: number, trace: Trace): boolean {
    const { ofAnyFrame, traces, reads } = this.#demandOf(trace);
    if (ofAnyFrame || LINKS_WITH_IP.has(this.store.sourceOf(index).linkType)) return true;
    // Where the first pass stopped short, the wanted layer may lie further in.
    const wasRead = this.#firstDemand.reads;
    for (const id of this.stackOf(index).ids) if (traces[id] || (reads[id] && !wasRead[id])) return true;
    return false;
  }

  expire(nowMs?: number): void {
    for (const [id, layer] of this.registry.layers.entries()) layer.expire?.(this.#states[id], nowMs);
  }

  locate(index: number, record: capture.CaptureRecord, trace?: Trace): LocatedFrame {
    const { footer, lengthByte } = this.layout;
    // Spreading or assigning objects here would take longer than all the rest of reading a MAC header.
    const frame = capture.unwrap(record, { footer, lengthByte, trace }) as LocatedFrame;
    frame.index = index;
    frame.record = record;
    return frame;
  }

  stateOf(layerId: number): unknown {
    return this.#states[layerId];
  }

  stackOf(index: number): Stack {
    return this.stacks.at(this.#stackNumbers.get(index));
  }

  isDamaged(index: number): boolean {
    return this.#damaged.get(index) === 1;
  }

  entryIn(index: number, layerId: number): Entry<unknown> {
    const demand = (this.#entryDemands[layerId] ??= demandOfEntry(this.registry, layerId));
    const packet = new Packet(this, index, this.store.at(index), false, demand, undefined);
    packet.stopAt = layerId;
    return packet.dissect().entry!;
  }

  #recordAt(index: number, trace: Trace | undefined, demand: Demand): capture.CaptureRecord {
    const record = this.store.at(index);
    trace?.source('Frame', record.bytes);
    if (trace && demand.ofAnyFrame) traceRecord(this.store, index, record, trace);
    return record;
  }

  #markDamaged(index: number): void {
    if (!this.isDamaged(index)) this.errors++;
    this.#damaged.set(index, 1);
  }

  /** What a trace wants must not change once it has been used. */
  #demandOf(trace: Trace): Demand {
    if (!trace.wants) return (this.#wholeDemand ??= demandOfTrace(this.registry, trace));
    return (
      this.#demands.get(trace) ?? this.#demands.set(trace, demandOfTrace(this.registry, trace)).get(trace)!
    );
  }
}
