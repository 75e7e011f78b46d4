import { commune, framing } from '../../lib/codecs/index.js';
import { type Closure, Connection, type ConnectionOptions } from '../connection.js';
import type { Line } from '../line.js';
import { TaskQueue, sleep } from '../timing.js';
import { type Driver, type DriverHost, reportDamage } from './driver.js';
import { GatewayTuner, type TunerOptions, statusIn } from './gateway-tuner.js';

export type GatewayFraming = 'cobs' | 'slip' | 'fixed' | 'hex';

export const GATEWAY_BAUD_RATE = 115_200;

export const GATEWAY_FRAMINGS: Readonly<
  Record<GatewayFraming, Omit<ConnectionOptions, 'onFrame' | 'onDamage'>>
> = {
  cobs: { framing: framing.cobs, recognise: commune.isLikelyFrame },
  slip: { framing: framing.slip, recognise: commune.isLikelyFrame },
  // A USB bridge may hold bytes back for 16 ms in the middle of a frame.
  fixed: { framing: framing.fixedLength(commune.FRAME_SIZE_BYTES), pauseMs: 50 },
  hex: { framing: framing.hexLines, recognise: commune.isLikelyFrame },
};

/** An Arduino's serial buffer holds less than two frames, and an nRF24 receiver's three. */
const FRAME_GAP_MS = 4;

/** A microcontroller that passes commune frames between its radio and the serial port. */
export class Gateway implements Driver {
  readonly tuner: GatewayTuner;
  readonly #connection: Connection;
  readonly #queue = new TaskQueue();
  #flushed = false;

  constructor(
    line: Line,
    readonly framingName: GatewayFraming,
    private readonly host: DriverHost,
    options: TunerOptions,
  ) {
    this.tuner = new GatewayTuner((task) => this.#inTurn(task), host, options);
    this.#connection = new Connection(line, {
      ...GATEWAY_FRAMINGS[framingName],
      onFrame: (bytes) => this.#receive(bytes),
      onDamage: (error) => reportDamage(host, error),
    });
  }

  get closed(): Promise<Closure> {
    return this.#connection.closed;
  }

  /** Sends a message's frames with none of another between them. Nothing tells whether they arrive. */
  async send(frames: readonly Uint8Array[]): Promise<void> {
    for (const frame of frames) commune.decodeFrame(frame);
    await this.#inTurn(async (send) => {
      for (const bytes of frames) {
        await send(bytes);
        this.host.onFrame({ bytes, timeMs: this.host.nowMs(), direction: 'out' });
        await sleep(FRAME_GAP_MS);
      }
    });
  }

  close(): Promise<Closure> {
    return this.#connection.close();
  }

  #receive(bytes: Uint8Array): void {
    const mayBeControl = this.framingName === 'cobs' && bytes.length !== commune.FRAME_SIZE_BYTES;
    const status = mayBeControl && statusIn(bytes);
    if (status) this.tuner.hear(status);
    else this.host.onFrame({ bytes, timeMs: this.host.nowMs(), direction: 'in' });
  }

  #inTurn<T>(task: (send: (packet: Uint8Array) => Promise<void>) => Promise<T>): Promise<T> {
    return this.#queue.run(() =>
      task(async (packet) => {
        // The gateway may still hold the bytes that asked whether it is a radio.
        if (!this.#flushed) await this.#connection.flush();
        this.#flushed = true;
        await this.#connection.send(packet);
      }),
    );
  }
}
