import { hexNumber } from '../../../lib/codecs/core/hex.js';
import { sniffers, wpan } from '../../../lib/codecs/index.js';
import { DeviceError } from '../../errors.js';
import type { Line } from '../../line.js';
import type { DriverHost } from '../driver.js';
import { type ChooseSettings, PAUSE_MS, SerialSniffer } from './serial-sniffer.js';

const { ti } = sniffers;
const { STATUS } = ti;

/** The timestamp has 48 bits, but is made from the radio's timer, which has 32 at 4 MHz. */
const CLOCK_PERIOD_US = 2 ** 30;
const SET_PHY =
  'Under Port settings, choose the driver TI Packet Sniffer 2 and enter the PHY index of 2.4 GHz O-QPSK.';

/** By firmware id. `phy` is the index of 2.4 GHz O-QPSK up to firmware 1.8, and from 1.9. */
const BOARDS: Readonly<Record<number, { name: string; phy?: readonly [number, number] }>> = {
  0x00: { name: 'CC1310 or CC1350' },
  0x20: { name: 'CC2650', phy: [0, 0] },
  0x21: { name: 'CC26x2R1', phy: [0, 0] },
  0x22: { name: 'CC2652RB', phy: [0, 0] },
  0x30: { name: 'CC1352R1', phy: [0x04, 0x0d] },
  0x40: { name: 'CC1312' },
  0x50: { name: 'CC1352P', phy: [0x08, 0x12] },
};

function usualPhy({ firmwareId, major, minor }: sniffers.ti.Identity): number {
  const board = BOARDS[firmwareId];
  if (board?.phy) return board.phy[major > 1 || (major === 1 && minor >= 9) ? 1 : 0];
  if (board) {
    throw new DeviceError('WrongFirmware', `TI's sniffer for the ${board.name} has no 2.4 GHz 802.15.4`, {
      advice: 'Use a CC2650, CC26x2 or CC1352 board.',
    });
  }
  const message = `This is TI's sniffer on a board that is not known here (firmware id ${hexNumber(firmwareId, 2)})`;
  throw new DeviceError('WrongFirmware', message, { advice: SET_PHY });
}

/** TI's SmartRF Packet Sniffer 2. */
export class TiSniffer extends SerialSniffer<sniffers.ti.Message> {
  #phyIndex = 0;

  /** Without `phyIndex`, it goes by the board and the version. The caller closes `line` if this fails. */
  static async start(
    line: Line,
    host: DriverHost,
    chooseSettings: ChooseSettings,
    phyIndex?: number,
  ): Promise<TiSniffer> {
    const radio = new TiSniffer(host, CLOCK_PERIOD_US);
    radio.listen(line, { decoder: ti.decoder(), decodeMessage: ti.decodeMessage, pauseMs: PAUSE_MS });
    const identity = await radio.ask(ti.encodeCommand({ kind: 'ping' }), (message) =>
      message.kind === 'response' ? message.identity : undefined,
    );
    const index = (radio.#phyIndex = phyIndex ?? usualPhy(identity));
    const board = BOARDS[identity.firmwareId]?.name ?? `chip ${hexNumber(identity.chipId, 4)}`;
    const info = {
      kind: 'TI Packet Sniffer 2',
      firmware: `Firmware ${identity.major}.${identity.minor} on ${board}, PHY index ${index}`,
      channels: [...wpan.CHANNELS_2_4_GHZ],
      cannotTransmit: 'TI’s sniffer firmware can only listen. Flash OpenThread RCP firmware to send',
    };
    await radio.begin(info, chooseSettings);
    // No command tells the state, but a sniffer that is running refuses this one.
    radio.watch(async () => (await radio.#statusOf({ kind: 'phy', index })) === STATUS.ok);
    return radio;
  }

  /** The frequency cannot be read back. The old channel's last frames have three answers' time to come. */
  protected async tune(channel: number): Promise<void> {
    await this.stop();
    await this.#command({ kind: 'phy', index: this.#phyIndex }, `PHY index ${this.#phyIndex}`, SET_PHY);
    await this.#command({ kind: 'frequency', mhz: 2405 + 5 * (channel - 11) }, `channel ${channel}`);
    // A stop sets the device's clock back to 0.
    this.clock.restart();
    this.hearing = channel;
    await this.#command({ kind: 'start' }, 'to start');
  }

  protected stop(): Promise<void> {
    return this.#command({ kind: 'stop' }, 'to stop');
  }

  protected receive(message: sniffers.ti.Message): void {
    if (message.kind === 'frame') {
      this.hear({ bytes: message.psdu, rssiDbm: message.rssiDbm, timestampUs: message.timestampUs });
    } else if (message.kind === 'error' && this.hearing !== undefined) {
      if (message.code === ti.RECEIVE_OVERFLOW) this.host.onDrop('The sniffer’s receive buffer overflowed');
      else this.host.onNotice(`The sniffer reported error ${message.code}`);
    }
  }

  async #command(command: sniffers.ti.Command, what: string, advice?: string): Promise<void> {
    const status = await this.#statusOf(command);
    if (status === STATUS.ok) return;
    const reason = ti.STATUS_NAMES[status] ?? `status ${status}`;
    throw new DeviceError('Refused', `The sniffer refused ${what}: ${reason}`, { advice });
  }

  /** A command that arrived damaged counts as not answered, and is sent again. */
  #statusOf(command: sniffers.ti.Command): Promise<number> {
    return this.ask(ti.encodeCommand(command), (message) => {
      if (message.kind !== 'response' || message.identity) return undefined;
      const damaged = message.status === STATUS.timeout || message.status === STATUS.badChecksum;
      return damaged ? undefined : message.status;
    });
  }
}
