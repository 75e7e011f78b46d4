import { concatBytes, equalBytes } from '../../../lib/codecs/core/bytes.js';
import { crc16Kermit } from '../../../lib/codecs/core/crc.js';
import { attempt, checkRange } from '../../../lib/codecs/core/error.js';
import { ByteReader } from '../../../lib/codecs/core/reader.js';
import { ByteWriter } from '../../../lib/codecs/core/writer.js';
import { CodecError, spinel, wpan } from '../../../lib/codecs/index.js';
import type { Closure } from '../../connection.js';
import { DeviceError, isDeviceError, messageOf } from '../../errors.js';
import type { Line } from '../../line.js';
import { TaskQueue, withDeadline } from '../../timing.js';
import { DeviceClock } from '../device-clock.js';
import { type DriverHost, reportDamage } from '../driver.js';
import {
  DEFAULT_RADIO_SETTINGS,
  type Radio,
  type RadioInfo,
  type RadioSettings,
  STOP_DEADLINE_MS,
  type TransmitResult,
} from '../radio.js';
import { hasEnergyScan, identify, unlessRefused } from './identify.js';
import { SpinelLink } from './spinel-link.js';

const { COMMAND, PROPERTY, STATUS } = spinel;

const ON = Uint8Array.of(1);
const OFF = Uint8Array.of(0);
const HEAR_EVERYTHING = Uint8Array.of(2);
const FCS_BYTES = wpan.FOOTER_BYTES.fcs16;
const TRANSMIT_DEADLINE_MS = 5000;
/** Beyond the scan's own time. */
const SCAN_DEADLINE_MS = 1500;
const MAX_RESETS_DURING_SET_UP = 3;

