import { DeviceError } from '../../errors.js';
import type { UsbPort } from '../../ports/usb-port.js';
import type { DriverHost } from '../driver.js';
import type { Radio, RadioInfo, RadioSettings } from '../radio.js';
import { AtusbRadio } from './atusb-radio.js';
import { Cc253xRadio } from './cc253x-radio.js';
import { UsbLink } from './usb-link.js';

export interface UsbStartOptions {
  signal: AbortSignal;
  hostFor: (protocol: 'wpan') => DriverHost;
  chooseRadioSettings: (info: RadioInfo) => Promise<RadioSettings>;
}

const DRIVERS = { 'cc253x-sniffer': Cc253xRadio, atusb: AtusbRadio } as const;

/** From a granted USB device to a radio that listens. If this fails or is aborted, the device is closed again. */
export async function startUsbRadio({ device, model }: UsbPort, options: UsbStartOptions): Promise<Radio> {
  if (model.firmware === 'z-stack') {
    throw new DeviceError('WrongFirmware', 'This CC2531 runs Z-Stack, which does not pass raw frames on', {
      advice:
        'Flash it with TI’s packet sniffer firmware, sniffer_fw_cc2531.hex. That takes a CC Debugger or the like.',
    });
  }
  const { signal } = options;
  const link = await UsbLink.open(device, model.endpoint);
  const abort = (): void => void link.close();
  signal.addEventListener('abort', abort);
  try {
    signal.throwIfAborted();
    return await DRIVERS[model.firmware].start(link, options.hostFor('wpan'), options.chooseRadioSettings);
  } catch (error) {
    await link.close();
    throw error;
  } finally {
    signal.removeEventListener('abort', abort);
  }
}
