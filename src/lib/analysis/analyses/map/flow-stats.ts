/** Counts frames by the addresses that they carry. Whose those are is left for later, since that may be learnt later. */
import { nodeLink, wpan } from '../../../codecs/index.js';
import { NO_SHORT_ADDRESS } from '../../../codecs/wpan/addressing.js';
import type { Analysis, DissectedFrame, Event, Hop } from '../../dissection/events.js';
import type { Knowledge } from '../../dissection/knowledge.js';
import { AddressBook } from '../../keys/addresses.js';
import { panOf } from '../../layers/wpan.js';
import type { Time } from '../../store/time.js';
import { tenureAt } from './tenures.js';
import { TrafficCounter } from './traffic.js';

/** A short address is another endpoint in another PAN, and under another owner. */
export type Endpoint =
  | { kind: 'commune'; id: number }
  | { kind: 'extended'; address: bigint }
  | { kind: 'short'; pan: number; address: number; tenure: number };

/** The frames from one endpoint to another. Either may be absent, and a broadcast has no `to`. */
export interface Flow {
  from?: Endpoint;
  to?: Endpoint;
  frames: number;
  retries: number;
  /** Those that asked for an ack, and have a sequence number to find it by. */
  asked: number;
  acked: number;
  signal: { frames: number; sum: number; min: number; max: number };
  lastS: number;
}

export const MAP_LIMITS = { endpoints: 2048, flows: 16_384 } as const;

export class FlowStats implements Analysis {
  /** The number of frames that have been looked at. */
  counted = 0;
  /** It has met a limit and counts no further, so that all it says is true of the frames before. */
  full = false;
  /** Frames that name nobody, since they have a bad FCS or cannot be read. */
  unsound = 0;
  /** Whether any of those has something other than its FCS wrong. */
  malformed = false;
  /** Whether any frame went from one PAN to another. */
  interPan = false;
  readonly addresses: AddressBook;
  readonly traffic: TrafficCounter = new TrafficCounter();
  /** The PAN in which each extended address was seen last. */
  readonly pans: Map<Endpoint, number> = new Map();
  readonly flows: Flow[] = [];
  readonly #endpoints = new Map<bigint | number, Endpoint>();
  readonly #flowsByEnds = new Map<Endpoint | undefined, Map<Endpoint | undefined, Flow>>();
  #start: Time | undefined;

  constructor(knowledge: Knowledge) {
    this.addresses = knowledge.of(AddressBook);
  }

  consume({ index, record, frame, problem, events }: DissectedFrame): void {
    if (this.full) return;
    const event = events?.[0];
    const flow = event && this.#flowOf(event, index);
    if (this.full) return;
    this.counted++;
    const start = (this.#start ??= { seconds: record.seconds, nanoseconds: record.nanoseconds });
    const seconds = record.seconds - start.seconds + (record.nanoseconds - start.nanoseconds) / 1e9;
    const step = this.traffic.at(seconds);
    step.frames++;
    if (!flow) {
      if (frame && frame.protocol !== 'wpan' && frame.protocol !== 'commune') return;
      step.unsound++;
      this.unsound++;
      this.malformed ||= problem?.code !== 'BadFcs';
      return;
    }
    flow.frames++;
    flow.lastS = Math.max(flow.lastS, seconds);
    const { rssiDbm } = frame!;
    if (rssiDbm !== undefined && Number.isFinite(rssiDbm)) {
      const { signal } = flow;
      signal.frames++;
      signal.sum += rssiDbm;
      signal.min = Math.min(signal.min, rssiDbm);
      signal.max = Math.max(signal.max, rssiDbm);
    }
    if (event.kind !== 'mac') return;
    const { type, ackRequest, sequence, dst } = event.header;
    const answerable =
      type !== 'ack' && type !== 'beacon' && sequence !== undefined && dst !== wpan.BROADCAST;
    if (ackRequest && answerable) flow.asked++;
    if (event.retry) {
      flow.retries++;
      step.retries++;
    }
    if (event.acks) this.#macFlow(event.acks, event.acks.index)!.acked++;
  }

  /** The first event of a sound frame says who sent it to whom. */
  #flowOf(event: Event, index: number): Flow | undefined {
    if (event.kind === 'mac') return this.#macFlow(event.header, index);
    if (event.kind !== 'commune') return undefined;
    return this.#flowBetween(this.#communeEndpoint(event.from), this.#communeEndpoint(event.to));
  }

  #flowBetween(from: Endpoint | undefined, to: Endpoint | undefined): Flow | undefined {
    const known = this.#flowsByEnds.get(from)?.get(to);
    if (known) return known;
    this.full = this.#endpoints.size > MAP_LIMITS.endpoints || this.flows.length === MAP_LIMITS.flows;
    if (this.full) return undefined;
    const signal = { frames: 0, sum: 0, min: Infinity, max: -Infinity };
    const flow: Flow = { from, to, frames: 0, retries: 0, asked: 0, acked: 0, signal, lastS: -Infinity };
    this.#flowsByEnds.set(from, (this.#flowsByEnds.get(from) ?? new Map<Endpoint, Flow>()).set(to, flow));
    this.flows.push(flow);
    return flow;
  }

  #macFlow(header: Omit<Hop, 'index'>, index: number): Flow | undefined {
    const srcPan = panOf(header);
    const dstPan = panOf({ srcPan: header.dstPan, dstPan: header.srcPan });
    this.interPan ||= srcPan !== dstPan;
    // An ack may leave the PAN out, and its short addresses would then make doubles of the devices that they mean.
    const takesShort = header.type !== 'ack' || srcPan !== wpan.BROADCAST;
    return this.#flowBetween(
      this.#macEndpoint(header.src, srcPan, index, takesShort),
      this.#macEndpoint(header.dst, dstPan, index, takesShort),
    );
  }

  #macEndpoint(
    address: wpan.Address | undefined,
    pan: number,
    index: number,
    takesShort: boolean,
  ): Endpoint | undefined {
    if (typeof address === 'bigint') {
      const endpoint = this.#endpoints.get(address) ?? this.#add(address, { kind: 'extended', address });
      if (pan !== wpan.BROADCAST) this.pans.set(endpoint, pan);
      return endpoint;
    }
    if (address === undefined || address >= NO_SHORT_ADDRESS || !takesShort) return undefined;
    const tenure = tenureAt(this.addresses, pan, address, index);
    const key = (tenure * 0x10000 + pan) * 0x10000 + address;
    return this.#endpoints.get(key) ?? this.#add(key, { kind: 'short', pan, address, tenure });
  }

  #communeEndpoint(id: number): Endpoint | undefined {
    if (id === nodeLink.COMMUNE_EVERYONE) return undefined;
    return this.#endpoints.get(-1 - id) ?? this.#add(-1 - id, { kind: 'commune', id });
  }

  #add(key: bigint | number, endpoint: Endpoint): Endpoint {
    this.#endpoints.set(key, endpoint);
    return endpoint;
  }
}
