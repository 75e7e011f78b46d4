/** Nodes as the page lists them: what is stored of each, beside what it says of itself now. */
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { printable } from '../../lib/codecs/core/text.js';
import { nodeLink, toHex } from '../../lib/codecs/index.js';
import { describeAddress } from '../../lib/codecs/node-link/radio.js';
import type { Sighting } from '../../lib/nodes/exchange.js';
import { cableAddress } from '../../lib/nodes/health.js';
import { isSpokenFor, listedRevisionOf } from '../../lib/nodes/hosts.js';
import { fingerprintOf } from '../../lib/nodes/identity.js';
import { placesIn, placesOf } from '../../lib/nodes/radio-places.js';
import { valuesByKey } from '../../lib/nodes/reading.js';
import type { Host } from '../../lib/nodes/store.js';

export interface NodeView {
  nodeId: string;
  alias?: number;
  /** Its name, or else its model and the end of its id. Safe to show. */
  title: string;
  name: string;
  model: string;
  /**
   * `new` and `foreign` are not stored here: the first says that it is unpaired, the second that it is paired.
   * `unproved` is stored, but has not yet answered with its key.
   */
  standing: 'new' | 'foreign' | 'unproved' | 'paired';
  /** Pairing it would replace a stored key, so the user is asked first. */
  spokenFor: boolean;
  communeId: number;
  /** Where it is on 802.15.4, if it is known to be there. */
  radio?: nodeLink.RadioPlace;
  /** Where its heartbeats would come from. */
  addresses: string[];
  /** Its `heartbeat` setting, as last read. */
  heartbeatS?: number;
  lastAddress?: string;
  lastSeenMs?: number;
  /** Of the stored key. */
  fingerprint?: string;
  /** What the node says now. It is not authenticated. */
  claim?: {
    address: string;
    onCable: boolean;
    paired: boolean;
    firmware: string;
    key: string;
    fingerprint: string;
    keyDiffers: boolean;
  };
  /** Another node answers from the same address. */
  clash: boolean;
}

/** By host, or else by context: its view, and all else that this was made of. None of these is ever changed in place. */
export type ViewCache = WeakMap<object, { view: NodeView; basis: unknown[] }>;

/** With a cache, a node that has not changed gets the very same view again. */
export function viewsOf(
  hosts: readonly Host[],
  sightings: readonly Sighting[],
  cache?: ViewCache,
): NodeView[] {
  const inOrder = hosts.toSorted(
    (a, b) => (a.alias ?? Infinity) - (b.alias ?? Infinity) || (a.nodeId < b.nodeId ? -1 : 1),
  );
  const stored = new Map(inOrder.map((host) => [host.nodeId, host]));
  const claims = new Map(sightings.toReversed().map((sighting) => [sighting.context.nodeId, sighting]));
  const idsAt = new Map<string, Set<string>>();
  for (const { carrier, address, context } of sightings) {
    if (carrier.overAir) idsAt.set(address, (idsAt.get(address) ?? new Set<string>()).add(context.nodeId));
  }
  const clashing = new Set([...idsAt.values()].filter(({ size }) => size > 1).flatMap((ids) => [...ids]));
  return [...new Set([...stored.keys(), ...[...claims.keys()].reverse()])].map((nodeId) => {
    const [host, sighting, clash] = [stored.get(nodeId), claims.get(nodeId), clashing.has(nodeId)];
    const [key, basis] = [host ?? sighting!.context, [sighting?.context, sighting?.address, clash]];
    const kept = cache?.get(key);
    if (kept?.basis.every((part, i) => part === basis[i])) return kept.view;
    const view = viewOf(nodeId, host, sighting, clash);
    cache?.set(key, { view, basis });
    return view;
  });
}

export function titleOf(
  nodeId: string,
  { name = '', model = '' }: { name?: string; model?: string } = {},
): string {
  return printable(name.trim() || `${model || 'Node'} ${nodeId.slice(-4)}`);
}

function viewOf(
  nodeId: string,
  host: Host | undefined,
  sighting: Sighting | undefined,
  clash: boolean,
): NodeView {
  const context = sighting?.context;
  const keys = [host?.key, host?.newKey].filter((key) => key !== undefined);
  const addresses = [...(host?.addresses ?? []), sighting?.address ?? ''];
  const values = valuesByKey(host?.snapshot);
  const outdated = host !== undefined && listedRevisionOf(host) !== undefined;
  const knownId =
    (outdated ? undefined : nodeLink.decodeInteger(values.get('commune.id'))) ??
    addresses.map(nodeLink.communeIdOf).find((id) => id !== undefined);
  const communeId = knownId ?? nodeLink.defaultCommuneId(nodeId);
  const places = host ? placesOf(host) : [];
  const radio = places[0] ?? placesIn(addresses)[0];
  const sources = [
    cableAddress(nodeId),
    ...places.map(nodeLink.radioAddress),
    ...(knownId !== undefined || !radio ? [nodeLink.communeAddress(communeId)] : []),
    ...(sighting?.carrier.overAir ? [sighting.address] : []),
  ];
  return {
    nodeId,
    alias: host?.alias,
    title: titleOf(nodeId, host ?? context),
    name: host?.name ?? '',
    model: printable((host ?? context)!.model),
    standing: host ? (host.key ? 'paired' : 'unproved') : context!.paired ? 'foreign' : 'new',
    spokenFor: isSpokenFor(host),
    communeId,
    radio,
    addresses: [...new Set(sources)],
    heartbeatS: nodeLink.decodeInteger(values.get('heartbeat')),
    lastAddress:
      host?.lastSeenMs === undefined ? undefined : printable(describeAddress(host.addresses[0] ?? '')),
    lastSeenMs: host?.lastSeenMs,
    fingerprint: keys[0] && fingerprintOf(keys[0]),
    claim: sighting &&
      context && {
        address: describeAddress(sighting.address),
        onCable: !sighting.carrier.overAir,
        paired: context.paired,
        firmware: printable(context.firmware),
        key: toHex(context.nodeKey),
        fingerprint: fingerprintOf(context.nodeKey),
        keyDiffers: keys.length > 0 && !keys.some((key) => equalBytes(key, context.nodeKey)),
      },
    clash,
  };
}
