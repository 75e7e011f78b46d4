import { sniffers, wpan } from '../../../lib/codecs/index.js';
import { DeviceError } from '../../errors.js';
import type { Line } from '../../line.js';
import type { DriverHost } from '../driver.js';
import { type ChooseSettings, PAUSE_MS, SerialSniffer } from './serial-sniffer.js';

const { sensniff } = sniffers;
const { decodeMessage } = sensniff;

/** Contiki's sensniff, and the legacy firmware before it. Both listen from boot, and cannot be stopped. */
export class Sensniff extends SerialSniffer<sniffers.sensniff.Message> {
  #legacy = false;
  #betweenChannels = false;

  /** The caller closes `line` if this fails. */
  static async start(line: Line, host: DriverHost, chooseSettings: ChooseSettings): Promise<Sensniff> {
    const radio = new Sensniff(host);
    const limit = { maxFrameBytes: wpan.MAX_PSDU_BYTES };
    radio.listen(line, { decoder: sensniff.decoder(limit), decodeMessage, pauseMs: PAUSE_MS });
    const lowest = (await radio.#get('lowest')) ?? wpan.CHANNELS_2_4_GHZ[0]!;
    const highest = (await radio.#get('highest')) ?? wpan.CHANNELS_2_4_GHZ.at(-1)!;
    if (highest < lowest) {
      throw new DeviceError(
        'WrongFirmware',
        `This sniffer says that its channels run from ${lowest} to ${highest}`,
      );
    }
    const subGhz = !wpan.CHANNELS_2_4_GHZ.includes(lowest);
    if (subGhz) limit.maxFrameBytes = sensniff.MAX_SUB_GHZ_FRAME_BYTES;
    const info = {
      kind: 'sensniff',
      firmware: `sensniff, protocol 2${subGhz ? ', sub-GHz' : ''}`,
      channels: Array.from({ length: highest - lowest + 1 }, (_, i) => lowest + i),
      cannotTransmit: 'The sensniff firmware can only listen',
    };
    await radio.begin(info, chooseSettings);
    radio.watch(async () => ((await radio.#get('channel')) ?? radio.hearing) !== radio.hearing);
    return radio;
  }

  /** Nothing is written: this firmware takes no commands. */
  static startLegacy(line: Line, host: DriverHost, chooseSettings: ChooseSettings): Promise<Sensniff> {
    const radio = new Sensniff(host);
    radio.#legacy = true;
    radio.listen(line, { decoder: sensniff.legacyDecoder(), decodeMessage, pauseMs: PAUSE_MS });
    const info = {
      kind: 'sensniff (legacy)',
      firmware: 'Contiki sniffer, legacy format',
      channels: [],
      cannotTransmit:
        'This firmware can only listen, on the channel that it was built for, which it does not tell',
    };
    return radio.begin(info, chooseSettings);
  }

  /**
   * The receiver stays on, so a frame just after the answer may have waited in the radio since the old channel.
   * Until a second answer has come, frames are given no channel.
   */
  protected async tune(channel: number): Promise<void> {
    if (this.#legacy) return void (this.hearing = channel);
    const taken = await this.ask(sensniff.encodeSetChannel(channel), (message) => {
      if (message.kind === 'unsupported') return false;
      // Another number may be a late answer to Connect's question.
      if (message.kind !== 'channel' || message.channel !== channel) return undefined;
      this.#betweenChannels = this.hearing !== undefined;
      return true;
    });
    if (!taken) throw new DeviceError('Refused', `The radio refused channel ${channel}`);
    await this.ask(sensniff.encodeGet('channel'), ({ kind }) => {
      if (kind !== 'channel') return undefined;
      this.#betweenChannels = false;
      return (this.hearing = channel);
    });
  }

  protected stop(): Promise<void> {
    return Promise.resolve();
  }

  /** The firmware calls every frame good, and the line has no checksum. An FCS computed here would vouch for both. */
  protected receive(message: sniffers.sensniff.Message): void {
    if (message.kind !== 'frame') return;
    const { frame, rssiDbm, lqi } = message;
    const channelUnknown = this.#legacy || this.#betweenChannels;
    this.hear({ bytes: frame, footer: 'none', rssiDbm, lqi, channelUnknown });
  }

  /** Absent if the board's radio driver does not tell. */
  async #get(value: sniffers.sensniff.Value): Promise<number | undefined> {
    const { channel } = await this.ask<{ channel?: number }>(sensniff.encodeGet(value), (message) => {
      if (message.kind === 'unsupported') return {};
      return message.kind === value ? message : undefined;
    });
    return channel;
  }
}
