import type { Job } from '../../lib/nodes/provision/plan.js';
import { type NodeStore, setupCodeName } from '../../lib/nodes/store.js';

/** Why a search of the air has left nodes waiting. */
export interface AirSearch {
  /** Most of those that were asked for have not answered. */
  unheard: boolean;
  /** Some have no setup code, which pairing over the air needs. */
  cableOnly: boolean;
}

/** The jobs whose node is known here or has a setup code. The others can only come by cable. */
export async function jobsForTheAir({ hosts, secrets }: NodeStore, jobs: Iterable<Job>): Promise<Set<Job>> {
  // If the storage cannot be read, each node's turn says so.
  const [known, stored] = await Promise.all([hosts.all(), secrets.all()]).catch(() => [[], []]);
  const ids = new Set(known.map(({ nodeId }) => nodeId));
  const names = new Set(stored.map(({ name }) => name));
  const canBeReached = ({ nodeId, setupCode }: Job): boolean =>
    setupCode !== undefined || ids.has(nodeId) || names.has(setupCodeName(nodeId));
  return new Set([...jobs].filter(canBeReached));
}
