import { crc16Kermit } from '../../../lib/codecs/core/crc.js';
import { ByteReader } from '../../../lib/codecs/core/reader.js';
import { ByteWriter } from '../../../lib/codecs/core/writer.js';
import { spinel, wpan } from '../../../lib/codecs/index.js';
import type { Closure } from '../../connection.js';
import { DeviceError, isDeviceError, messageOf } from '../../errors.js';
import type { Line } from '../../line.js';
import { TaskQueue, withDeadline } from '../../timing.js';
import { DeviceClock } from '../device-clock.js';
import { type DriverHost, reportDamage } from '../driver.js';
import { OUTCOME_COMMENTS, checkSendable } from '../outgoing-frame.js';
import {
  DEFAULT_RADIO_SETTINGS,
  type Radio,
  type RadioInfo,
  type RadioSettings,
  STOP_DEADLINE_MS,
  type TransmitResult,
} from '../radio.js';
import { hasEnergyScan, identify } from './identify.js';
import { quirksOf } from './makers.js';
import { RcpProperties } from './rcp-properties.js';
import { SpinelLink } from './spinel-link.js';
import { outcomeOf, requestFor } from './transmission.js';

const { COMMAND, PROPERTY } = spinel;

const FCS_BYTES = wpan.FOOTER_BYTES.fcs16;
const TRANSMIT_DEADLINE_MS = 5000;
/** Beyond the scan's own time. */
const SCAN_DEADLINE_MS = 1500;

/** OpenThread's radio co-processor firmware, over Spinel. */
export class RcpRadio implements Radio {
  info!: RadioInfo & { eui64: bigint };
  settings: RadioSettings = DEFAULT_RADIO_SETTINGS;
  measureEnergy: Radio['measureEnergy'];
  readonly #link: SpinelLink;
  readonly #properties: RcpProperties;
  /** An RCP forgets a transmit request when the next one comes, so all goes through one queue. */
  readonly #queue = new TaskQueue();
  readonly #clock = new DeviceClock();
  /** The energy scan that awaits its result. */
  #scan: { channel: number; end(result: number | DeviceError): void } | undefined;
  #state: 'identifying' | 'starting' | 'running' | 'closing' = 'identifying';

