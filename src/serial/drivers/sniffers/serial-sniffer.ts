import { attempt } from '../../../lib/codecs/core/error.js';
import { CodecError, type StreamDecoder } from '../../../lib/codecs/index.js';
import { type Closure, Connection } from '../../connection.js';
import { DeviceError, isDeviceError } from '../../errors.js';
import type { Ending, Line } from '../../line.js';
import { withDeadline } from '../../timing.js';
import { reportDamage } from '../driver.js';
import type { RadioInfo, RadioSettings } from '../radio.js';
import { ReceiveOnlyRadio } from '../receive-only-radio.js';

const ANSWER_DEADLINE_MS = 500;
const TRIES = 3;
const CHECK_EVERY_MS = 5000;

/** Longer than a USB bridge holds bytes back. After it, a packet that is not whole never will be. */
export const PAUSE_MS = 50;

export type ChooseSettings = (info: RadioInfo) => Promise<RadioSettings>;

export interface Wire<Message> {
  decoder: StreamDecoder<Uint8Array>;
  decodeMessage: (packet: Uint8Array) => Message;
  pauseMs?: number;
}

/** A sniffer on a serial line, whose answers come among its frames and do not say what they answer. */
export abstract class SerialSniffer<Message> extends ReceiveOnlyRadio {
  #connection!: Connection;
  #awaiting: { offer(message: Message): void; fail(error: Error): void } | undefined;

  get closed(): Promise<Closure> {
    return this.#connection.closed;
  }

  /** Gets every message, in the order of the stream. */
  protected abstract receive(message: Message): void;

  /** What the line holds is received at once, so this is not for a constructor. */
  protected listen(line: Line, { decoder, decodeMessage, pauseMs }: Wire<Message>): void {
    const onDamage = (error: CodecError | DeviceError): void => {
      if (this.hearing !== undefined) reportDamage(this.host, error);
    };
    this.#connection = new Connection(line, {
      framing: { encode: (command) => command, decoder: () => decoder },
      pauseMs,
      onDamage,
      onFrame: (packet): void => {
        const message = attempt(() => decodeMessage(packet));
        if (message instanceof CodecError) return onDamage(message);
        this.receive(message);
        this.#awaiting?.offer(message);
      },
    });
    void this.closed.then(() =>
      this.#awaiting?.fail(new DeviceError('Closed', 'The device is not connected')),
    );
  }

  protected send(command: Uint8Array): Promise<void> {
    return this.#connection.send(command);
  }

  /**
   * Sends a command until `answerIn` finds its answer, so it must be one that can be repeated. `answerIn` runs at the
   * message's place in the stream, before any frame that follows it.
   */
  protected async ask<T>(command: Uint8Array, answerIn: (message: Message) => T | undefined): Promise<T> {
    const silent = (): Error =>
      new DeviceError('NoAnswer', 'The sniffer does not answer', {
        advice: 'Unplug it and plug it in again.',
      });
    for (let tries = 1; ; tries++) {
      const answered = new Promise<T>((resolve, fail) => {
        const offer = (message: Message): void => {
          const answer = answerIn(message);
          if (answer === undefined) return;
          this.#awaiting = undefined;
          resolve(answer);
        };
        this.#awaiting = { offer, fail };
        this.send(command).catch(fail);
      });
      try {
        return await withDeadline(answered, ANSWER_DEADLINE_MS, silent);
      } catch (error) {
        this.#awaiting = undefined;
        if (tries === TRIES || !isDeviceError(error, 'NoAnswer')) throw error;
      }
    }
  }

  /** A board behind a USB bridge restarts with its port still open, and says nothing of it. So it is asked. */
  protected watch(hasRestarted: () => Promise<boolean>): void {
    const check = async (): Promise<void> => {
      if (!(await hasRestarted().catch(() => false))) return;
      this.host.onDrop('The sniffer restarted, and was off its channel for up to five seconds');
      await this.tune(this.settings.channel).catch(() => this.release({ cause: 'lost' }));
    };
    const timer = setInterval(() => void this.inTurn(check), CHECK_EVERY_MS);
    void this.closed.then(() => clearInterval(timer));
  }

  protected release(ending?: Ending): Promise<Closure> {
    return this.#connection.close(ending);
  }
}
