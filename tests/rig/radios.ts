/** Every radio driver with its stand-in, for the contract test. */
import type { Air } from '../../src/lib/demo/air.js';
import type { DriverHost } from '../../src/serial/drivers/driver.js';
import type { Radio, RadioSettings } from '../../src/serial/drivers/radio.js';
import { RcpRadio } from '../../src/serial/drivers/rcp/rcp-radio.js';
import { NordicSniffer } from '../../src/serial/drivers/sniffers/nordic-sniffer.js';
import { Sensniff } from '../../src/serial/drivers/sniffers/sensniff.js';
import { TiSniffer } from '../../src/serial/drivers/sniffers/ti-sniffer.js';
import { openLine, simulatedStick } from './devices.js';
import { ScriptedAtusb } from './scripted-atusb.js';
import { ScriptedCc2531 } from './scripted-cc2531.js';
import { onUsb } from './usb-radios.js';
import { NordicFirmware, SensniffFirmware, TiFirmware, behindPort } from './sniffers.js';

export interface RadioUnderTest {
  name: string;
  /**
   * What it cannot do. Without `ackOutcome`, it sends but cannot tell, as a sniffer, whether an ack came.
   * Without `acks` or `unicasts`, it does not pass on those of others.
   */
  lacks: ('transmit' | 'ackOutcome' | 'acks' | 'unicasts' | 'rssi' | 'lqi' | 'fcs' | 'clock')[];
  /** Puts a stand-in on `air`, and starts the driver on it. Timers are fake, and `Date.now()` drives its clock. */
  start(
    air: Air,
    host: DriverHost,
    chooseSettings: () => Promise<RadioSettings>,
  ): Promise<{ radio: Radio; unplug: () => void }>;
}

const serialSniffer =
  (
    Driver: typeof NordicSniffer | typeof Sensniff | typeof TiSniffer,
    firmwareOn: (air: Air) => Parameters<typeof behindPort>[0],
  ): RadioUnderTest['start'] =>
  async (air, host, chooseSettings) => {
    const port = behindPort(firmwareOn(air));
    const radio = await Driver.start(await openLine(port), host, chooseSettings);
    return { radio, unplug: () => port.fail('NetworkError') };
  };

/** Version strings in the form that each maker's firmware gives. */
export const RCP_VERSIONS = {
  nrf: 'OPENTHREAD/thread-reference-20200818-1079-g5f39ba055; NRF52840; Jul 20 2021 20:52:57',
  nrfConnect: 'OPENTHREAD/ncs-thread-reference-20241002; Zephyr; Mar 13 2025 15:17:47',
  esp: 'openthread-esp32/e9bdd39599-8c30b93fe; esp32h2;  2025-04-15 03:45:41 UTC',
  ti: 'OPENTHREAD/1.4.0-Koenkk-2025.3.1; CC13XX_CC26XX; Mar 13 2025 20:18:49',
  olderTi: 'OPENTHREAD/1e85d36; CC2652; Jan 10 2025 15:19:28',
  silabs: 'SL-OPENTHREAD/2.5.2.0_GitHub-1fceb225b; EFR32; Mar 19 2025 13:45:44',
};

const rcp =
  (version?: string): RadioUnderTest['start'] =>
  async (air, host, chooseSettings) => {
    const { port } = simulatedStick(air, undefined, undefined, version);
    const radio = await RcpRadio.start(await openLine(port), host, chooseSettings);
    return { radio, unplug: () => port.fail('NetworkError') };
  };

export const RADIOS: RadioUnderTest[] = [
  { name: 'an RCP', lacks: ['clock'], start: rcp() },
  { name: 'an RCP on an nRF52840', lacks: ['clock'], start: rcp(RCP_VERSIONS.nrf) },
  { name: 'an RCP on an ESP32', lacks: ['clock', 'ackOutcome'], start: rcp(RCP_VERSIONS.esp) },
  { name: 'an RCP of ot-ti', lacks: ['clock', 'acks', 'unicasts'], start: rcp(RCP_VERSIONS.ti) },
  { name: 'an RCP of ot-cc13x2-cc26x2', lacks: ['clock', 'acks'], start: rcp(RCP_VERSIONS.olderTi) },
  { name: 'a CC2531', lacks: ['transmit'], start: onUsb((air) => new ScriptedCc2531(air)) },
  { name: 'an ATUSB', lacks: ['ackOutcome', 'rssi', 'clock'], start: onUsb((air) => new ScriptedAtusb(air)) },
  {
    name: 'an ATUSB whose firmware tells results',
    lacks: ['rssi', 'clock'],
    start: onUsb((air) => new ScriptedAtusb(air, { tellsResults: true })),
  },
  {
    name: 'an nRF Sniffer',
    lacks: ['transmit'],
    start: serialSniffer(NordicSniffer, (air) => new NordicFirmware(air)),
  },
  {
    name: 'an nRF Sniffer with a 32-bit clock',
    lacks: ['transmit'],
    start: serialSniffer(NordicSniffer, (air) => new NordicFirmware(air, { clockBits: 32 })),
  },
  {
    name: 'sensniff',
    lacks: ['transmit', 'fcs', 'clock'],
    start: serialSniffer(Sensniff, (air) => new SensniffFirmware(air)),
  },
  {
    name: 'TI Packet Sniffer 2',
    lacks: ['transmit', 'lqi'],
    start: serialSniffer(TiSniffer, (air) => new TiFirmware(air)),
  },
];
