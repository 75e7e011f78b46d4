/** Changes a node's settings, and finds out what happened when a reply is lost. */
import { equalBytes } from '../codecs/core/bytes.js';
import { printable } from '../codecs/core/text.js';
import { nodeLink, st } from '../codecs/index.js';
import { faultOf } from '../codecs/node-link/settings.js';
import { type NodeSession, MAX_SESSIONS } from './node-session.js';
import { LinkError, isLinkError, unsure } from './errors.js';
import { changeHost } from './hosts.js';
import { placeAfter, placesOf } from './radio-places.js';
import { type Values, readValues, valuesByKey } from './reading.js';
import type { Request } from './sealing.js';
import type { Snapshot } from './store.js';

/** Long enough for all tries of COMPLETE, and short enough to wait for its end. */
export const TRIAL_SECONDS = 20;
/** Each round of silence takes about nine seconds, so these outlast a trial. */
const SILENT_ROUNDS = 3;

/** The settings that these changes are of. Throws unless each of them can take its value. */
export function settingsOf({ settings }: Snapshot, changes: readonly nodeLink.Change[]): nodeLink.Setting[] {
  return changes.map(({ key, value }) => {
    const setting = settings.find((candidate) => candidate.key === key);
    const fault = setting ? faultOf(setting, value) : 'The node has no such setting';
    if (fault) throw new LinkError('NotAllowed', `${printable(setting?.label ?? key)}: ${fault}`);
    return setting!;
  });
}

export function levelFor(settings: readonly nodeLink.Setting[]): Request['level'] {
  return Math.min(3, Math.max(1, ...settings.map(({ writeLevel }) => writeLevel))) as Request['level'];
}

/** Resolves with the new revision once the node has said, authentically, that all of the changes are stored. */
export async function write(
  session: NodeSession,
  before: Snapshot,
  changes: nodeLink.Change[],
): Promise<number> {
  const parts = nodeLink.splitChanges(before.settings, changes);
  let { revision } = before;
  for (const [done, part] of parts.entries()) {
    try {
      revision = await writePart(session, before, revision, part);
    } catch (error) {
      if (done === 0 || !(error instanceof Error)) throw error;
      const stored = settingsOf(before, parts.slice(0, done).flat()).map(({ label }) => printable(label));
      throw new LinkError(
        'Unsure',
        `Only a part is known to be stored: ${stored.join(', ')}. ${error.message}`,
      );
    }
  }
  return revision;
}

async function writePart(
  session: NodeSession,
  before: Snapshot,
  startRevision: number,
  changes: nodeLink.Change[],
): Promise<number> {
  const settings = settingsOf(before, changes);
  const level = levelFor(settings);
  const onTrial =
    session.routes.some(({ carrier }) => carrier.overAir) &&
    settings.some((setting) => nodeLink.hasFlag(setting, 'mayCutLink'));
  const trialId = onTrial ? nodeLink.decodeU32(session.deps.random(4)) || 1 : 0;
  const routes = await prepareRoutes(session, before, changes);
  const send = (verb: number, body: Uint8Array): Promise<number> => {
    // Once a trial runs, the node is most likely where that has put it.
    session.routes = verb === st.VERB.COMPLETE ? routes.toReversed() : routes;
    return session.request({ level, verb, body }, nodeLink.decodeU32);
  };

  let revision = startRevision;
  let trialRuns = false;
  for (let tries = 0; tries < MAX_SESSIONS; tries++) {
    try {
      if (!trialRuns) {
        const next = await send(
          st.VERB.REMEMBER,
          nodeLink.encodeWrite({ revision, trialId, trialSeconds: onTrial ? TRIAL_SECONDS : 0, changes }),
        );
        if (!onTrial) return next;
        trialRuns = true;
      }
      return await send(st.VERB.COMPLETE, nodeLink.encodeU32(trialId));
    } catch (error) {
      const trialGone = trialRuns && isLinkError(error, 'Refused') && error.reason === nodeLink.REFUSAL.trial;
      if (!trialGone && !isLinkError(error, 'Unsure', 'BadReply')) throw error;
    }

    session.routes = routes;
    const now = await readPatiently(session, onTrial);
    if (now.trialId === trialId && onTrial) {
      trialRuns = true;
    } else if (now.revision === revision) {
      if (trialRuns) {
        throw new LinkError(
          'Reverted',
          'The change was not confirmed in time, so the node has gone back to its old settings. It may have cut the link',
        );
      }
    } else if (now.trialId !== 0 || !holds(before, now, changes)) {
      throw new LinkError(
        'Unsure',
        'The reply was lost, and someone else has changed the node since. Check its values',
      );
    } else if (settings.some((setting) => nodeLink.hasFlag(setting, 'secret'))) {
      // A secret cannot be read back, so only writing it again makes sure.
      [revision, trialRuns] = [now.revision, false];
    } else {
      return now.revision;
    }
  }
  throw new LinkError(
    'Unsure',
    'The node keeps losing its session, so it is not known whether the change was stored',
  );
}

