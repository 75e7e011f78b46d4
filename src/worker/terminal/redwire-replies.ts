import { concatBytes } from '../../lib/codecs/core/bytes.js';
import { count } from '../../lib/codecs/core/text.js';
import { redwire } from '../../lib/codecs/index.js';

/** One or more frames of a kind. `flags` has those of any of them. */
export interface Reply extends redwire.Frame {
  frames: number;
  /** Why it ends before its last frame. */
  cut?: string;
}

const MOST_OPEN = 64;
/** These two count for all open replies together. */
const MOST_BYTES = redwire.MAX_PAYLOAD_BYTES;
const MOST_FRAMES = 65_536;

/** Joins the frames of replies, which may be interleaved. At a limit, what is held is handed over as it is. */
export class ReplyJoiner {
  readonly #open = new Map<string, redwire.Frame[]>();
  #bytes = 0;
  #frames = 0;

  get heldFrames(): number {
    return this.#frames;
  }

  push(frame: redwire.Frame): Reply[] {
    const key = `${frame.correlationId} ${frame.streamId}`;
    const isLast = !(frame.flags & redwire.FLAG.MORE_FRAMES);
    // A Ping is no reply, even if its id happens to be that of one.
    if (frame.kind === redwire.KIND.Ping || (isLast && !this.#open.has(key))) {
      return [{ ...frame, frames: 1 }];
    }
    const limit = this.#limitPassedBy(frame, key);
    const replies = limit ? this.flush(`Not joined any further: the limit is ${limit}`) : [];
    // Payloads of two kinds, such as rows and the error that ends them, make no sense as one.
    if ((this.#open.get(key)?.[0]!.kind ?? frame.kind) !== frame.kind) replies.push(this.#close(key));
    if (!this.#open.has(key)) this.#open.set(key, []);
    // A copy, because a view would keep the decoder's whole buffer.
    this.#open.get(key)!.push({ ...frame, payload: frame.payload.slice() });
    this.#bytes += frame.payload.length;
    this.#frames++;
    if (isLast) replies.push(this.#close(key));
    return replies;
  }

  flush(cut: string): Reply[] {
    return [...this.#open.keys()].map((key) => ({ ...this.#close(key), cut }));
  }

  #limitPassedBy({ payload }: redwire.Frame, key: string): string | false {
    if (this.#bytes + payload.length > MOST_BYTES) return count(MOST_BYTES, 'byte');
    if (this.#frames === MOST_FRAMES) return count(MOST_FRAMES, 'frame');
    return this.#open.size === MOST_OPEN && !this.#open.has(key) && `${MOST_OPEN} replies at once`;
  }

  #close(key: string): Reply {
    const parts = this.#open.get(key)!;
    const payload = concatBytes(parts.map((part) => part.payload));
    this.#open.delete(key);
    this.#bytes -= payload.length;
    this.#frames -= parts.length;
    const flags = parts.reduce((all, part) => all | part.flags, 0) & ~redwire.FLAG.MORE_FRAMES;
    return { ...parts[0]!, flags, payload, frames: parts.length };
  }
}
