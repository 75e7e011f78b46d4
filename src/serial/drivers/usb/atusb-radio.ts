import { attempt } from '../../../lib/codecs/core/error.js';
import { ByteReader } from '../../../lib/codecs/core/reader.js';
import { decodeText, printable } from '../../../lib/codecs/core/text.js';
import { CodecError, wpan } from '../../../lib/codecs/index.js';
import { type SendResult, TAGS, decodeMessage } from '../../../lib/codecs/usb-radios/atusb.js';
import type { Closure } from '../../connection.js';
import { DeviceError } from '../../errors.js';
import { TaskQueue, withDeadline } from '../../timing.js';
import type { DeviceFrame, DriverHost } from '../driver.js';
import {
  OUTCOME_COMMENTS,
  asksForAck,
  checkSendable,
  controlOf,
  isMultipurpose,
  retriesFor,
} from '../outgoing-frame.js';
import {
  type Outcome,
  type Radio,
  type RadioInfo,
  type RadioSettings,
  STOP_DEADLINE_MS,
  type TransmitResult,
} from '../radio.js';
import { At86rf231, addressRegisters, powerFor } from './at86rf231.js';
import type { UsbLink } from './usb-link.js';

const REQUEST = { id: 0x00, build: 0x01, receive: 0x40, transmit: 0x41, eui64: 0x51 } as const;
const LAST_ATUSB_BOARD = 2;
const OTHER_BOARDS: Readonly<Record<number, string>> = {
  3: 'an RZUSB, whose AT86RF230 cannot hear all frames without acking them',
  4: 'a HULUSB, a radio for the bands below 1 GHz',
};
const UNSET_ADDRESSES = [0n, 0xffff_ffff_ffff_ffffn];
/** Sixteen tries with the longest back-offs take some 700 ms. */
const TRANSMIT_DEADLINE_MS = 2000;

/** The ATUSB. It has no clock and tells no RSSI. */
export class AtusbRadio implements Radio {
  readonly closed: Promise<Closure>;
  readonly #chip: At86rf231;
  readonly #queue = new TaskQueue();
  /** The channel of the frames that arrive now. Those from before the set-up are somebody else's. */
  #hearing: number | undefined;
  #tag = 0;
  #sending: { finish(result?: SendResult): void; fail(error: Error): void } | undefined;

  /** `chooseSettings` is asked before anything is changed, and may throw. The caller closes `link` if this fails. */
  static async start(
    link: UsbLink,
    host: DriverHost,
    chooseSettings: (info: RadioInfo) => Promise<RadioSettings>,
  ): Promise<AtusbRadio> {
    const { info, canRetry } = await identify(link);
    const chosen = await chooseSettings(info);
    const channel = info.channels.includes(chosen.channel) ? chosen.channel : info.channels[0]!;
    const radio = new AtusbRadio(link, host, info, { ...chosen, channel }, canRetry);
    await radio.#chip.reset();
    await radio.configure({});
    await link.tell({ request: REQUEST.receive, value: 1 });
    return radio;
  }

  private constructor(
    private readonly link: UsbLink,
    private readonly host: DriverHost,
    readonly info: RadioInfo,
    public settings: RadioSettings,
    private readonly canRetry: boolean,
  ) {
    this.#chip = new At86rf231(link);
    this.closed = link.closed;
    void link.closed.then(() =>
      this.#sending?.fail(new DeviceError('Closed', 'The device is not connected')),
    );
    link.listen({
      data: (bytes) => this.#receive(bytes),
      gap: (reason) => this.#drop(reason),
      probe: () => this.#chip.part(),
    });
  }