  /**
   * Sets the radio up and leaves it listening. `chooseSettings` is asked once the radio is known and before
   * anything on it is changed, and may throw to leave it alone. The caller closes `line` if this fails.
   */
  static async start(
    line: Line,
    host: DriverHost,
    chooseSettings: (info: RadioInfo) => Promise<RadioSettings>,
  ): Promise<RcpRadio> {
    const radio = new RcpRadio(line, host);
    const info = (radio.info = await identify(radio.#link));
    if (await hasEnergyScan(radio.#link)) {
      radio.measureEnergy = (ms): Promise<number> => radio.#measureEnergy(ms);
    }
    const settings = await chooseSettings(info);
    radio.settings = settings;
    radio.#state = 'starting';
    await radio.#setUp(
      info.channels.includes(settings.channel) ? settings : { ...settings, channel: info.channels[0]! },
    );
    return radio;
  }

  private constructor(
    line: Line,
    private readonly host: DriverHost,
  ) {
    this.#link = new SpinelLink(line, {
      onValue: (property, value) => {
        if (property === PROPERTY.rawStream && this.#state !== 'identifying') {
          this.#hear(spinel.decodeReceivedFrame(value));
        } else if (property === PROPERTY.energyScanResult) {
          const result = new ByteReader('spinel', value);
          if (result.uint(1, 'The channel') === this.#scan?.channel) {
            this.#scan.end(result.int8('The energy'));
          }
        }
      },
      onReset: (cause) => this.#recover(cause),
      onDamage: (error) => {
        if (this.#state === 'running') reportDamage(host, error);
      },
    });
    this.#properties = new RcpProperties(this.#link);
    void this.closed.then(() =>
      this.#scan?.end(new DeviceError('Closed', 'The radio is no longer connected')),
    );
  }

  get closed(): Promise<Closure> {
    return this.#link.connection.closed;
  }

  configure(change: Partial<RadioSettings>): Promise<void> {
    return this.#queue.run(async () => {
      const settings = { ...this.settings, ...change };
      // The firmware takes any channel number without a word.
      if (!this.info.channels.includes(settings.channel)) {
        throw new DeviceError('Refused', `This radio has no channel ${settings.channel}`);
      }
      try {
        await this.#apply(settings);
      } catch (error) {
        // With no answer, nobody knows what the radio has taken. It counts as lost, to be set up afresh.
        if (isDeviceError(error, 'NoAnswer')) await this.#link.connection.close({ cause: 'lost' });
        else await this.#apply(this.settings);
        throw error;
      }
    });
  }

  async transmit(frame: Uint8Array, { retries = 3 } = {}): Promise<TransmitResult> {
    if (this.info.cannotTransmit) throw new DeviceError('Refused', this.info.cannotTransmit);
    checkSendable(frame);
    return this.#queue.run(async () => {
      const request = spinel.encodeTransmitRequest(requestFor(frame, this.settings.channel, retries));
      return this.#link.request(COMMAND.set, PROPERTY.rawStream, request, TRANSMIT_DEADLINE_MS, ({ value }) =>
        this.#conclude(frame, spinel.decodeTransmitReply(value)),
      );
    });
  }

  /** Stops the receiver too, or it would go on acking for a node that is gone. */
  async close(): Promise<Closure> {
    this.#state = 'closing';
    const stopped = this.#queue.run(() => this.#properties.turnOff());
    await withDeadline(stopped, STOP_DEADLINE_MS, () => new Error('late')).catch(() => {});
    return this.#link.connection.close();
  }

  /** The radio can neither send nor be retuned while it scans, so the queue waits for the result. */
  #measureEnergy(durationMs: number): Promise<number> {
    return this.#queue.run(async () => {
      const periodMs = Math.max(1, Math.round(durationMs));
      const period = new ByteWriter('spinel').uint(2, periodMs, 'The time of a scan in ms').finish();
      await this.#properties.tell(PROPERTY.scanChannels, Uint8Array.of(this.settings.channel));
      await this.#properties.tell(PROPERTY.scanPeriod, period);
      const dbm = await this.#scanEnergy(periodMs).catch(async (error: unknown) => {
        if (isDeviceError(error, 'Refused', 'NoAnswer')) await this.#restartAfterScan();
        throw error;
      });
      if (dbm !== spinel.NO_READING) return dbm;
      throw new DeviceError('Refused', 'The radio’s energy scan gave no reading');
    });
  }

  async #scanEnergy(periodMs: number): Promise<number> {
    const { channel } = this.settings;
    const ended = new Promise<number | DeviceError>((end) => (this.#scan = { channel, end }));
    try {
      if (quirksOf(this.info.firmware).scansAsleep) await this.#properties.setListening(false);
      await this.#link.set(PROPERTY.scanState, Uint8Array.of(spinel.SCAN_STATE.energy));
      const late = (): Error => new DeviceError('NoAnswer', 'The radio did not finish its energy scan');
      const result = await withDeadline(ended, periodMs + SCAN_DEADLINE_MS, late);
      if (result instanceof DeviceError) throw result;
      await this.#properties.setListening(true);
      return result;
    } finally {
      this.#scan = undefined;
    }
  }

  /** After a scan that failed, OpenThread refuses every other until it is reset, and may refuse to send too. */
  async #restartAfterScan(): Promise<void> {
    if (this.#state !== 'running') return;
    this.host.onDrop('The radio’s energy scan failed, and it heard nothing until it was set up again');
    this.#state = 'starting';
    await this.#setUp(this.settings).catch((error: unknown) => this.#giveUp(error));
  }

  async #setUp(settings: RadioSettings): Promise<void> {
    // Old firmware would reboot, and a USB stick that does so leaves the bus.
    if (!this.info.cannotTransmit) await this.#link.reset();
    await this.#apply(settings);
    if (this.#state === 'starting') this.#state = 'running';
  }

  async #apply(settings: RadioSettings): Promise<void> {
    const { extendedAddress = this.info.eui64 } = settings;
    this.settings = await this.#properties.apply(
      { ...settings, extendedAddress },
      quirksOf(this.info.firmware),
    );
  }

  async #giveUp(error: unknown): Promise<void> {
    this.host.onNotice(messageOf(error));
    await this.#link.connection.close({ cause: this.#state === 'closing' ? 'closed' : 'lost' });
  }

  #recover(cause: string): void {
    this.#scan?.end(new DeviceError('Reset', `The radio restarted (${cause})`));
    this.#properties.forget();
    if (this.#state !== 'running') return;
    this.host.onDrop(`The radio restarted (${cause}), and heard nothing until it was set up again`);
    this.#queue.run(() => this.#apply(this.settings)).catch((error: unknown) => this.#giveUp(error));
  }

  /** An RCP passes on only frames with a good FCS, but many leave other bytes in its place, so it is computed anew. */
  #hear({ psdu, timestampUs, channel, rssiDbm, lqi }: spinel.ReceivedFrame): void {
    const fcsAt = psdu.length - FCS_BYTES;
    if (fcsAt > 0) {
      // In place, since a copy of each frame would cost more than all else here.
      const fcs = crc16Kermit(psdu, 0, fcsAt);
      psdu[fcsAt] = fcs & 0xff;
      psdu[fcsAt + 1] = fcs >> 8;
    }
    this.host.onFrame({
      rssiDbm,
      lqi,
      channel: channel || this.settings.channel,
      bytes: psdu,
      footer: 'fcs16',
      timeMs: this.#clock.timeOf(this.host.nowMs(), timestampUs),
      direction: 'in',
    });
  }

  /** The radio reports neither its own frames nor the acks to them as traffic, so both are added here. */
  #conclude(frame: Uint8Array, reply: spinel.TransmitReply): TransmitResult {
    const { framePending, ack } = reply;
    const outcome = outcomeOf(frame, reply);
    if (outcome === 'channel-busy') return { outcome, framePending: false };
    this.host.onFrame({
      bytes: wpan.appendFcs(frame),
      footer: 'fcs16',
      channel: this.settings.channel,
      timeMs: this.#clock.timeOf(this.host.nowMs(), ack?.timestampUs),
      direction: 'out',
      comment: OUTCOME_COMMENTS[outcome],
    });
    if (ack) this.#hear(ack);
    return { outcome, framePending };
  }
}