/** Where the node is now and where the changes will put it. Both are stored first, so it is found again whatever happens. */
async function prepareRoutes(
  session: NodeSession,
  before: Snapshot,
  changes: nodeLink.Change[],
): Promise<NodeSession['routes']> {
  const old = valuesByKey(before);
  const changed = new Map([...old, ...changes.map(({ key, value }) => [key, value] as const)]);
  const { nodeId, routes, deps } = session;
  const moved = routes.flatMap(({ carrier, address: now }) => {
    const place = nodeLink.radioPlaceOf(now);
    const [from, address] = place
      ? [now, nodeLink.radioAddress(placeAfter(place, changes))]
      : [carrier.addressOf(nodeId, old), carrier.addressOf(nodeId, changed)];
    return address === undefined || address === from ? [] : [{ carrier, address }];
  });
  if (moved.length > 0 || changes.some(({ key }) => key.startsWith('radio.'))) {
    await changeHost(deps.store, nodeId, (host) => {
      // A change by cable moves the node on the air as well.
      const places = placesOf(host).flatMap((place) => [place, placeAfter(place, changes)]);
      const more = [...moved.map(({ address }) => address), ...places.map(nodeLink.radioAddress)];
      return { addresses: [...new Set([...host.addresses, ...more])] };
    });
  }
  return [...routes, ...moved];
}

async function readPatiently(session: NodeSession, onTrial: boolean): Promise<Values> {
  for (let rounds = 1; ; rounds++) {
    try {
      return await readValues(session);
    } catch (error) {
      if (isLinkError(error, 'NoAnswer', 'Unsure') && rounds < (onTrial ? SILENT_ROUNDS : 1)) continue;
      throw unsure(error, 'whether the change was stored. Read the node again to find out');
    }
  }
}

/** Whether the node has the changed values, as far as they can be read. */
function holds({ settings }: Snapshot, { values }: Values, changes: readonly nodeLink.Change[]): boolean {
  return changes.every(({ key, value }) => {
    const at = settings.findIndex((setting) => setting.key === key);
    return (
      nodeLink.hasFlag(settings[at]!, 'secret') || (values[at] !== undefined && equalBytes(values[at], value))
    );
  });
}

/** Ends a trial, if it still runs. A node does not say what level that takes, so this starts low. */
export async function endTrial(
  session: NodeSession,
  trialId: number,
  level: Request['level'] = 1,
): Promise<void> {
  try {
    await session.retry({ level, verb: st.VERB.BACK, body: nodeLink.encodeU32(trialId) }, nodeLink.decodeU32);
  } catch (error) {
    const reason = isLinkError(error, 'Refused') && error.reason;
    if (reason === nodeLink.REFUSAL.forbidden && level < session.grant.level) {
      return endTrial(session, trialId, level === 1 ? 2 : 3);
    }
    if (reason !== nodeLink.REFUSAL.trial) throw error;
  }
}
