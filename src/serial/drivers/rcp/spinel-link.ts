import { NO_BYTES } from '../../../lib/codecs/core/bytes.js';
import { attempt } from '../../../lib/codecs/core/error.js';
import { CodecError, framing, spinel } from '../../../lib/codecs/index.js';
import { Connection } from '../../connection.js';
import { DeviceError, isDeviceError } from '../../errors.js';
import type { Line } from '../../line.js';
import { withDeadline } from '../../timing.js';

const { COMMAND, PROPERTY, STATUS } = spinel;

const ANSWER_DEADLINE_MS = 1500;
const RESET_DEADLINE_MS = 5000;
/** A request that is damaged on its way is never answered. */
const TRIES = 3;

export interface LinkEvents {
  /** A value that was not asked for. */
  onValue(property: number, value: Uint8Array): void;
  /** The radio has lost all its settings. */
  onReset(cause: string): void;
  onDamage(error: CodecError | DeviceError): void;
}

interface Waiting {
  /** Returns whether this was the packet that was waited for. */
  accept(packet: spinel.Packet): boolean;
  fail(error: Error): void;
}

/** Requests and answers over Spinel. The caller makes one request at a time. */
export class SpinelLink {
  readonly connection: Connection;
  /** How many resets have been announced. */
  resets = 0;
  #tid = 0;
  #waiting: Waiting | undefined;

  constructor(
    line: Line,
    private readonly events: LinkEvents,
  ) {
    this.connection = new Connection(line, {
      framing: framing.hdlc,
      onFrame: (frame) => {
        const error = attempt(() => this.#receive(spinel.decodePacket(frame)));
        if (error instanceof CodecError) events.onDamage(error);
      },
      onDamage: (error) => events.onDamage(error),
    });
    void this.connection.closed.then(() =>
      this.#waiting?.fail(new DeviceError('Closed', 'The radio is no longer connected')),
    );
  }

  get(property: number): Promise<Uint8Array> {
    return this.#exchange(COMMAND.get, property, NO_BYTES);
  }

  /** Returns the value that the radio took. */
  set(property: number, value: Uint8Array): Promise<Uint8Array> {
    return this.#exchange(COMMAND.set, property, value);
  }

  /** Restarts the radio's stack, and waits until it says so. */
  async reset(): Promise<void> {
    const request = { tid: 0, command: COMMAND.reset, value: Uint8Array.of(spinel.RESET_STACK) };
    try {
      await this.#await(request, RESET_DEADLINE_MS, () => undefined);
    } catch (error) {
      if (!isDeviceError(error, 'Reset')) throw error;
    }
  }

  /** Sends one request. `read` gets the answer at once, before any packet that follows it is handled. */
  request<T extends object>(
    command: number,
    property: number,
    value: Uint8Array,
    deadlineMs: number,
    read: (answer: spinel.Packet) => T,
  ): Promise<T> {
    const tid = (this.#tid = (this.#tid % 15) + 1);
    return this.#await({ tid, command, property, value }, deadlineMs, (packet) =>
      packet.tid === tid && [property, PROPERTY.lastStatus].includes(packet.property!)
        ? read(packet)
        : undefined,
    );
  }

  async #exchange(command: number, property: number, value: Uint8Array): Promise<Uint8Array> {
    for (let tries = 1; ; tries++) {
      try {
        const answer = await this.request(command, property, value, ANSWER_DEADLINE_MS, (packet) => packet);
        if (answer.property === property) return answer.value;
        const status = spinel.decodeStatus(answer.value);
        if (status === STATUS.ok && command === COMMAND.set) return value;
        throw new DeviceError(
          'Refused',
          `The radio refused "${spinel.propertyName(property)}": ${spinel.statusName(status)}`,
        );
      } catch (error) {
        // After a reset, reading means what it did before. A setting does not: others must precede it.
        const again =
          isDeviceError(error, 'NoAnswer') || (isDeviceError(error, 'Reset') && command === COMMAND.get);
        if (!again || tries === TRIES) throw error;
      }
    }
  }

  async #await<T>(
    request: spinel.Packet,
    deadlineMs: number,
    match: (packet: spinel.Packet) => T | undefined,
  ): Promise<T> {
    const answer = new Promise<T>((resolve, fail) => {
      const accept = (packet: spinel.Packet): boolean => {
        try {
          const result = match(packet);
          if (result === undefined) return false;
          resolve(result);
        } catch (error) {
          this.#waiting?.fail(error as Error);
        }
        return true;
      };
      this.#waiting = { accept, fail };
      this.connection.send(spinel.encodePacket(request)).catch(fail);
    });
    try {
      const advice = 'Unplug it and plug it in again.';
      return await withDeadline(
        answer,
        deadlineMs,
        () => new DeviceError('NoAnswer', 'The radio does not answer', { advice }),
      );
    } finally {
      this.#waiting = undefined;
    }
  }

  #receive(packet: spinel.Packet): void {
    if (packet.command !== COMMAND.valueIs) return;
    const cause =
      packet.property === PROPERTY.lastStatus && spinel.resetCause(spinel.decodeStatus(packet.value));
    if (cause) {
      this.resets++;
      this.#waiting?.fail(new DeviceError('Reset', `The radio restarted (${cause})`));
      this.events.onReset(cause);
    } else if (packet.tid === 0) {
      this.events.onValue(packet.property!, packet.value);
    } else if (this.#waiting?.accept(packet)) {
      this.#waiting = undefined;
    }
  }
}
