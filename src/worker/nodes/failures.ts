/** Why a node was not reached. It may have been reset or swapped since it last said who it is, and no port shows that. */
import { nodeLink } from '../../lib/codecs/index.js';
import type { Route } from '../../lib/nodes/carrier.js';
import { LinkError, anotherNode, isLinkError } from '../../lib/nodes/errors.js';
import type { Host } from '../../lib/nodes/store.js';
import type { Finder } from './finder.js';

/** Asks who is on the node's cable, if it is thought to be on one. Throws if another is, and nothing else leads to it. */
export async function checkCable(finder: Finder, nodeId: string, host: Host | undefined): Promise<void> {
  const cable = finder.routesTo(nodeId, host).find(({ carrier }) => !carrier.overAir);
  const other = cable && (await finder.askCables([cable]))[0]?.context;
  if (other && finder.routesTo(nodeId, host).length === 0) throw anotherNode(other.nodeId);
}

/** The error of an action that went by these routes, with its likely cause. Asking anew also brings the list up to date. */
export async function explainFailure(
  error: unknown,
  finder: Finder,
  host: Host | undefined,
  routes: readonly Route[],
): Promise<unknown> {
  if (!host?.key || !isLinkError(error, 'NoAnswer', 'Unsure', 'NotAdmitted', 'NotPaired')) return error;
  const found = await finder.lookFor(host);
  // Where it has not moved, it has answered the action itself.
  if (!found || routes.some(({ address }) => address === found.address)) return withKeyHint(error, routes);
  const cause = found.context.paired
    ? 'It has since been heard elsewhere, so try again'
    : 'A node with its id says that it is not paired. If it was reset, pair it again';
  return new LinkError(error.code, `${error.message}. ${cause}`);
}

/** A node is silent to frames under a network key that it no longer has. */
export function withKeyHint(error: unknown, routes: readonly Route[]): unknown {
  const keyed = routes.length > 0 && routes.every(({ address }) => nodeLink.radioPlaceOf(address)?.keyId);
  if (!isLinkError(error, 'NoAnswer') || !keyed) return error;
  return new LinkError(
    error.code,
    `${error.message}. If someone else has set its network key, add that under Keys and press Discover`,
  );
}