  configure(change: Partial<RadioSettings>): Promise<void> {
    return this.#queue.run(async () => {
      const wanted = { ...this.settings, ...change };
      const { channel, mode, extendedAddress = this.info.eui64 ?? 0n } = wanted;
      if (!this.info.channels.includes(channel)) {
        throw new DeviceError('Refused', `This radio has no channel ${channel}`);
      }
      const settings = { ...wanted, extendedAddress, powerDbm: powerFor(wanted.powerDbm) };
      const addresses = addressRegisters(settings);
      await this.#orLose(async () => {
        // In this order, it never acks with half of an address, or as a sniffer on the new channel.
        if (mode === 'sniff') await this.#chip.setSniffing(true);
        await this.#chip.setAddresses(addresses);
        await this.#chip.setPower(settings.powerDbm);
        await this.#chip.setChannel(channel, () => (this.#hearing = channel));
        if (mode === 'node') await this.#chip.setSniffing(false);
      });
      this.settings = settings;
    });
  }

  async transmit(frame: Uint8Array, { retries = 3 } = {}): Promise<TransmitResult> {
    checkSendable(frame);
    return this.#queue.run(() =>
      this.#orLose(async () => {
        if (this.canRetry) await this.#chip.setRetries(retriesFor(controlOf(frame), retries));
        const index = (this.#tag = (this.#tag + 1) % TAGS);
        const ended = new Promise<TransmitResult>((resolve, fail) => {
          this.#sending = { finish: (result): void => resolve(this.#conclude(frame, result)), fail };
        });
        const sending = Promise.all([ended, this.link.tell({ request: REQUEST.transmit, index }, frame)]);
        const late = (): Error =>
          new DeviceError('NoAnswer', 'The radio did not say that it has sent the frame');
        const [result] = await withDeadline(sending, TRANSMIT_DEADLINE_MS, late);
        return result;
      }).finally(() => (this.#sending = undefined)),
    );
  }

  /** Stops the receiver too, or it would go on acking for a node that is gone. */
  async close(): Promise<Closure> {
    const stopped = this.#queue.run(() => this.link.tell({ request: REQUEST.receive, value: 0 }));
    await withDeadline(stopped, STOP_DEADLINE_MS, () => new Error('late')).catch(() => {});
    return this.link.close();
  }

  /** A radio whose state nobody knows counts as lost, to be set up afresh. */
  async #orLose<T>(task: () => Promise<T>): Promise<T> {
    try {
      return await task();
    } catch (error) {
      await this.link.close({ cause: 'lost' });
      throw error;
    }
  }

  #receive(bytes: Uint8Array): void {
    const message = attempt(() => decodeMessage(bytes));
    if (message instanceof CodecError) return this.#drop(message.message);
    if (message?.kind === 'frame') {
      return this.#record({ bytes: message.psdu, lqi: message.lqi, direction: 'in' });
    }
    if (message?.tag !== this.#tag) return;
    this.#sending?.finish(message.result);
    this.#sending = undefined;
  }

  #conclude(frame: Uint8Array, result: SendResult | undefined): TransmitResult {
    const outcome = outcomeOf(frame, result);
    if (outcome !== 'channel-busy') {
      this.#record({ bytes: wpan.appendFcs(frame), direction: 'out', comment: OUTCOME_COMMENTS[outcome] });
    }
    return { outcome, framePending: result === 'frame-pending' };
  }

  #record(frame: Pick<DeviceFrame, 'bytes' | 'direction' | 'lqi' | 'comment'>): void {
    if (this.#hearing === undefined) return;
    this.host.onFrame({ ...frame, footer: 'fcs16', channel: this.#hearing, timeMs: this.host.nowMs() });
  }

  #drop(reason: string): void {
    if (this.#hearing !== undefined) this.host.onDrop(reason);
  }
}

function outcomeOf(frame: Uint8Array, result: SendResult | undefined): Outcome {
  if (result === 'channel-busy') return result;
  const control = controlOf(frame);
  if (!asksForAck(control)) return 'sent';
  // The chip does not know where a multipurpose frame asks for its ack.
  if (!result || isMultipurpose(control)) return 'ack-unknown';
  return result === 'no-ack' ? result : 'acked';
}

/** Firmware 0.3 brought the stored address and retries. */
async function identify(link: UsbLink): Promise<{ info: RadioInfo; canRetry: boolean }> {
  const [major = 0, minor = 0, board = 0] = await link.ask({ request: REQUEST.id }, 3);
  if (board > LAST_ATUSB_BOARD) {
    throw new DeviceError(
      'WrongFirmware',
      `This is ${OTHER_BOARDS[board] ?? `an unknown board, of type ${board}`}`,
      {
        advice: 'Of the boards with this firmware, Framedeck drives only the ATUSB.',
      },
    );
  }
  if (major === 0 && minor < 2) {
    throw new DeviceError('WrongFirmware', `This ATUSB has firmware 0.${minor}, which is too old`, {
      advice: 'Update it to 0.3 with dfu-util.',
    });
  }
  const recent = major > 0 || minor >= 3;
  const build = printable(decodeText(await link.ask({ request: REQUEST.build }, 256, 0)));
  const stored = recent
    ? new ByteReader('atusb', await link.ask({ request: REQUEST.eui64 }, 8)).uint64('EUI-64')
    : 0n;
  const info = {
    kind: 'AT86RF231 transceiver',
    firmware: `ATUSB ${major}.${minor} ${build}`.trim(),
    eui64: UNSET_ADDRESSES.includes(stored) ? undefined : stored,
    channels: [...wpan.CHANNELS_2_4_GHZ],
  };
  return { info, canRetry: recent };
}
