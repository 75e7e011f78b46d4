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
  /** What it cannot do. Without `ackOutcome`, it sends but cannot tell whether an ack came. */
  lacks: ('transmit' | 'ackOutcome' | 'rssi' | 'lqi' | 'fcs' | 'clock')[];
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

export const RADIOS: RadioUnderTest[] = [
  {
    name: 'an RCP',
    lacks: ['clock'],
    async start(air, host, chooseSettings) {
      const { port } = simulatedStick(air);
      const radio = await RcpRadio.start(await openLine(port), host, chooseSettings);
      return { radio, unplug: () => port.fail('NetworkError') };
    },
  },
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
