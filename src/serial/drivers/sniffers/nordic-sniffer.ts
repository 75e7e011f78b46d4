import { sniffers, wpan } from '../../../lib/codecs/index.js';
import { DeviceError, isDeviceError } from '../../errors.js';
import type { Line } from '../../line.js';
import type { DriverHost } from '../driver.js';
import { type ChooseSettings, SerialSniffer } from './serial-sniffer.js';

const { CLOCK_PERIOD_US, decodeMessage, decoder, encodeCommands } = sniffers.nordic;

/** Nordic's nRF Sniffer for 802.15.4. */
export class NordicSniffer extends SerialSniffer<sniffers.nordic.Message> {
  /** The caller closes `line` if this fails. */
  static start(line: Line, host: DriverHost, chooseSettings: ChooseSettings): Promise<NordicSniffer> {
    const radio = new NordicSniffer(host, CLOCK_PERIOD_US);
    radio.listen(line, { decoder: decoder(), decodeMessage });
    const info = {
      kind: 'nRF Sniffer',
      firmware: 'nRF Sniffer for 802.15.4',
      channels: [...wpan.CHANNELS_2_4_GHZ],
      cannotTransmit: 'The nRF Sniffer firmware can only listen. Flash OpenThread RCP firmware to send',
    };
    return radio.begin(info, chooseSettings);
  }

  /**
   * No command is acknowledged, so the channel is read back. That answer also comes after the old channel's last frame.
   * The empty line parts a command from whatever the shell has been sent before.
   */
  protected async tune(channel: number): Promise<void> {
    if (this.hearing === undefined) await this.send(encodeCommands('', 'shell echo off'));
    let told: number | undefined;
    try {
      // Another number may be a late answer to Connect's question.
      await this.ask(encodeCommands('', 'sleep', `channel ${channel}`, 'channel'), (message) =>
        message.kind === 'channel' && (told = message.channel) === channel ? true : undefined,
      );
    } catch (error) {
      if (told === undefined || !isDeviceError(error, 'NoAnswer')) throw error;
      throw new DeviceError('Refused', `The radio went to channel ${told}, not ${channel}`);
    }
    this.hearing = channel;
    await this.ask(encodeCommands('receive', 'channel'), ({ kind }) => kind === 'channel' || undefined);
  }

  protected stop(): Promise<void> {
    return this.send(encodeCommands('', 'sleep'));
  }

  /** The radio passes on only frames whose FCS was right, so it is computed anew. */
  protected receive(message: sniffers.nordic.Message): void {
    if (message.kind !== 'frame') return;
    const { frame, rssiDbm, lqi, timestampUs } = message;
    this.hear({ bytes: wpan.appendFcs(frame), rssiDbm, lqi, timestampUs });
  }
}
