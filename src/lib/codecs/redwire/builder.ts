import { NO_BYTES } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { type Frame, checkFlags, checkKind, checkPayload } from './frame.js';
import { FLAG } from './kinds.js';

/** A payload is compressed only if it is longer than this. */
export const COMPRESSION_THRESHOLD_BYTES = 32;

/** Makes only frames that a peer would accept. */
export class FrameBuilder {
  #kind: number | undefined;
  #payload = NO_BYTES;
  #streamId = 0;
  #flags = 0;
  #moreFrames = false;
  #compress = false;

  private constructor(private readonly correlationId: bigint) {}

  static request(correlationId: bigint): FrameBuilder {
    return new FrameBuilder(correlationId);
  }

  static replyTo(correlationId: bigint): FrameBuilder {
    return new FrameBuilder(correlationId);
  }

  static unsolicited(): FrameBuilder {
    return new FrameBuilder(0n);
  }

  kind(kind: number): this {
    this.#kind = kind;
    return this;
  }

  payload(payload: Uint8Array): this {
    this.#payload = payload;
    return this;
  }

  streamId(streamId: number): this {
    this.#streamId = streamId;
    return this;
  }

  /** As upstream, raw flags are checked against the kind, and then overwritten by the two switches. */
  flags(flags: number): this {
    this.#flags = flags;
    return this;
  }

  moreFrames(on = true): this {
    this.#moreFrames = on;
    return this;
  }

  compress(on = true): this {
    this.#compress = on;
    return this;
  }

  build(): Frame {
    const kind = this.#kind;
    if (kind === undefined) throw new CodecError('redwire', 'KindMissing', 'The frame needs a kind');
    checkKind(kind);
    const payload = checkPayload(this.#payload);
    checkFlags(kind, this.#flags);
    const isCompressed = this.#compress && payload.length > COMPRESSION_THRESHOLD_BYTES;
    const flags = (isCompressed ? FLAG.COMPRESSED : 0) | (this.#moreFrames ? FLAG.MORE_FRAMES : 0);
    checkFlags(kind, flags);
    return { kind, flags, streamId: this.#streamId, correlationId: this.correlationId, payload };
  }
}
