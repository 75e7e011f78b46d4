import type { Closure } from '../connection.js';
import { DeviceError, isDeviceError } from '../errors.js';
import type { Ending } from '../line.js';
import { TaskQueue, withDeadline } from '../timing.js';
import { DeviceClock } from './device-clock.js';
import type { DeviceFrame, DriverHost } from './driver.js';
import {
  DEFAULT_RADIO_SETTINGS,
  type Radio,
  type RadioInfo,
  type RadioSettings,
  STOP_DEADLINE_MS,
  type TransmitResult,
} from './radio.js';

export type SnifferInfo = RadioInfo & { cannotTransmit: string };

/** `bytes` ends in the true FCS, unless `footer` says otherwise. */
export type Heard = Pick<DeviceFrame, 'bytes' | 'footer' | 'rssiDbm' | 'lqi' | 'comment'> & {
  timestampUs?: number;
  /** Passes the frame on with no channel. */
  channelUnknown?: boolean;
};

/** What all sniffer firmware has in common: a channel is its only setting, and its frames do not name it. */
export abstract class ReceiveOnlyRadio implements Radio {
  info!: SnifferInfo;
  settings: RadioSettings = DEFAULT_RADIO_SETTINGS;
  abstract readonly closed: Promise<Closure>;
  readonly #queue = new TaskQueue();
  protected readonly clock: DeviceClock;
  /** The channel of the frames that arrive now. Absent while nobody knows: those are not passed on. */
  protected hearing: number | undefined;

  protected constructor(
    protected readonly host: DriverHost,
    clockPeriodUs?: number,
  ) {
    this.clock = new DeviceClock(clockPeriodUs);
  }

  /** Leaves the radio listening on `channel`. Sets `hearing` at the point in the stream where its frames begin. */
  protected abstract tune(channel: number): Promise<void>;

  /** Turns the receiver off. It may fail, or never end. */
  protected abstract stop(): Promise<void>;

  /** Gives the port back. */
  protected abstract release(ending?: Ending): Promise<Closure>;

  /** Starts to listen. Of the chosen settings, those that a sniffer cannot honour are passed over. */
  protected async begin(
    info: SnifferInfo,
    chooseSettings: (info: RadioInfo) => Promise<RadioSettings>,
  ): Promise<this> {
    this.info = info;
    const chosen = await chooseSettings(info);
    const channel = info.channels.includes(chosen.channel)
      ? chosen.channel
      : (info.channels[0] ?? chosen.channel);
    await this.tune(channel);
    this.settings = { ...chosen, channel, mode: 'sniff', powerDbm: undefined };
    return this;
  }

  configure(change: Partial<RadioSettings>): Promise<void> {
    return this.#queue.run(async () => {
      const settings = { ...this.settings, ...change };
      if (settings.mode !== 'sniff' || settings.powerDbm !== undefined) {
        throw new DeviceError('Refused', this.info.cannotTransmit);
      }
      if (settings.channel !== this.settings.channel && !this.info.channels.includes(settings.channel)) {
        throw new DeviceError('Refused', `This radio has no channel ${settings.channel}`);
      }
      try {
        if (settings.channel !== this.settings.channel) await this.tune(settings.channel);
      } catch (error) {
        // A radio whose channel nobody knows counts as lost, to be set up afresh.
        const lose = (): Promise<Closure> => this.release({ cause: 'lost' });
        await (isDeviceError(error, 'Refused') ? this.tune(this.settings.channel).catch(lose) : lose());
        throw error;
      }
      this.settings = settings;
    });
  }

  transmit(): Promise<TransmitResult> {
    return Promise.reject(new DeviceError('Refused', this.info.cannotTransmit));
  }

  async close(): Promise<Closure> {
    const stopped = this.#queue.run(() => this.stop());
    await withDeadline(stopped, STOP_DEADLINE_MS, () => new Error('late')).catch(() => {});
    return this.release();
  }

  /** Runs `task` between two changes of channel. */
  protected inTurn(task: () => Promise<void>): Promise<void> {
    return this.#queue.run(task);
  }

  protected hear({ timestampUs, channelUnknown, footer = 'fcs16', ...heard }: Heard): void {
    if (this.hearing === undefined && !channelUnknown) return;
    this.host.onFrame({
      ...heard,
      footer,
      channel: channelUnknown ? undefined : this.hearing,
      timeMs: this.clock.timeOf(this.host.nowMs(), timestampUs),
      direction: 'in',
    });
  }
}
