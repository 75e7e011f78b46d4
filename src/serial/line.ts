import { concatBytes } from '../lib/codecs/core/bytes.js';
import { DeviceError, messageOf } from './errors.js';
import { LineWriter } from './line-writer.js';
import { Outflow } from './outflow.js';
import type { Port, PortOptions, Signals } from './ports/port.js';
import { isSlowerThanAir, usbIdOf } from './ports/usb-ids.js';

/** `closed` by this side, `lost` by an unplug, or `failed` for the reason in `error`. */
export interface Ending {
  cause: 'closed' | 'lost' | 'failed';
  error?: DeviceError;
  /** Up to this many of the last bytes that were to be sent may not have left. */
  unsentBytes?: number;
}

export interface LineReceiver {
  data(bytes: Uint8Array): void;
  /** Bytes were lost or garbled, and reading goes on. */
  fault(error: DeviceError): void;
}

/** Web Serial's default of 255 bytes overruns at once. This holds seconds of the fastest line. */
const BUFFER_BYTES = 1 << 20;
/** The write buffer has the same size, and only a full one shows that a device has stopped reading. */
const SHORT_BUFFER = { seconds: 3, leastBytes: 4096 } as const;
const MAX_FAULTS_IN_A_ROW = 50;

const FAULTS: Readonly<Record<string, string>> = {
  BufferOverrunError: 'The serial buffer overran',
  BreakError: 'The serial line saw a break',
  FramingError: 'The serial line had a framing error; the baud rate may be wrong',
  ParityError: 'The serial line had a parity error',
  UnknownError: 'The system reported a read error',
};

function shortBufferBytes(baudRate: number): number {
  const bytes = Math.ceil((SHORT_BUFFER.seconds * baudRate) / 10);
  return Math.min(Math.max(bytes, SHORT_BUFFER.leastBytes), BUFFER_BYTES);
}

/** An open port as bytes in both directions. What arrives before there is a receiver is held for it. */
export class Line {
  /** Resolves once the port is closed and can be opened again. */
  readonly ended: Promise<Ending>;
  readonly #port: Port;
  readonly #writer: LineWriter;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #ending: Ending | undefined;
  #receiver: LineReceiver | undefined;
  #held: Uint8Array[] = [];
  #heldBytes = 0;
  #dataTerminalReady = true;

  /** `writesMuch` is for a user whose writes may be long, and need not be answered. */
  static async open(port: Port, options: PortOptions, { writesMuch = false } = {}): Promise<Line> {
    const short = writesMuch || isSlowerThanAir(usbIdOf(port.getInfo()), options.baudRate);
    const bufferSize = short ? shortBufferBytes(options.baudRate) : BUFFER_BYTES;
    try {
      await port.open({ ...options, bufferSize });
    } catch (cause) {
      // The browser gives one error for "busy" and "no permission".
      const advice = 'Another program has it, or your user may not open it.';
      throw new DeviceError('CannotOpen', 'The port did not open', {
        advice,
        cause,
      });
    }
    const line = new Line(port, options, bufferSize);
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
    bufferBytes: number,
  ) {
    this.#writer = new LineWriter(port, new Outflow(options, bufferBytes));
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

  /** One write to the port, after those before it. It resolves once the bytes are buffered, which is before they leave. */
  write(bytes: Uint8Array): Promise<void> {
    return this.#writer.write(bytes);
  }

  /** For any length. Two of these never mingle, and those that wait behind one that fails, fail with it. */
  writeInPieces(bytes: Uint8Array): Promise<void> {
    return this.#writer.writeInPieces(bytes);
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

  /** Takes no more writes, gives those that are under way a few seconds to leave, and closes the port. */
  close(ending: Ending = { cause: 'closed' }): Promise<Ending> {
    if (this.#ending) return this.ended;
    this.#ending = ending;
    const stopReading = (): void => void this.#reader?.cancel().catch(() => {});
    if (ending.cause === 'closed') void this.#writer.finish().then(stopReading);
    else stopReading();
    return this.ended;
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
    this.#writer.heard();
    if (this.#receiver) return this.#receiver.data(bytes);
    this.#held.push(bytes);
    this.#heldBytes += bytes.length;
    if (this.#heldBytes > 2 * BUFFER_BYTES) {
      this.#held = [this.held.slice(-BUFFER_BYTES)];
      this.#heldBytes = BUFFER_BYTES;
    }
  }

  /** A port with a locked stream cannot be closed. */
  async #release(): Promise<Ending> {
    const ending = { ...(this.#ending ??= { cause: 'lost' }) };
    const unsentBytes = await this.#writer.release();
    if (unsentBytes > 0) ending.unsentBytes = unsentBytes;
    try {
      await this.#port.close();
    } catch (cause) {
      if (ending.cause !== 'closed') return ending;
      const advice = 'Unplug the device and plug it in again.';
      return {
        ...ending,
        cause: 'failed',
        error: new DeviceError('CannotClose', 'The port did not close', { advice, cause }),
      };
    }
    return ending;
  }
}
