/** How nodes are doing, by their heartbeats. Anyone can send one, so nothing here is stored or acted on. */
import { attempt } from '../codecs/core/error.js';
import { CodecError, nodeLink, st, varta } from '../codecs/index.js';
import { UNKNOWN_KEY } from '../codecs/node-link/radio.js';

/** Two lost beats in a row are no stall; the third is, once it is this late. */
const MISSED_BEATS = 3;
const GRACE_MS = 2000;
/** For a node whose `heartbeat` setting has not been read. */
const ASSUMED_INTERVAL_S = 60;
/** Addresses that belong to no listed node are observed too, so that a node has its health as soon as it is found. */
export const MAX_STRANGERS = 1024;
/** A node has a new pid at each boot. The last few are kept, so that their replays are known as such. */
const MAX_PIDS = 4;
/** Two receivers may pass on the same beat. */
const ECHO_MS = 500;

export interface Health {
  /** `crashed` follows a terminal frame. `unheard` is a silence that nothing here was listening to. */
  condition: 'ok' | 'degraded' | 'critical' | 'crashed' | 'stalled' | 'unheard';
  heardMs: number;
  rssiDbm?: number;
  /** Whether the last beat was a terminal frame, also once it has stalled. */
  terminal: boolean;
  restarts: number;
  replays: number;
}

export interface ListedNode {
  nodeId: string;
  /** Where its heartbeats would come from. */
  addresses: readonly string[];
  /** Its `heartbeat` setting, as last read. */
  heartbeatS?: number;
  /** Set if it has said where it is since the page was opened. */
  claim?: object;
}

export interface Arrival {
  address: string;
  /** Names what a receiver must be on to hear it: a channel, or a cable. */
  medium: string;
  rssiDbm?: number;
}

interface Watch extends Omit<Arrival, 'address'>, Pick<Health, 'heardMs' | 'restarts' | 'replays'> {
  observer: varta.Observer;
  /** The last one that was accepted. */
  beat: varta.Frame;
}

/** All cables have one address, so here it is followed by the id of the node that is on it. */
export const cableAddress = (nodeId: string): string => `cable/${nodeId}`;

export class HealthMonitor {
  /** By address. */
  readonly #watches = new Map<string, Watch>();
  /** The watched addresses that have no owner, the longest silent first. */
  readonly #strangers = new Set<string>();
  /** By address. One that several nodes have an equal claim to has none. */
  #owners = new Map<string, ListedNode>();
  /** By medium: since when it has been listened to. */
  #listening = new Map<string, number>();

  constructor(private readonly nowMs: () => number) {}

  setNodes(nodes: readonly ListedNode[]): void {
    const claimants = new Map<string, ListedNode[]>();
    for (const node of nodes) {
      for (const address of node.addresses) {
        if (claimants.get(address)?.push(node) === undefined) claimants.set(address, [node]);
      }
    }
    const before = new Map([...this.#watches.keys()].map((address) => [address, this.#ownerOf(address)]));
    this.#owners = new Map();
    for (const [address, all] of claimants) {
      const present = all.length > 1 ? all.filter(({ claim }) => claim) : all;
      if (present.length === 1) this.#owners.set(address, present[0]!);
    }
    for (const [address, previous] of before) {
      const owner = this.#ownerOf(address);
      const changedHands = previous && previous.nodeId !== owner?.nodeId;
      const turnedOff = previous?.heartbeatS && owner?.heartbeatS === 0;
      if (changedHands || turnedOff) this.#watches.delete(address);
      if (owner) this.#strangers.delete(address);
    }
  }

  setMedia(media: readonly string[]): void {
    this.#listening = new Map(media.map((medium) => [medium, this.#listening.get(medium) ?? this.nowMs()]));
  }

  /** Takes any ST frame, and ignores all but heartbeats. */
  hear(frame: Uint8Array, { address, medium, rssiDbm }: Arrival): void {
    const beat =
      frame[0] === st.VERB.ALERT && attempt(() => varta.decodeFrame(st.decodeFrame(frame).payload));
    if (!beat || beat instanceof CodecError) return;
    const nowMs = this.nowMs();
    const owner = this.#ownerOf(address);
    const thresholdMs = thresholdOf(owner);
    const watch = this.#watches.get(address);
    const observer = watch?.observer ?? new varta.Observer({ thresholdMs });
    observer.thresholdMs = thresholdMs;
    const verdict = observer.observe(beat, nowMs);
    if (watch && verdict === 'out-of-order') {
      if (beat.nonce !== watch.beat.nonce || nowMs - watch.heardMs > ECHO_MS) watch.replays++;
      return;
    }
    const { agents } = observer;
    if (agents.length > MAX_PIDS) observer.forget(agents.sort((a, b) => a.arrivalMs - b.arrivalMs)[0]!.pid);
    const restarts = watch ? watch.restarts + Number(verdict === 'inserted') : 0;
    const replays = watch?.replays ?? 0;
    this.#watches.set(address, { observer, beat, heardMs: nowMs, medium, rssiDbm, restarts, replays });
    if (!owner) this.#noteStranger(address);
  }

  /** By node id, for the listed nodes that have been heard. */
  report(): Map<string, Health> {
    const heard = new Map<ListedNode, Watch[]>();
    for (const [address, watch] of this.#watches) {
      const owner = this.#ownerOf(address);
      if (owner) heard.set(owner, [...(heard.get(owner) ?? []), watch]);
    }
    return new Map([...heard].map(([node, watches]) => [node.nodeId, this.#healthOf(node, watches)]));
  }

  /** A node beats on all its carriers, and is alive while any of them hears it. */
  #healthOf(node: ListedNode, watches: Watch[]): Health {
    const { beat, heardMs } = watches.sort((a, b) => b.heardMs - a.heardMs)[0]!;
    const terminal = beat.nonce === varta.TERMINAL_NONCE;
    const overdueMs = this.nowMs() - thresholdOf(node);
    const recent = watches.filter((watch) => watch.heardMs > heardMs - thresholdOf(node));
    let condition: Health['condition'] = beat.status === 'stall' ? 'stalled' : beat.status;
    if (heardMs <= overdueMs) {
      const listened = watches.some(({ medium }) => (this.#listening.get(medium) ?? Infinity) <= overdueMs);
      condition = listened ? 'stalled' : 'unheard';
    } else if (terminal) {
      condition = 'crashed';
    }
    return {
      condition,
      heardMs,
      rssiDbm: recent.find(({ rssiDbm }) => rssiDbm !== undefined)?.rssiDbm,
      terminal,
      restarts: Math.max(...watches.map(({ restarts }) => restarts)),
      replays: Math.max(...watches.map(({ replays }) => replays)),
    };
  }

  #ownerOf(address: string): ListedNode | undefined {
    const owner = this.#owners.get(address);
    const place = owner ? undefined : nodeLink.radioPlaceOf(address);
    if (!place?.keyId) return owner;
    return this.#owners.get(nodeLink.radioAddress({ ...place, keyId: UNKNOWN_KEY }));
  }

  #noteStranger(address: string): void {
    this.#strangers.delete(address);
    this.#strangers.add(address);
    if (this.#strangers.size <= MAX_STRANGERS) return;
    const [oldest = ''] = this.#strangers;
    this.#strangers.delete(oldest);
    this.#watches.delete(oldest);
  }
}

/** A node that beats although its setting was read as off has been changed since. */
function thresholdOf({ heartbeatS = 0 }: Partial<ListedNode> = {}): number {
  return MISSED_BEATS * 1000 * (heartbeatS > 0 ? heartbeatS : ASSUMED_INTERVAL_S) + GRACE_MS;
}
