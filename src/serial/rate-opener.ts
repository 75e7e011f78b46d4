import { type DeviceError, isDeviceError } from './errors.js';
import { Line } from './line.js';
import type { Port, PortOptions } from './ports/port.js';

/**
 * Opens a port at one baud rate after another. The browser gives the same error for a rate that the adapter lacks
 * as for a port that is busy or forbidden, so only the other rates tell which it was.
 */
export class RateOpener {
  readonly #taken = new Set<number>();
  readonly #refusals = new Map<number, DeviceError>();

  constructor(
    private readonly port: Port,
    private readonly flowControl: PortOptions['flowControl'],
  ) {}

  /** The rates at which the port has never opened. */
  get refused(): number[] {
    return [...this.#refusals.keys()];
  }

  /** Gives nothing if the rate may be at fault, and throws if it cannot be. */
  async open(baudRate: number): Promise<Line | undefined> {
    try {
      const line = await Line.open(this.port, { baudRate, flowControl: this.flowControl });
      this.#taken.add(baudRate);
      this.#refusals.delete(baudRate);
      return line;
    } catch (error) {
      if (!isDeviceError(error, 'CannotOpen') || this.#taken.has(baudRate)) throw error;
      this.#refusals.set(baudRate, error);
      return undefined;
    }
  }

  /** Throws why the port did not open, unless it did at some rate. */
  checkOpened(): void {
    const [first] = this.#refusals.values();
    if (first && this.#taken.size === 0) throw first;
  }
}
