import { NO_BYTES, concatBytes, equalBytes } from '../codecs/core/bytes.js';
import { attempt } from '../codecs/core/error.js';
import { printable } from '../codecs/core/text.js';
import { CodecError, nodeLink, st } from '../codecs/index.js';
import type { Route } from './carrier.js';
import { LinkError, isLinkError } from './errors.js';
import { exchange } from './exchange.js';
import { changeHost } from './hosts.js';
import type { Identity } from './identity.js';
import { type Premise, type SessionKeys, initiate } from './noise.js';
import { type Request, openReply, sealRequest, sessionIdOf, sessionPremise } from './sealing.js';
import type { Grant, NodeDeps } from './store.js';

const { OPEN_ERROR, REFUSAL } = nodeLink;

/** How often a session that the node has forgotten is replaced within one call. */
export const MAX_SESSIONS = 5;
const LAST_COUNTER = 0xffff_ffff;

const REFUSALS: Readonly<Record<number, string>> = {
  [REFUSAL.malformed]: 'The node did not understand the request',
  [REFUSAL.forbidden]: 'Your key’s level on this node does not allow that',
  [REFUSAL.unsupported]: 'The node cannot do that',
  [REFUSAL.badValue]: 'The node does not take that key or value',
  [REFUSAL.staleRevision]: 'The node’s settings have changed since they were read',
  [REFUSAL.trial]: 'A trial on the node stands in the way',
  [REFUSAL.storageFailed]: 'The node could not store the change',
  [REFUSAL.operators]: 'A node has at most 8 operators, and must keep one of level 3',
};

interface Established {
  keys: SessionKeys;
  identity: Identity;
}

/** Sealed requests to one node, one at a time. It lives for one action, under that node's lock. */
export class NodeSession {
  /** Where the node answered last. */
  route: Route | undefined;
  #established: Established | undefined;
  #identities: readonly Identity[];

  constructor(
    readonly deps: NodeDeps,
    readonly grant: Grant,
    readonly nodeId: string,
    /** Where it may be. Each request goes to all of them. */
    public routes: readonly Route[],
  ) {
    this.#identities = grant.identities;
  }

  /** The key that signs, once there has been a request. */
  get identity(): Identity {
    return this.#established?.identity ?? this.#identities[0]!;
  }

  /** From now on, signs with this key alone. */
  speakAs(identity: Identity): void {
    this.#identities = [identity];
    this.#established = undefined;
  }

