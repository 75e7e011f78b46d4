import { count } from '../lib/codecs/core/text.js';
import { DeviceError, messageOf } from './errors.js';
import type { Outflow } from './outflow.js';
import type { Port } from './ports/port.js';
import { TaskQueue, sleep, withDeadline } from './timing.js';

/** Beyond the time that the line needs for what was written before. */
const WRITE_DEADLINE_MS = 5000;
const PIECE_BYTES = 1024;
/** Closing discards what is buffered, so it first waits for the line: a little longer for USB, and at most this long. */
const LINGER = { mostMs: 5000, usbMs: 100 } as const;

function notConnected(): DeviceError {
  return new DeviceError('Closed', 'The device is not connected');
}

/** The sending half of a Line: writes in order and with deadlines, and a count of what may not have left. */
export class LineWriter {
  readonly #port: Port;
  readonly #writes = new TaskQueue();
  readonly #longWrites = new TaskQueue();
  readonly #outflow: Outflow;
  readonly #released = new AbortController();
  /** Of the writes that are under way, what has not been handed to the port yet. */
  #waitingBytes = 0;
  /** Set while the port has taken nothing since a write missed its deadline: what was then given up unwritten. */
  #stuck: { abandonedBytes: number } | undefined;
  #longFailure: Error | undefined;
  #writer: WritableStreamDefaultWriter<Uint8Array> | undefined;
  #finishing = false;

  constructor(port: Port, outflow: Outflow) {
    this.#port = port;
    this.#outflow = outflow;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#account(bytes.length, (onTaken) => this.#writeInTime(bytes, onTaken));
  }

  async writeInPieces(bytes: Uint8Array): Promise<void> {
    const failedBefore = this.#longFailure;
    await this.#account(bytes.length, (onTaken) =>
      this.#longWrites.run(async () => {
        if (this.#longFailure !== failedBefore) throw this.#longFailure!;
        try {
          for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
            await this.#writeInTime(bytes.subarray(at, at + PIECE_BYTES), onTaken);
          }
        } catch (error) {
          throw (this.#longFailure = error as Error);
        }
      }),
    );
  }

  /** The device has sent something. */
  heard(): void {
    if (!this.#stuck) this.#outflow.heard();
  }

  /** Takes no more writes, and gives those that are under way a few seconds to leave. */
  async finish(): Promise<void> {
    this.#finishing = true;
    if (this.#stuck) return;
    const { signal } = this.#released;
    const left = async (): Promise<void> => {
      await this.#longWrites.run(() => this.#writes.run(() => Promise.resolve()));
      const { busyMs } = this.#outflow;
      if (busyMs >= 1) await sleep(busyMs + LINGER.usbMs, signal);
    };
    await Promise.race([left(), sleep(LINGER.mostMs, signal)]);
  }

  /** Discards what is left, and unlocks the stream. Resolves with how many bytes to tell the user of. */
  async release(): Promise<number> {
    this.#finishing = true;
    this.#released.abort();
    const unsentBytes =
      this.#waitingBytes > 0 || this.#stuck || this.#outflow.inDoubt ? this.#unsentBytes : 0;
    this.#writer?.abort().catch(() => {});
    await this.#writes.run(() => Promise.resolve());
    return unsentBytes;
  }

  get #unsentBytes(): number {
    return this.#outflow.unansweredBytes + this.#waitingBytes + (this.#stuck?.abandonedBytes ?? 0);
  }

  /** Counts `length` bytes as waiting, until `send` reports them as taken by the port or gives up. */
  async #account(length: number, send: (onTaken: (bytes: number) => void) => Promise<void>): Promise<void> {
    if (this.#finishing) throw notConnected();
    let rest = length;
    this.#waitingBytes += rest;
    try {
      await send((bytes) => {
        rest -= bytes;
        this.#waitingBytes -= bytes;
      });
    } finally {
      this.#waitingBytes -= rest;
      if (this.#stuck) this.#stuck.abandonedBytes += rest;
    }
  }

  #writeInTime(bytes: Uint8Array, onTaken: (bytes: number) => void): Promise<void> {
    let late = false;
    const stuck = (): Error => {
      late = true;
      this.#stuck ??= { abandonedBytes: 0 };
      const message = `The device does not take what is sent to it: up to ${count(this.#unsentBytes, 'byte')} may not have left`;
      return new DeviceError('CannotWrite', message, {
        advice: 'If hardware flow control is on, try it off.',
      });
    };
    // What has been reported as failed must not go out later.
    return withDeadline(
      this.#writes.run(() => (late ? Promise.resolve() : this.#write(bytes, onTaken))),
      this.#outflow.busyMs + WRITE_DEADLINE_MS,
      stuck,
    );
  }

  async #write(bytes: Uint8Array, onTaken: (bytes: number) => void): Promise<void> {
    if (this.#released.signal.aborted || !this.#port.writable) throw notConnected();
    const writer = (this.#writer = this.#port.writable.getWriter());
    // Before the write, since its answer may be heard before it resolves.
    this.#outflow.wrote(bytes.length);
    onTaken(bytes.length);
    try {
      await writer.write(bytes);
      this.#stuck = undefined;
    } catch (cause) {
      if (this.#finishing) throw notConnected();
      throw new DeviceError('CannotWrite', `Writing to the device failed: ${messageOf(cause)}`, { cause });
    } finally {
      this.#writer = undefined;
      writer.releaseLock();
    }
  }
}
