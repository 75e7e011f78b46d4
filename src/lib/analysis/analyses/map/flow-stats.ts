/** Counts frames by the addresses that they carry. Whose those are is left for later, since that may be learnt later. */
import { attempt } from '../../../codecs/core/error.js';
import { CodecError, nodeLink, wpan } from '../../../codecs/index.js';
import { NO_SHORT_ADDRESS } from '../../../codecs/wpan/addressing.js';
import type { DissectionPass } from '../../dissection/pass.js';
import type { Hop } from '../../protocols/protocol.js';
import { panOf } from '../../layers/wpan.js';
import type { Time } from '../../store/time.js';
import { tenuresOf } from './tenures.js';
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

export class FlowStats {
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
  readonly traffic: TrafficCounter = new TrafficCounter();
  /** The PAN in which each extended address was seen last. */
  readonly pans: Map<Endpoint, number> = new Map();
  readonly flows: Flow[] = [];
  readonly #endpoints = new Map<bigint | number, Endpoint>();
  readonly #flowsByEnds = new Map<Endpoint | undefined, Map<Endpoint | undefined, Flow>>();
  #start: Time | undefined;

  constructor(readonly capture: DissectionPass) {}

  /** Looks at up to `count` more frames. Returns whether that was all. */
  catchUp(count = Infinity): boolean {
    for (; count > 0 && !this.#done; count--) {
      this.#count(this.counted);
      if (!this.full) this.counted++;
    }
    return this.#done;
  }

  get #done(): boolean {
    return this.full || this.counted === this.capture.length;
  }

  #count(index: number): void {
    const { capture } = this;
    const record = capture.store.at(index);
    const start = (this.#start ??= record);
    const seconds = record.seconds - start.seconds + (record.nanoseconds - start.nanoseconds) / 1e9;
    const frame = attempt(() => capture.locate(index, record));
    const hop = frame instanceof CodecError ? frame : attempt(() => capture.hopOf(frame));
    const flow = hop && !(hop instanceof CodecError) ? this.#flowOf(hop, index) : undefined;
    if (this.full) return;
    const step = this.traffic.at(seconds);
    step.frames++;
    if (hop instanceof CodecError) {
      step.unsound++;
      this.unsound++;
      this.malformed ||= hop.code !== 'BadFcs';
      return;
    }
    if (!hop || !flow || frame instanceof CodecError) return;
    flow.frames++;
    flow.lastS = Math.max(flow.lastS, seconds);
    if (frame.rssiDbm !== undefined && Number.isFinite(frame.rssiDbm)) {
      const { signal } = flow;
      signal.frames++;
      signal.sum += frame.rssiDbm;
      signal.min = Math.min(signal.min, frame.rssiDbm);
      signal.max = Math.max(signal.max, frame.rssiDbm);
    }
    if (hop.protocol !== 'wpan') return;
    const { type, ackRequest, sequence, dst } = hop.header;
    const answerable =
      type !== 'ack' && type !== 'beacon' && sequence !== undefined && dst !== wpan.BROADCAST;
    if (ackRequest && answerable) flow.asked++;
    if (hop.retry) {
      flow.retries++;
      step.retries++;
    }
    if (hop.acks !== undefined) this.#flowOf(capture.hopOf(capture.locate(hop.acks))!, hop.acks)!.acked++;
  }

  #flowOf(hop: Hop, index: number): Flow | undefined {
    const [from, to] =
      hop.protocol === 'wpan'
        ? this.#endsOf(hop.header, index)
        : [hop.from, hop.to].map((id) =>
            id === nodeLink.COMMUNE_EVERYONE ? undefined : this.#endpoint(-1 - id, { kind: 'commune', id }),
          );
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

  #endsOf(header: wpan.Header, index: number): (Endpoint | undefined)[] {
    const [srcPan, dstPan] = [panOf(header), panOf({ srcPan: header.dstPan, dstPan: header.srcPan })];
    this.interPan ||= srcPan !== dstPan;
    // An ack may leave the PAN out, and its short addresses would then make doubles of the devices that they mean.
    const known = (address?: wpan.Address): wpan.Address | undefined =>
      header.type === 'ack' && srcPan === wpan.BROADCAST && typeof address === 'number' ? undefined : address;
    return [
      this.#macEndpoint(known(header.src), srcPan, index),
      this.#macEndpoint(known(header.dst), dstPan, index),
    ];
  }

  #macEndpoint(address: wpan.Address | undefined, pan: number, index: number): Endpoint | undefined {
    if (typeof address === 'bigint') {
      const endpoint = this.#endpoint(address, { kind: 'extended', address });
      if (pan !== wpan.BROADCAST) this.pans.set(endpoint, pan);
      return endpoint;
    }
    if (address === undefined || address >= NO_SHORT_ADDRESS) return undefined;
    const tenure = tenuresOf(this.capture.knowledge, pan, address).findLastIndex(({ from }) => from <= index);
    return this.#endpoint((tenure * 0x10000 + pan) * 0x10000 + address, {
      kind: 'short',
      pan,
      address,
      tenure,
    });
  }

  #endpoint(key: bigint | number, fresh: Endpoint): Endpoint {
    return this.#endpoints.get(key) ?? this.#endpoints.set(key, fresh).get(key)!;
  }
}