  /** Sends a request once, in the sense that the node carries it out once at most. Throws `Unsure` if no reply comes. */
  async request<T>(request: Request, decode: (body: Uint8Array) => T): Promise<T> {
    if (request.level > this.grant.level) {
      throw new LinkError('NotAllowed', `This needs a confirmation at level ${request.level}`);
    }
    const { keys, identity } = (this.#established ??= (await this.#resume()) ?? (await this.#open()));
    const n = await this.#claimCounter(keys);
    const answer = await exchange(this.routes, sealRequest(keys, identity, n, request), (message) =>
      openReply(keys, n, message),
    );
    if (!('value' in answer)) {
      // The next session's first request ends this one on the node, so that this request cannot arrive after it.
      await this.endSession();
      throw new LinkError('Unsure', 'The node does not answer', answer.hint);
    }
    this.route = answer.route;
    this.routes = [answer.route];
    return readReply(answer.value, decode);
  }

  /** For a request that does no harm when carried out twice: if the node has forgotten the session, it is sent in a new one. */
  async retry<T>(request: Request, decode: (body: Uint8Array) => T): Promise<T> {
    for (let sessions = 1; ; sessions++) {
      try {
        return await this.request(request, decode);
      } catch (error) {
        if (isLinkError(error, 'Unsure') && error.reason !== undefined && sessions < MAX_SESSIONS) continue;
        // Whatever has gone wrong now, an earlier copy may have been carried out.
        throw sessions > 1 && isLinkError(error, 'NoAnswer', 'NotAdmitted', 'NotPaired')
          ? new LinkError('Unsure', error.message)
          : error;
      }
    }
  }

  /** Runs a handshake. Returns the node's payload and the session, or the code of an open error. Throws `NoAnswer`. */
  async handshake(
    premise: Premise,
    identity: Identity,
  ): Promise<(Established & { payload: Uint8Array }) | number> {
    const kind = 'psk' in premise ? 'pairing' : 'session';
    const initiation = initiate(premise, this.deps.random(nodeLink.KEY_BYTES), identity.publicKey);
    if (!initiation) return OPEN_ERROR.authenticationFailed;
    const answer = await exchange(this.routes, { kind, step: 1, noise: initiation.message }, (message) =>
      message.kind === kind && message.step === 2 ? initiation.finish(message.noise) : undefined,
    );
    if ('value' in answer) return { ...answer.value, identity };
    if (answer.hint === undefined) throw new LinkError('NoAnswer', 'The node does not answer');
    return answer.hint;
  }

  /** Stores a new session, and uses it from now on. */
  async adopt({ keys, identity }: Established): Promise<Established> {
    const box = this.grant.seal(this.#sessionName, concatBytes([keys.consoleKey, keys.nodeKey, keys.hash]));
    await this.deps.store.sessions.update(this.nodeId, () => ({
      id: sessionIdOf(keys).slice(),
      operator: identity.publicKey,
      box,
      n: 0,
    }));
    return (this.#established = { keys, identity });
  }

  async endSession(): Promise<void> {
    this.#established = undefined;
    await this.deps.store.sessions.update(this.nodeId, () => undefined);
  }

  get #sessionName(): string {
    return `session/${this.nodeId}`;
  }

  async #resume(): Promise<Established | undefined> {
    const stored = await this.deps.store.sessions.get(this.nodeId);
    // A key that is still to be proved needs a handshake.
    const unproved = (await this.deps.store.hosts.get(this.nodeId))?.newKey;
    if (!stored || unproved || stored.n >= LAST_COUNTER - 1000) return undefined;
    const identity = this.#identities.find(({ publicKey }) => equalBytes(publicKey, stored.operator));
    const plain = this.grant.open(this.#sessionName, stored.box);
    return (
      identity &&
      plain && {
        identity,
        keys: { consoleKey: plain.slice(0, 32), nodeKey: plain.slice(32, 64), hash: plain.slice(64) },
      }
    );
  }

  /** Tries each key that the node may have, with the identity that it is known to admit and then the others. */
  async #open(): Promise<Established> {
    const { store } = this.deps;
    const host = await store.hosts.get(this.nodeId);
    const isKnown = ({ publicKey }: Identity): number =>
      Number(host?.operator !== undefined && equalBytes(publicKey, host.operator));
    for (const key of [host?.newKey, host?.key].filter((candidate) => candidate !== undefined)) {
      for (const identity of this.#identities.toSorted((a, b) => isKnown(b) - isKnown(a))) {
        const result = await this.handshake(sessionPremise(this.nodeId, key), identity);
        if (result === OPEN_ERROR.notPaired) {
          throw new LinkError(
            'NotPaired',
            'The node says that it is not paired. If it was reset, pair it again',
          );
        }
        if (typeof result === 'number') continue;
        await changeHost(store, this.nodeId, ({ newKey }) => ({
          key,
          newKey: key === host?.newKey ? undefined : newKey,
          operator: identity.publicKey,
        }));
        return this.adopt(result);
      }
    }
    throw new LinkError(
      'NotAdmitted',
      'The node refuses this browser’s key. Either the key is not one of its operators, or the node has a new key of its own',
    );
  }

  /** The counter is on disk before it is used. The step is atomic, so not even two tabs without the lock could share one. */
  async #claimCounter(keys: SessionKeys): Promise<number> {
    const { n } = await this.deps.store.sessions.update(this.nodeId, (stored) => {
      if (stored && equalBytes(stored.id, sessionIdOf(keys))) return { ...stored, n: stored.n + 1 };
      throw new LinkError('NotAllowed', 'The stored session has gone. Try again');
    });
    return n;
  }
}

function readReply<T>(plain: Uint8Array, decode: (body: Uint8Array) => T): T {
  const body = plain.subarray(1);
  const result = attempt(() => {
    if (plain[0] === st.VERB.OK) return decode(body);
    if (plain[0] !== st.VERB.ERROR) throw new CodecError('link', 'Malformed', 'It is neither OK nor ERROR');
    const { code, text } = nodeLink.decodeRefusal(body);
    throw new LinkError(
      'Refused',
      `${REFUSALS[code] ?? `The node refused, with code ${code}`}${text && ` (it says "${printable(text)}")`}`,
      code,
    );
  });
  if (result instanceof CodecError) {
    throw new LinkError('BadReply', `The node’s reply is malformed. ${result.message}`);
  }
  return result;
}

/** The decoder for a reply that has no body. */
export function nothing(body: Uint8Array): void {
  new st.PayloadReader(body).finished(NO_BYTES);
}
