/** A stats as devices and links, with the addresses of one device merged: plain data that can cross to the page. */
import { wpan } from '../../../codecs/index.js';
import type { FlowStats, Endpoint, Flow } from './flow-stats.js';
import { tenuresOf } from './tenures.js';

/** Of the frames that one device sent, or sent to one other. */
export interface Counts {
  frames: number;
  retries: number;
  /** Frames that asked for an ack, and how many of them had none that was seen. */
  asked: number;
  unacked: number;
}

export interface MapDevice {
  /** Its extended address; else `PAN/SHORT`; or `commune/ID`. */
  id: string;
  /** The ids that it had while its extended address was unknown. */
  aliases: string[];
  extended?: string;
  /** As `PAN/SHORT`, the one that was used last at the end. */
  shorts: string[];
  communeId?: number;
  /** Its PAN, `commune`, or nothing if no frame names one. */
  network: string;
  /** From it or to it. */
  frames: number;
  sent: Counts;
  /** How the capturing radio heard it. */
  rssiDbm?: { mean: number; min: number; max: number };
  /** When it was last heard, in seconds since the first frame. */
  lastS?: number;
}

export interface MapLink {
  a: string;
  b: string;
  /** From `a` to `b`, and back. */
  forth: Counts;
  back: Counts;
}

const noCounts = (): Counts => ({ frames: 0, retries: 0, asked: 0, unacked: 0 });

function add(counts: Counts, { frames, retries, asked, acked }: Flow): void {
  counts.frames += frames;
  counts.retries += retries;
  counts.asked += asked;
  counts.unacked += asked - acked;
}

function ownIdOf(endpoint: Endpoint): string {
  if (endpoint.kind === 'commune') return `commune/${endpoint.id}`;
  const address = wpan.formatAddress(endpoint.address);
  return endpoint.kind === 'short' ? `${wpan.formatAddress(endpoint.pan)}/${address}` : address;
}

function extendedOf({ addresses }: FlowStats, endpoint: Endpoint): string | undefined {
  if (endpoint.kind !== 'short') return endpoint.kind === 'extended' ? ownIdOf(endpoint) : undefined;
  const { owner } = tenuresOf(addresses, endpoint.pan, endpoint.address)[endpoint.tenure]!;
  return owner === undefined ? undefined : wpan.formatAddress(owner);
}

/** Those that were used last come last. */
function endpointsIn({ flows }: FlowStats): Endpoint[] {
  const lastS = new Map<Endpoint, number>();
  for (const flow of flows) {
    for (const end of [flow.from, flow.to]) {
      if (end) lastS.set(end, Math.max(flow.lastS, lastS.get(end) ?? -Infinity));
    }
  }
  return [...lastS].sort((a, b) => a[1] - b[1]).map(([endpoint]) => endpoint);
}

/** All the addresses under which a device was counted. */
export function endpointsOf(stats: FlowStats, id: string): Endpoint[] {
  return endpointsIn(stats).filter((endpoint) => (extendedOf(stats, endpoint) ?? ownIdOf(endpoint)) === id);
}

function devicesByEndpoint(stats: FlowStats): Map<Endpoint | undefined, MapDevice> {
  const byId = new Map<string, MapDevice>();
  const byEndpoint = new Map<Endpoint | undefined, MapDevice>();
  for (const endpoint of endpointsIn(stats)) {
    const [ownId, extended] = [ownIdOf(endpoint), extendedOf(stats, endpoint)];
    const id = extended ?? ownId;
    const device = byId.get(id) ?? {
      id,
      aliases: [],
      extended,
      shorts: [],
      network: '',
      frames: 0,
      sent: noCounts(),
    };
    byId.set(id, device);
    byEndpoint.set(endpoint, device);
    const pan = endpoint.kind === 'short' ? endpoint.pan : stats.pans.get(endpoint);
    if (pan !== undefined && pan !== wpan.BROADCAST) device.network = wpan.formatAddress(pan);
    if (endpoint.kind === 'commune') [device.network, device.communeId] = ['commune', endpoint.id];
    if (endpoint.kind !== 'short') continue;
    device.shorts = [...device.shorts.filter((short) => short !== ownId), ownId];
    if (extended && endpoint.tenure === 0) device.aliases.push(ownId);
  }
  return byEndpoint;
}

/** The busiest devices come first. */
export function graphOf(stats: FlowStats): { devices: MapDevice[]; links: MapLink[] } {
  const deviceAt = devicesByEndpoint(stats);
  const links = new Map<string, MapLink>();
  const measured = new Map<MapDevice, number>();
  for (const flow of stats.flows) {
    const [from, to] = [deviceAt.get(flow.from), deviceAt.get(flow.to)];
    if (to && to !== from) to.frames += flow.frames;
    if (!from) continue;
    from.frames += flow.frames;
    from.lastS = Math.max(flow.lastS, from.lastS ?? -Infinity);
    add(from.sent, flow);
    if (flow.signal.frames > 0) {
      const { frames, sum, min, max } = flow.signal;
      const [before, known] = [measured.get(from) ?? 0, from.rssiDbm ?? { mean: 0, min, max }];
      measured.set(from, before + frames);
      from.rssiDbm = {
        mean: (known.mean * before + sum) / (before + frames),
        min: Math.min(known.min, min),
        max: Math.max(known.max, max),
      };
    }
    if (!to || to === from) continue;
    const [a, b] = from.id < to.id ? [from.id, to.id] : [to.id, from.id];
    const link = links.get(`${a} ${b}`) ?? { a, b, forth: noCounts(), back: noCounts() };
    links.set(`${a} ${b}`, link);
    add(from.id === a ? link.forth : link.back, flow);
  }
  return {
    devices: [...new Set(deviceAt.values())].sort((a, b) => b.frames - a.frames || (a.id < b.id ? -1 : 1)),
    links: [...links.values()],
  };
}
