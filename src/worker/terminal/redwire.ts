import { attempt } from '../../lib/codecs/core/error.js';
import { count, decodeText, encodeText } from '../../lib/codecs/core/text.js';
import { CodecError, redwire } from '../../lib/codecs/index.js';
import { type Wording, asText, payloadAsText } from './as-text.js';
import { Dialogue, type Format } from './dialogue.js';
import { type Reply, ReplyJoiner } from './redwire-replies.js';
import { QUOTING_KINDS, TokenMask, memberOf, spellingsIn } from './redwire-token.js';

const { FLAG, KIND } = redwire;

export interface RedwireState {
  /** `hello` and `auth` wait for the server's answer to that step. */
  phase: 'idle' | 'hello' | 'auth' | 'ready' | 'refused' | 'ended';
  /** Requests with no whole reply yet. */
  unanswered: number;
  /** Of replies that have not ended. */
  heldFrames: number;
}

const MOST_REMEMBERED_REQUESTS = 4096;
const MASK = encodeText('********');
const FAILURES: readonly number[] = [KIND.Error, KIND.AuthFail, KIND.StreamError];

/** A RedWire client. Frames can be sent with no handshake too, since the server's session outlasts a fresh start here. */
export class RedwireDialogue extends Dialogue<RedwireState> {
  #phase: RedwireState['phase'] = 'idle';
  /** For the handshake under way. */
  #token: string | undefined;
  /** Of the latest secret that was sent, which a server may repeat at any time. */
  #spellings: string[] = [];
  #mask!: TokenMask;
  /** Never starts anew, so that a late reply is not taken for that of a later request. */
  #lastId = 0n;
  /** Their entries, by correlation id. They stay once answered, since a stream answers many times. */
  readonly #requests = new Map<bigint, number>();
  readonly #unanswered = new Set<bigint>();
  readonly #joiner = new ReplyJoiner();

