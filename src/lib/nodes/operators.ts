/** Who may operate a node. Every request here may safely be carried out twice, but for the reset. */
import { NO_BYTES, equalBytes } from '../codecs/core/bytes.js';
import { nodeLink, st } from '../codecs/index.js';
import { type NodeSession, MAX_SESSIONS, nothing } from './node-session.js';
import { LinkError, isLinkError, unsure } from './errors.js';
import { changeHost } from './hosts.js';
import type { Identity } from './identity.js';
import { pairingPremise } from './sealing.js';
import { getSecret, setupCodeName } from './store.js';

export function listOperators(session: NodeSession): Promise<nodeLink.Operator[]> {
  return session.retry({ level: 3, verb: st.VERB.AUDIT, body: NO_BYTES }, nodeLink.decodeOperators);
}

function sayIfUnsure(error: unknown): never {
  throw isLinkError(error, 'Unsure')
    ? unsure(error, 'whether its operators have changed. List them to find out')
    : error;
}

export function permit(session: NodeSession, operator: nodeLink.Operator): Promise<void> {
  return session
    .retry({ level: 3, verb: st.VERB.PERMIT, body: nodeLink.encodeOperator(operator) }, nothing)
    .catch(sayIfUnsure);
}

export function deny(session: NodeSession, publicKey: Uint8Array): Promise<void> {
  return session.retry({ level: 3, verb: st.VERB.DENY, body: publicKey }, nothing).catch(sayIfUnsure);
}

/** Moves a node to the current identity: adds the new key, proves it, and only then removes the old. It can be taken up after any step. */
export async function moveToCurrentIdentity(session: NodeSession): Promise<void> {
  const { deps, grant, nodeId } = session;
  const [current, ...others] = grant.identities;
  const operators = await listOperators(session).catch((error: unknown) => {
    if (!isLinkError(error, 'Refused') || error.reason !== nodeLink.REFUSAL.forbidden) throw error;
    throw new LinkError(
      'Refused',
      'Only an operator of level 3 can change keys. Have one admit your new key and revoke the old',
    );
  });
  const entryOf = (identity: Identity): nodeLink.Operator | undefined =>
    operators.find(({ publicKey }) => equalBytes(publicKey, identity.publicKey));
  await changeHost(deps.store, nodeId, () => ({ moving: true }));
  if (!equalBytes(session.identity.publicKey, current.publicKey)) {
    await permit(session, {
      publicKey: current.publicKey,
      level: 3,
      name: entryOf(session.identity)?.name ?? '',
    });
    session.speakAs(current);
    await listOperators(session);
  }
  for (const retired of others) {
    if (!retired.borrowed && entryOf(retired)) await deny(session, retired.publicKey);
  }
  await changeHost(deps.store, nodeId, () => ({ operator: current.publicKey, moving: undefined }));
}

/** Resolves once the reset is certain. If the reply is lost, a pairing handshake shows it: only an unpaired node answers one. */
export async function factoryReset(session: NodeSession): Promise<void> {
  const setupCode = await getSecret(session.deps.store, session.grant, setupCodeName(session.nodeId));
  const unproved = new LinkError(
    'Unsure',
    'The reply was lost, so it is not known whether the node was reset. It stays in the list',
  );
  for (let tries = 0; tries < MAX_SESSIONS; tries++) {
    try {
      return await session.request({ level: 3, verb: st.VERB.CLEAR, body: NO_BYTES }, nothing);
    } catch (error) {
      if (!isLinkError(error, 'Unsure')) throw tries > 0 && !isLinkError(error, 'Refused') ? unproved : error;
    }
    const proof =
      setupCode &&
      (await session
        .handshake(pairingPremise(session.nodeId, setupCode), session.identity)
        .catch(() => undefined));
    if (typeof proof === 'object') return;
  }
  throw unproved;
}
