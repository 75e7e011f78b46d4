import { fitText } from '../codecs/core/text.js';
import { nodeLink, st } from '../codecs/index.js';
import { type NodeSession, MAX_SESSIONS, nothing } from './node-session.js';
import { LinkError, isLinkError, unsure } from './errors.js';
import { addHosts, changeHost } from './hosts.js';
import { type Request, pairingPremise } from './sealing.js';
import { putSecret, setupCodeName } from './store.js';

export interface Pairing {
  setupCode: Uint8Array;
  model: string;
  /** How the node lists this operator. */
  operatorName: string;
}

/**
 * Makes the current identity the node's first operator. The node's key is stored before the node is told, so wherever
 * this stops, the node is either still unpaired or can be reached.
 */
export async function pair(session: NodeSession, { setupCode, model, operatorName }: Pairing): Promise<void> {
  const { deps, grant, nodeId } = session;
  const { store } = deps;
  const [identity] = grant.identities;
  const name = fitText(operatorName, nodeLink.MAX_OPERATOR_NAME_BYTES);
  const permit: Request = {
    level: 3,
    verb: st.VERB.PERMIT,
    body: nodeLink.encodeOperator({ publicKey: identity.publicKey, level: 3, name }),
  };
  session.speakAs(identity);

  for (let tries = 1; ; tries++) {
    const result = await session
      .handshake(pairingPremise(nodeId, setupCode), identity)
      .catch((error: unknown) => {
        throw tries > 1 ? mayBePaired(error) : error;
      });
    if (typeof result !== 'number') {
      const addresses = session.routes.map(({ address }) => address);
      await addHosts(store, [{ nodeId, name: '', model, addresses, operator: identity.publicKey }]);
      await changeHost(store, nodeId, (host) => ({
        newKey: result.payload,
        operator: identity.publicKey,
        addresses: [...new Set([...addresses, ...host.addresses])],
      }));
      await putSecret(store, grant, setupCodeName(nodeId), setupCode);
      await session.adopt(result);
    } else if (result !== nodeLink.OPEN_ERROR.alreadyPaired) {
      throw new LinkError(
        'WrongCode',
        'The node does not take this setup code. Is it the code of another node?',
      );
    } else if (!(await store.hosts.get(nodeId))?.newKey) {
      throw alreadyPaired();
    }

    // If the node is paired already, an earlier try may have done that. A session to its new key then shows it.
    try {
      await session.request(permit, nothing);
      await changeHost(store, nodeId, ({ key, newKey }) => ({
        key: newKey ?? key,
        newKey: undefined,
        operator: identity.publicKey,
      }));
      return;
    } catch (error) {
      if (isLinkError(error, 'NotAdmitted')) throw alreadyPaired();
      if (isLinkError(error, 'Refused')) throw error;
      if (!isLinkError(error, 'Unsure', 'NotPaired') || tries === MAX_SESSIONS) throw mayBePaired(error);
    }
  }
}

function mayBePaired(cause: unknown): LinkError {
  return unsure(cause, 'whether the pairing ended. Read the node to find out');
}

function alreadyPaired(): LinkError {
  return new LinkError(
    'AlreadyPaired',
    'The node says that it is paired already. Have one of its operators admit your key, or reset it with its button',
  );
}
