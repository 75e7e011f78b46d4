/** The node's side of the node link: open messages, handshakes and sessions. */
import { NO_BYTES, concatBytes, equalBytes } from '../codecs/core/bytes.js';
import { attempt } from '../codecs/core/error.js';
import { CodecError, nodeLink, st } from '../codecs/index.js';
import { type SessionKeys, publicKeyOf, respond } from '../nodes/noise.js';
import { openRequest, pairingPremise, sealReply, sessionIdOf, sessionPremise } from '../nodes/sealing.js';
import { NodeCore, Refusal, demand } from './node-core.js';
import { NodeHeart } from './node-heart.js';

const { OPEN_ERROR, REFUSAL, TAG_BYTES } = nodeLink;
const { VERB } = st;
const MAX_SESSIONS = 3;

interface Session {
  keys: SessionKeys;
  operator: Uint8Array;
  /** Until its operator has permitted itself. */
  pairing: boolean;
  ended: boolean;
  n: number;
  reply?: nodeLink.Message;
}

export class SimulatedNode extends NodeCore {
  readonly heart: NodeHeart = new NodeHeart(this);
  #pending: { session: Session; first: Uint8Array; second: nodeLink.Message } | undefined;
  /** The least recently used comes first. */
  #sessions: Session[] = [];

  get communeId(): number {
    return nodeLink.decodeInteger(this.value('commune.id')) ?? nodeLink.defaultCommuneId(this.design.nodeId);
  }

  /** As a debugger on the node would show them. */
  get sessionKeys(): SessionKeys[] {
    return this.#sessions.map(({ keys }) => keys);
  }

  reboot(): void {
    this.#pending = undefined;
    this.#sessions = [];
    this.dropTrial();
    this.heart.restart();
  }

  /** The answer to an ST frame, if any. */
  receive(bytes: Uint8Array, via: 'cable' | 'air' | 'to-all'): Uint8Array | undefined {
    const frame = attempt(() => st.decodeFrame(bytes));
    const answer = frame instanceof CodecError ? undefined : this.#answer(frame, via);
    return answer && nodeLink.encodeMessage(answer);
  }

  #answer(frame: st.Frame, via: 'cable' | 'air' | 'to-all'): nodeLink.Message | undefined {
    const message = attempt(() => nodeLink.decodeMessage(frame));
    if (message instanceof CodecError) {
      const isRequest =
        frame.verb === VERB.AUTH_START ||
        ((frame.verb === VERB.USER || frame.verb === VERB.SESSION) && frame.payload[0] === 1);
      return isRequest && via !== 'to-all'
        ? openError(OPEN_ERROR.malformed, new Uint8Array(TAG_BYTES))
        : undefined;
    }
    if (message.kind === 'ping') return { kind: 'pong' };
    if (message.kind === 'who') return this.#context(via === 'cable');
    if (via === 'to-all') return undefined;
    if (message.kind === 'request') return this.#request(message);
    return 'noise' in message && message.step === 1
      ? this.#handshake(message.kind, message.noise)
      : undefined;
  }

  get #paired(): boolean {
    return this.stored.operators.length > 0;
  }

  #context(onCable: boolean): nodeLink.Message {
    const { nodeId, model, firmware } = this.design;
    const setupCode = onCable && !this.#paired ? this.design.setupCode : NO_BYTES;
    return {
      kind: 'context',
      context: {
        nodeId,
        nodeKey: publicKeyOf(this.stored.privateKey),
        paired: this.#paired,
        model,
        firmware,
        setupCode,
      },
    };
  }

  #handshake(kind: 'pairing' | 'session', first: Uint8Array): nodeLink.Message {
    const pairing = kind === 'pairing';
    if (pairing === this.#paired) {
      return openError(pairing ? OPEN_ERROR.alreadyPaired : OPEN_ERROR.notPaired, first);
    }
    if (this.#pending && equalBytes(this.#pending.first, first)) return this.#pending.second;

    const { nodeId, setupCode } = this.design;
    const { privateKey } = this.stored;
    const ownKey = publicKeyOf(privateKey);
    const heard = respond(
      pairing ? pairingPremise(nodeId, setupCode) : sessionPremise(nodeId, ownKey),
      privateKey,
      first,
    );
    const admitted = heard && (pairing || this.operator(heard.payload));
    const answered = admitted && heard.answer(this.random(nodeLink.KEY_BYTES), pairing ? ownKey : NO_BYTES);
    if (!answered) return openError(OPEN_ERROR.authenticationFailed, first);
    const session: Session = { keys: answered.keys, operator: heard.payload, pairing, ended: false, n: 0 };
    this.#pending = { session, first, second: { kind, step: 2, noise: answered.message } };
    return this.#pending.second;
  }

  #request(request: nodeLink.SealedRequest): nodeLink.Message | undefined {
    const { block, n } = request;
    const session = [...this.#sessions, this.#pending?.session].find(
      (known) => known && equalBytes(sessionIdOf(known.keys), block.sessionId),
    );
    if (!session || (session.ended && n !== session.n)) {
      return openError(OPEN_ERROR.unknownSession, block.sessionId, n);
    }
    if (n === 0 || n < session.n) return undefined;
    const body = openRequest(session.keys, session.operator, request);
    if (!body) return openError(OPEN_ERROR.authenticationFailed, block.sessionId, n);
    if (n === session.n) return session.reply;

    this.#establish(session);
    session.n = n;
    return (session.reply = sealReply(session.keys, n, this.#plainReply(session, request, body)));
  }

  #establish(session: Session): void {
    if (session === this.#pending?.session) {
      this.#pending = undefined;
      for (const older of this.#sessions) older.ended ||= equalBytes(older.operator, session.operator);
    }
    const others = this.#sessions.filter((other) => other !== session);
    if (others.length >= MAX_SESSIONS) {
      others.splice(
        Math.max(
          0,
          others.findIndex(({ ended }) => ended),
        ),
        1,
      );
    }
    this.#sessions = [...others, session];
  }

  #plainReply(
    session: Session,
    { verb, block: { level } }: nodeLink.SealedRequest,
    body: Uint8Array,
  ): Uint8Array {
    try {
      const { operator, pairing } = session;
      const permitsItself =
        verb === VERB.PERMIT &&
        equalBytes(body.subarray(0, nodeLink.KEY_BYTES + 1), Uint8Array.of(...operator, 3));
      demand(
        pairing ? permitsItself : level <= (this.operator(operator)?.level ?? 0),
        REFUSAL.forbidden,
        'forbidden',
      );
      const result = this.carryOut({ publicKey: operator, level }, verb, body);
      session.pairing = false;
      session.ended = verb === VERB.END_STREAM;
      this.#endSessionsOfStrangers();
      return concatBytes([Uint8Array.of(VERB.OK), result]);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof CodecError)) throw error;
      const refusal = error instanceof Refusal ? error : new Refusal(REFUSAL.malformed, 'malformed');
      return concatBytes([Uint8Array.of(VERB.ERROR), nodeLink.encodeRefusal(refusal.code, refusal.message)]);
    }
  }

  /** After a pairing, a DENY or a CLEAR. */
  #endSessionsOfStrangers(): void {
    const isStranger = ({ pairing, operator }: Session): boolean => pairing || !this.operator(operator);
    for (const session of this.#sessions) session.ended ||= isStranger(session);
    if (this.#pending && isStranger(this.#pending.session)) this.#pending = undefined;
  }
}

function openError(code: number, subject: Uint8Array, n = 0): nodeLink.Message {
  return { kind: 'error', code, tag: subject.slice(0, TAG_BYTES), n };
}
