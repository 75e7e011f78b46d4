import { concatBytes } from '../lib/codecs/core/bytes.js';
import { DeviceError, messageOf } from './errors.js';
import type { Port, PortOptions, Signals } from './ports/port.js';
import { TaskQueue, withDeadline } from './timing.js';

/** `closed` by this side, `lost` by an unplug, or `failed` for the reason in `error`. */
export interface Ending {
  cause: 'closed' | 'lost' | 'failed';
  error?: DeviceError;
}

export interface LineReceiver {
  data(bytes: Uint8Array): void;
  /** Bytes were lost or garbled, and reading goes on. */
  fault(error: DeviceError): void;
}

/** Web Serial's default of 255 bytes overruns at once. This holds seconds of the fastest line. */
const BUFFER_BYTES = 1 << 20;
const MAX_FAULTS_IN_A_ROW = 50;
const WRITE_DEADLINE_MS = 5000;

const FAULTS: Readonly<Record<string, string>> = {
  BufferOverrunError: 'The serial buffer overran',
  BreakError: 'The serial line saw a break',
  FramingError: 'The serial line had a framing error; the baud rate may be wrong',
  ParityError: 'The serial line had a parity error',
  UnknownError: 'The system reported a read error',
};

/** An open port as bytes in both directions. What arrives before there is a receiver is held for it. */
export class Line {
  /** Resolves once the port is closed and can be opened again. */
  readonly ended: Promise<Ending>;
  readonly #port: Port;
  readonly #writes = new TaskQueue();
  readonly #longWrites = new TaskQueue();
  #longFailure: Error | undefined;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #writer: WritableStreamDefaultWriter<Uint8Array> | undefined;
  #ending: Ending | undefined;
  #receiver: LineReceiver | undefined;
  #held: Uint8Array[] = [];
  #heldBytes = 0;
  #dataTerminalReady = true;

  static async open(port: Port, options: PortOptions): Promise<Line> {
    try {
      await port.open({ ...options, bufferSize: BUFFER_BYTES });
    } catch (cause) {
      // The browser gives one error for "busy" and "no permission".
      const advice = 'Another program has it, or your user may not open it.';
      throw new DeviceError('CannotOpen', 'The port did not open', {
        advice,
        cause,
      });
    }
    const line = new Line(port, options);
    // Some devices are silent without DTR. DTR on with RTS off would start others in their bootloader.
    await line.setSignals({
      dataTerminalReady: true,
      ...(options.flowControl === 'none' && { requestToSend: true }),
    });
    return line;
  }

  private constructor(
    port: Port,
    readonly options: PortOptions,
  ) {
    this.#port = port;
    this.ended = this.#read().then(() => this.#release());
  }

  /** Set from the moment that the line starts to close. */
  get ending(): Ending | undefined {
    return this.#ending;
  }

  /** What has arrived with no receiver to take it. */
  get held(): Uint8Array {
    if (this.#held.length !== 1) this.#held = [concatBytes(this.#held)];
    return this.#held[0]!;
  }

  listen(receiver: LineReceiver): void {
    const held = this.held;
    this.#held = [];
    this.#receiver = receiver;
    if (held.length > 0) receiver.data(held);
  }

  /** One write to the port, after those before it. */
  write(bytes: Uint8Array): Promise<void> {
    const advice = 'If hardware flow control is on, try it off.';
    let late = false;
    const stuck = (): Error => {
      late = true;
      return new DeviceError('CannotWrite', 'The device does not take what is sent to it', { advice });
    };
    // What has been reported as failed must not go out later.
    return withDeadline(
      this.#writes.run(() => (late ? Promise.resolve() : this.#write(bytes))),
      WRITE_DEADLINE_MS,
      stuck,
    );
  }

  /** For any length: a write of more than a second's worth would miss its deadline. Two of these never mingle, and those that wait behind one that fails, fail with it. */
  async writeInPieces(bytes: Uint8Array): Promise<void> {
    const size = Math.ceil(this.options.baudRate / 10);
    const failedBefore = this.#longFailure;
    await this.#longWrites.run(async () => {
      if (this.#longFailure !== failedBefore) throw this.#longFailure!;
      try {
        for (let at = 0; at < bytes.length; at += size) await this.write(bytes.subarray(at, at + size));
      } catch (error) {
        throw (this.#longFailure = error as Error);
      }
    });
  }

  /** False if the port has no control lines. */
  async setSignals(signals: Signals): Promise<boolean> {
    this.#dataTerminalReady = signals.dataTerminalReady ?? this.#dataTerminalReady;
    try {
      await this.#port.setSignals(signals);
      // Windows' usbser.sys passes a change of RTS on only with the next write of DTR.
      if (signals.requestToSend !== undefined) {
        await this.#port.setSignals({ dataTerminalReady: this.#dataTerminalReady });
      }
      return true;
    } catch {
      return false;
    }
  }

  close(ending: Ending = { cause: 'closed' }): Promise<Ending> {
    this.#ending ??= ending;
    this.#reader?.cancel().catch(() => {});
    return this.ended;
  }

  async #write(bytes: Uint8Array): Promise<void> {
    if (this.#ending || !this.#port.writable) throw new DeviceError('Closed', 'The device is not connected');
    const writer = (this.#writer = this.#port.writable.getWriter());
    try {
      await writer.write(bytes);
    } catch (cause) {
      throw new DeviceError('CannotWrite', `Writing to the device failed: ${messageOf(cause)}`, { cause });
    } finally {
      this.#writer = undefined;
      writer.releaseLock();
    }
  }

  async #read(): Promise<void> {
    let faults = 0;
    // After any error but the loss of the device, the port has a new stream.
    while (!this.#ending && this.#port.readable) {
      const reader = (this.#reader = this.#port.readable.getReader());
      try {
        for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
          faults = 0;
          this.#deliver(chunk.value);
        }
        return;
      } catch (cause) {
        const name = cause instanceof Error ? cause.name : '';
        if (name === 'NetworkError') return;
        const advice = 'Check the baud rate and the cable, then connect again.';
        const error = new DeviceError('ReadError', FAULTS[name] ?? messageOf(cause), { advice, cause });
        if (name in FAULTS && ++faults <= MAX_FAULTS_IN_A_ROW) this.#receiver?.fault(error);
        else this.#ending ??= { cause: 'failed', error };
      } finally {
        this.#reader = undefined;
        reader.releaseLock();
      }
    }
  }

  #deliver(bytes: Uint8Array): void {
    if (this.#receiver) return this.#receiver.data(bytes);
    this.#held.push(bytes);
    this.#heldBytes += bytes.length;
    if (this.#heldBytes > 2 * BUFFER_BYTES) {
      this.#held = [this.held.slice(-BUFFER_BYTES)];
      this.#heldBytes = BUFFER_BYTES;
    }
  }

  /** A port with a locked stream cannot be closed. Abort, since closing a stream waits for a device that may never read. */
  async #release(): Promise<Ending> {
    const ending = (this.#ending ??= { cause: 'lost' });
    this.#writer?.abort().catch(() => {});
    await this.#writes.run(() => Promise.resolve());
    try {
      await this.#port.close();
    } catch (cause) {
      if (ending.cause !== 'closed') return ending;
      const advice = 'Unplug the device and plug it in again.';
      return {
        cause: 'failed',
        error: new DeviceError('CannotClose', 'The port did not close', { advice, cause }),
      };
    }
    return ending;
  }
}
