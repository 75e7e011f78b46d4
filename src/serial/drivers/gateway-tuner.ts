import { attempt } from '../../lib/codecs/core/error.js';
import { count } from '../../lib/codecs/core/text.js';
import { CodecError, gateway } from '../../lib/codecs/index.js';
import { DeviceError, messageOf } from '../errors.js';
import { withDeadline } from '../timing.js';
import type { DriverHost } from './driver.js';

/** Time for a full queue to empty, and for the next status if the first is lost. */
const TUNE_DEADLINE_MS = 2500;

export interface TunerOptions {
  tuning: gateway.Tuning;
  /** The status has been renewed. */
  onStatus(): void;
}

/** The status in a packet, if that is what it holds. */
export function statusIn(packet: Uint8Array): gateway.Status | undefined {
  const message = attempt(() => gateway.decodeMessage(packet));
  return !(message instanceof CodecError) && message.kind === 'status' ? message.status : undefined;
}

/**
 * Keeps Framedeck's gateway on the wanted tuning. It writes nothing before it has heard a status, since other
 * gateways might put a control message on the air.
 */
export class GatewayTuner {
  status: gateway.Status | undefined;
  #wanted: gateway.Tuning;
  #restoring = false;
  #onStatus: ((status: gateway.Status) => void) | undefined;

  constructor(
    /** Runs a task between messages, with the means to send a packet. */
    private readonly inTurn: <T>(
      task: (send: (packet: Uint8Array) => Promise<void>) => Promise<T>,
    ) => Promise<T>,
    private readonly host: DriverHost,
    private readonly options: TunerOptions,
  ) {
    this.#wanted = options.tuning;
  }

  hear(status: gateway.Status): void {
    const { lostIn, lostOut } = status;
    if (this.status?.tuned && !status.tuned) this.host.onDrop('The gateway restarted');
    if (lostIn > 0) this.host.onDrop(`The gateway had no room for ${count(lostIn, 'frame')} from the air`);
    if (lostOut > 0) this.host.onDrop(`The gateway could not send ${count(lostOut, 'frame')}`);
    this.status = status;
    this.options.onStatus();
    this.#onStatus?.(status);
    if (this.#restoring || this.#onStatus || confirms(status, this.#wanted)) return;
    this.#restoring = true;
    void this.tune({})
      .catch((error: unknown) => this.host.onNotice(messageOf(error)))
      .finally(() => (this.#restoring = false));
  }

  /** Resolves with the whole tuning, once the gateway has confirmed it. */
  tune(change: Partial<gateway.Tuning>): Promise<gateway.Tuning> {
    return this.inTurn(async (send) => {
      if (!this.status) throw new DeviceError('Refused', 'This gateway cannot be tuned from here');
      const tuning = { ...this.#wanted, ...change };
      const packet = gateway.encodeMessage({ kind: 'tune', tuning });
      const confirmed = new Promise<void>((resolve) => {
        this.#onStatus = (status): void => void (confirms(status, tuning) && resolve());
      });
      try {
        await send(packet);
        await withDeadline(
          confirmed,
          TUNE_DEADLINE_MS,
          () => new DeviceError('NoAnswer', 'The gateway did not confirm its radio settings'),
        );
      } finally {
        this.#onStatus = undefined;
      }
      return (this.#wanted = tuning);
    });
  }
}

function confirms(status: gateway.Status, tuning: gateway.Tuning): boolean {
  return status.tuned && gateway.equalTunings(status.tuning, tuning);
}