/** OpenThread's radio co-processor firmware, over Spinel. */
export class RcpRadio implements Radio {
  info!: RadioInfo & { eui64: bigint };
  settings: RadioSettings = DEFAULT_RADIO_SETTINGS;
  measureEnergy: Radio['measureEnergy'];
  readonly #link: SpinelLink;
  /** An RCP forgets a transmit request when the next one comes, so all goes through one queue. */
  readonly #queue = new TaskQueue();
  readonly #clock = new DeviceClock();
  /** What the radio has been told since its last reset, and what it made of it. */
  readonly #told = new Map<number, { value: Uint8Array; taken: Uint8Array }>();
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
      radio.measureEnergy = (ms): Promise<number> => radio.#scanEnergy(ms);
    }
    const settings = await chooseSettings(info);
    radio.settings = settings;
    radio.#state = 'starting';
    // Old firmware would reboot, and a USB stick that does so leaves the bus.
    if (!info.cannotTransmit) await radio.#link.reset();
    await radio.#apply(
      info.channels.includes(settings.channel) ? settings : { ...settings, channel: info.channels[0]! },
    );
    radio.#state = 'running';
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
    checkRange(
      'wpan',
      'The length of a frame without its FCS',
      frame.length,
      1,
      wpan.MAX_PSDU_BYTES - FCS_BYTES,
    );
    const decoded = attempt(() => wpan.decodeHeader(frame, { wholeFrame: true }));
    const header = decoded instanceof CodecError ? undefined : decoded.header;
    return this.#queue.run(async () => {
      const { channel } = this.settings;
      const request = spinel.encodeTransmitRequest({
        psdu: concatBytes([frame, new Uint8Array(FCS_BYTES)]),
        channel,
        maxBackoffs: 4,
        maxRetries: retries,
        csma: true,
        // The frame goes out as given. Nordic's driver gives a secured one a new counter unless it is "a retry".
        headerUpdated: true,
        isRetransmission: header?.security ?? false,
        securityProcessed: true,
        rxChannel: channel,
      });
      return this.#link.request(COMMAND.set, PROPERTY.rawStream, request, TRANSMIT_DEADLINE_MS, ({ value }) =>
        this.#conclude(frame, header?.ackRequest ?? false, spinel.decodeTransmitReply(value)),
      );
    });
  }

  /** Stops the receiver too, or it would go on acking for a node that is gone. */
  async close(): Promise<Closure> {
    this.#state = 'closing';
    const stopped = this.#queue.run(async () => {
      await this.#link.set(PROPERTY.rawStreamEnabled, OFF);
      await this.#link.set(PROPERTY.phyEnabled, OFF);
    });
    await withDeadline(stopped, STOP_DEADLINE_MS, () => new Error('late')).catch(() => {});
    return this.#link.connection.close();
  }

  /** The radio can neither send nor be retuned while it scans, so the queue waits for the result. */
  #scanEnergy(durationMs: number): Promise<number> {
    return this.#queue.run(async () => {
      const { channel } = this.settings;
      const periodMs = Math.max(1, Math.round(durationMs));
      const period = new ByteWriter('spinel').uint(2, periodMs, 'The time of a scan in ms').finish();
      await this.#tell(PROPERTY.scanChannels, Uint8Array.of(channel));
      await this.#tell(PROPERTY.scanPeriod, period);
      const ended = new Promise<number | DeviceError>((end) => (this.#scan = { channel, end }));
      try {
        await this.#link.set(PROPERTY.scanState, Uint8Array.of(spinel.SCAN_STATE.energy));
        const late = (): Error => new DeviceError('NoAnswer', 'The radio did not finish its energy scan');
        const result = await withDeadline(ended, periodMs + SCAN_DEADLINE_MS, late);
        if (result instanceof DeviceError) throw result;
        if (result !== spinel.NO_READING) return result;
        throw new DeviceError('Refused', 'The radio’s energy scan gave no reading');
      } finally {
        this.#scan = undefined;
      }
    });
  }

  /** Starts over if the radio resets meanwhile, as it does when its power-on notice and ours cross. */
  async #apply(settings: RadioSettings): Promise<void> {
    for (let tries = 0; tries <= MAX_RESETS_DURING_SET_UP; tries++) {
      const resets = this.#link.resets;
      try {
        const taken = await this.#tellAll(settings);
        if (this.#link.resets === resets) return void (this.settings = taken);
      } catch (error) {
        if (this.#link.resets === resets) throw error;
      }
      this.#told.clear();
    }
    throw new DeviceError('Reset', 'The radio keeps restarting', {
      advice: 'Try another USB port or cable.',
    });
  }

  /** The order matters: nothing is accepted before the PHY is on, and nothing is heard unless the stream comes after it. */
  async #tellAll(settings: RadioSettings): Promise<RadioSettings> {
    const { channel, mode, extendedAddress = this.info.eui64 } = settings;
    const value = (): ByteWriter => new ByteWriter('spinel');
    await this.#tell(PROPERTY.phyEnabled, ON);
    const [tuned] = await this.#tell(PROPERTY.channel, Uint8Array.of(channel));
    if (tuned !== channel) {
      throw new DeviceError('Refused', `The radio went to channel ${tuned}, not ${channel}`);
    }
    const power = await (settings.powerDbm === undefined
      ? this.#ask(PROPERTY.txPower).catch(unlessRefused)
      : this.#tell(PROPERTY.txPower, value().int8(settings.powerDbm, 'The power').finish()));
    await this.#tell(PROPERTY.pan, value().uint(2, settings.pan, 'The PAN').finish());
    await this.#tell(
      PROPERTY.shortAddress,
      value().uint(2, settings.shortAddress, 'The short address').finish(),
    );
    await this.#tell(
      PROPERTY.extendedAddress,
      value().uint64(extendedAddress, 'The extended address', false).finish(),
    );
    await this.#tell(PROPERTY.rxOnWhenIdle, ON).catch(unlessRefused);
    // Otherwise every ack to a poll says "frame pending", and keeps a sleepy node awake for nothing.
    await this.#tell(PROPERTY.sourceMatchEnabled, ON).catch(unlessRefused);
    await this.#tell(PROPERTY.promiscuousMode, mode === 'sniff' ? HEAR_EVERYTHING : OFF);
    await this.#tell(PROPERTY.rawStreamEnabled, ON);
    return {
      ...settings,
      extendedAddress,
      powerDbm: power?.length ? new ByteReader('spinel', power).int8('The power') : undefined,
    };
  }

  async #ask(property: number): Promise<Uint8Array> {
    const value = await this.#link.get(property);
    this.#told.set(property, { value, taken: value });
    return value;
  }

  /** Sets a property, unless the radio has that value already. */
  async #tell(property: number, value: Uint8Array): Promise<Uint8Array> {
    const told = this.#told.get(property);
    if (told && equalBytes(told.value, value)) return told.taken;
    this.#told.delete(property);
    const taken = await this.#link.set(property, value);
    this.#told.set(property, { value, taken });
    return taken;
  }

  #recover(cause: string): void {
    this.#scan?.end(new DeviceError('Reset', `The radio restarted (${cause})`));
    this.#told.clear();
    if (this.#state !== 'running') return;
    this.host.onDrop(`The radio restarted (${cause}), and heard nothing until it was set up again`);
    this.#queue
      .run(() => this.#apply(this.settings))
      .catch((error: unknown) => {
        this.host.onNotice(messageOf(error));
        return this.#link.connection.close({ cause: this.#state === 'closing' ? 'closed' : 'lost' });
      });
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
  #conclude(
    frame: Uint8Array,
    ackRequest: boolean,
    { status, framePending, ack }: spinel.TransmitReply,
  ): TransmitResult {
    if (status === STATUS.channelBusy) return { outcome: 'channel-busy', framePending: false };
    if (status !== STATUS.ok && status !== STATUS.noAck) {
      throw new DeviceError('Refused', `The radio did not send the frame: ${spinel.statusName(status)}`);
    }
    this.host.onFrame({
      bytes: wpan.appendFcs(frame),
      footer: 'fcs16',
      channel: this.settings.channel,
      timeMs: this.#clock.timeOf(this.host.nowMs(), ack?.timestampUs),
      direction: 'out',
      comment: status === STATUS.noAck ? 'no ack came' : undefined,
    });
    if (ack) this.#hear(ack);
    return {
      outcome: status === STATUS.noAck ? 'no-ack' : ack || ackRequest ? 'acked' : 'sent',
      framePending,
    };
  }
}
