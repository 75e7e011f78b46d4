import { NO_BYTES } from '../lib/codecs/core/bytes.js';
import { type CodecError, type StreamDecoder, drain, type framing } from '../lib/codecs/index.js';
import type { DeviceError } from './errors.js';
import type { Ending, Line } from './line.js';

export interface Closure extends Ending {
  /** The start of a frame that never ended. Empty after a clean close. */
  leftover: Uint8Array;
}

export interface ConnectionOptions extends framing.DecoderOptions {
  framing: framing.Framing;
  /** A silence this long ends a frame. It realigns a framing that has no delimiter. */
  pauseMs?: number;
  onFrame: (frame: Uint8Array) => void;
  /** Something was lost, and the connection goes on. */
  onDamage: (error: CodecError | DeviceError) => void;
}

/** Whole frames in both directions over an open Line. */
export class Connection {
  /** Resolves once the port can be opened again, whichever side ended the connection. */
  readonly closed: Promise<Closure>;
  readonly #decoder: StreamDecoder<Uint8Array>;
  #pauseTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly line: Pick<Line, 'ended' | 'listen' | 'write' | 'close'>,
    private readonly options: ConnectionOptions,
  ) {
    this.#decoder = options.framing.decoder(options);
    this.closed = line.ended.then((ending) => ({ ...ending, leftover: this.#takeLeftover() }));
    line.listen({ data: (bytes) => this.#receive(bytes), fault: options.onDamage });
  }

  /** One write per frame, so that frames never mingle and none is sent with a gap in it. */
  async send(frame: Uint8Array): Promise<void> {
    await this.line.write(this.options.framing.encode(frame));
  }

  /** Makes the far end drop whatever it has of a frame. */
  async flush(): Promise<void> {
    const { delimiter } = this.options.framing;
    if (delimiter !== undefined) await this.line.write(Uint8Array.of(delimiter));
  }

  close(ending?: Ending): Promise<Closure> {
    void this.line.close(ending);
    return this.closed;
  }

  #receive(bytes: Uint8Array): void {
    this.#decoder.feed(bytes);
    this.#drain();
    clearTimeout(this.#pauseTimer);
    const { pauseMs } = this.options;
    if (pauseMs === undefined || this.#decoder.pending === 0) return;
    // In two steps: if this thread was busy, the first fires at once, before the bytes that have been waiting.
    this.#pauseTimer = setTimeout(() => {
      this.#pauseTimer = setTimeout(() => {
        this.#decoder.end();
        this.#drain();
      }, pauseMs / 2);
    }, pauseMs / 2);
  }

  #drain(): void {
    drain(this.#decoder, this.options.onFrame, this.options.onDamage);
  }

  #takeLeftover(): Uint8Array {
    clearTimeout(this.#pauseTimer);
    let leftover = NO_BYTES;
    this.#decoder.end();
    drain(this.#decoder, this.options.onFrame, (error) => (leftover = error.bytes ?? NO_BYTES));
    return leftover;
  }
}
