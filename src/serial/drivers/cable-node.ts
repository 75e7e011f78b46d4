import { NO_BYTES } from '../../lib/codecs/core/bytes.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { CodecError, nodeLink, st } from '../../lib/codecs/index.js';
import { type Closure, Connection } from '../connection.js';
import type { Line } from '../line.js';
import { type Driver, type DriverHost, reportDamage } from './driver.js';

/** What a node sends. Boot text may start with a line break, which is a verb too, but none of these. */
const NODE_VERBS: readonly number[] = (
  ['OK', 'ALERT', 'CONTEXT', 'AUTH_END', 'ERROR', 'SESSION', 'USER'] as const
).map((name) => st.VERB[name]);

/** A node that speaks the node link on a serial port. */
export class CableNode implements Driver {
  /** What the node last said of itself, less its setup code. */
  context: nodeLink.Context;
  readonly #connection: Connection;

  constructor(
    line: Line,
    context: nodeLink.Context,
    private readonly host: DriverHost,
  ) {
    this.context = { ...context, setupCode: NO_BYTES };
    this.#connection = new Connection(line, {
      framing: nodeLink.cable,
      onFrame: (frame) => this.#receive(frame),
      onDamage: (error) => reportDamage(host, error),
    });
  }

  get closed(): Promise<Closure> {
    return this.#connection.closed;
  }

  async send(frames: readonly Uint8Array[]): Promise<void> {
    for (const bytes of frames) {
      this.host.onFrame({ bytes, timeMs: this.host.nowMs(), direction: 'out' });
      await this.#connection.send(bytes);
    }
  }

  close(): Promise<Closure> {
    return this.#connection.close();
  }

  #receive(bytes: Uint8Array): void {
    if (!NODE_VERBS.includes(bytes[0]!) || attempt(() => st.decodeFrame(bytes)) instanceof CodecError) {
      return reportDamage(
        this.host,
        new CodecError('st', 'Noise', 'The node sent bytes that are no message', 0, bytes.subarray(0, -1)),
      );
    }
    const message = nodeLink.messageIn(bytes);
    if (message?.kind === 'context') this.context = { ...message.context, setupCode: NO_BYTES };
    this.host.onFrame({ bytes, timeMs: this.host.nowMs(), direction: 'in' });
  }
}