  get state(): RedwireState {
    return { phase: this.#phase, unanswered: this.#unanswered.size, heldFrames: this.#joiner.heldFrames };
  }

  formatFor(): Format {
    this.#mask = new TokenMask(() => this.#spellings);
    let zstd: 'absent' | 'loading' | CodecError = 'absent';
    // Neither the capture nor `hear` can wait, so the first compressed frame stays in the stream until zstd is there.
    const isReady = (frame: Uint8Array): boolean => {
      if (!redwire.needsZstd(frame)) return true;
      if (zstd === 'loading') return false;
      if (zstd !== 'absent') throw zstd;
      zstd = 'loading';
      const { channel } = this;
      void redwire
        .loadZstd('inflate')
        .catch((error: CodecError) => (zstd = error))
        .then(() => channel.readOn());
      return false;
    };
    return {
      protocol: 'redwire',
      framing: { encode: (frame) => frame, decoder: () => new redwire.FrameSplitter(isReady) },
    };
  }

  /** Anonymous, unless there is a token. */
  async shakeHands(token?: string): Promise<void> {
    this.channel.say({ kind: 'out', label: 'Preface', ...asText(redwire.PREFACE) });
    [this.#phase, this.#token] = ['hello', token];
    const hello = { versions: [1], auth_methods: [this.#method], features: 0, client_name: 'framedeck' };
    await this.#send(this.#next(KIND.Hello, JSON.stringify(hello)), true, redwire.PREFACE);
  }

  ask(kind: number, text = ''): Promise<void> {
    return this.#send(this.#next(kind, text), true);
  }

  /** Under the next correlation id, in place of its own. */
  request(frame: redwire.Frame): Promise<void> {
    return this.#send({ ...frame, correlationId: ++this.#lastId }, true);
  }

  /** As it is: no reply is waited for. */
  send(frame: redwire.Frame): Promise<void> {
    return this.#send(frame, false);
  }

  hear(bytes: Uint8Array): void {
    for (const reply of this.#joiner.push(redwire.decodeFrame(bytes))) {
      this.#tell(reply);
      if (!reply.cut) this.#follow(reply);
    }
    this.channel.onChange();
  }

  override maskStream(bytes: Uint8Array): Uint8Array {
    return this.#mask.apply(bytes);
  }

  override mask(bytes: Uint8Array): Uint8Array {
    const header = attempt(() => redwire.decodeHeader(bytes));
    if (header instanceof CodecError || !this.#mayHoldSecret(header.kind)) return bytes;
    const frame = attempt(() => redwire.decodeFrame(bytes));
    if (frame instanceof CodecError) return bytes;
    const payload = this.#masked(frame.kind, frame.payload);
    if (payload === frame.payload) return bytes;
    const flags = frame.flags & ~FLAG.COMPRESSED;
    return redwire.encodeFrame({ ...frame, flags, payload: payload.subarray(0, redwire.MAX_PAYLOAD_BYTES) });
  }

  protected reset(): void {
    for (const reply of this.#joiner.flush('Its last frame never came')) this.#tell(reply);
    if (this.#unanswered.size > 0) {
      this.channel.say({ kind: 'note', text: `${count(this.#unanswered.size, 'request')} got no reply` });
    }
    this.#unanswered.clear();
    this.#requests.clear();
    this.#settle('idle');
  }

  get #method(): string {
    return this.#token === undefined ? 'anonymous' : 'bearer';
  }

  #next(kind: number, text: string): redwire.Frame {
    return redwire.FrameBuilder.request(++this.#lastId).kind(kind).payload(encodeText(text)).build();
  }

  async #send(frame: redwire.Frame, isRequest: boolean, prefix?: Uint8Array): Promise<void> {
    if (frame.flags & FLAG.COMPRESSED) await redwire.loadZstd();
    const { channel } = this;
    const bytes = redwire.encodeFrame(frame);
    const { kind, correlationId: id } = frame;
    if (kind === KIND.AuthResponse && frame.payload.length > 0) this.#spellings = spellingsIn(frame.payload);
    const remark = !isRequest && (id === 0n ? 'unsolicited' : `reply to id ${id}`);
    const entry = channel.say({
      kind: 'out',
      label: redwire.KIND_NAMES[kind],
      ...this.#words(frame, remark),
    });
    if (isRequest) {
      this.#requests.set(id, entry);
      this.#unanswered.add(id);
      const [oldest] = this.#requests.keys();
      if (this.#requests.size > MOST_REMEMBERED_REQUESTS) {
        this.#requests.delete(oldest!);
        this.#unanswered.delete(oldest!);
      }
    }
    await channel.send(bytes, this.mask(bytes), prefix);
  }

  #tell(reply: Reply): void {
    const { kind, correlationId: id, frames, cut } = reply;
    // A server's Ping has an id of the server's choosing.
    const replyTo = kind === KIND.Ping ? undefined : this.#requests.get(id);
    if (replyTo !== undefined) this.#unanswered.delete(id);
    const origin = id === 0n ? 'unsolicited' : replyTo === undefined && `id ${id}, which answers no request`;
    const words = this.#words(reply, origin, frames > 1 && count(frames, 'frame'), cut);
    const bad = FAILURES.includes(kind) || cut !== undefined;
    this.channel.say({ kind: 'in', label: redwire.KIND_NAMES[kind], ...words, replyTo, bad });
  }

  #follow({ kind, payload }: Reply): void {
    const isShaking = this.#phase === 'hello' || this.#phase === 'auth';
    if (kind === KIND.Bye) this.#settle('ended');
    else if (kind === KIND.AuthFail || (kind === KIND.Error && isShaking)) this.#settle('refused');
    else if (kind === KIND.AuthOk && this.#phase === 'auth') this.#settle('ready');
    else if (kind === KIND.AuthRequest && isShaking) {
      this.#giveUp('The server sets a challenge, which only SCRAM can answer');
    } else if (kind === KIND.HelloAck && this.#phase === 'hello') this.#authenticate(payload);
  }

  /** The token goes only to a server that has asked for it. */
  #authenticate(helloAck: Uint8Array): void {
    if (memberOf(helloAck, 'auth') !== this.#method) {
      return this.#giveUp(`The server did not choose the method ${this.#method}`);
    }
    this.#phase = 'auth';
    const token = this.#token;
    // A write that fails ends the line, which says why.
    this.ask(KIND.AuthResponse, token === undefined ? '' : JSON.stringify({ token })).catch(() => {});
  }

  #giveUp(text: string): void {
    this.channel.say({ kind: 'note', label: 'Handshake', text, bad: true });
    this.#settle('refused');
  }

  #settle(phase: RedwireState['phase']): void {
    [this.#phase, this.#token] = [phase, undefined];
  }

  #words(
    { kind, flags, streamId, payload }: redwire.Frame,
    ...more: (string | false | undefined)[]
  ): Wording {
    const remarks = [
      streamId > 0 && `stream ${streamId}`,
      flags & FLAG.COMPRESSED && `${count(payload.length, 'byte')}, compressed`,
      flags & FLAG.MORE_FRAMES && 'more follow',
      ...more,
    ].filter(Boolean);
    return payloadAsText(this.#masked(kind, payload), remarks.length > 0 ? `(${remarks.join('; ')})` : '');
  }

  #mayHoldSecret(kind: number): boolean {
    return kind === KIND.AuthResponse || (this.#spellings.length > 0 && QUOTING_KINDS.includes(kind));
  }

  /** The same array if it holds no secret. The stream's mask cannot see what was compressed. */
  #masked(kind: number, payload: Uint8Array): Uint8Array {
    if (!this.#mayHoldSecret(kind) || payload.length === 0) return payload;
    if (kind === KIND.AuthResponse) return MASK;
    const text = decodeText(payload);
    const masked = this.#spellings.reduce(
      (rest, token) => rest.replaceAll(token, '*'.repeat(token.length)),
      text,
    );
    return masked === text ? payload : encodeText(masked);
  }
}
