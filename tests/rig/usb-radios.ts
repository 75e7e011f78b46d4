import { expect, onTestFinished } from 'vitest';
import type { Air } from '../../src/lib/demo/air.js';
import { modelOf } from '../../src/lib/codecs/usb-radios/models.js';
import { startUsbRadio } from '../../src/serial/drivers/usb/start.js';
import { UsbPort } from '../../src/serial/ports/usb-port.js';
import type { RadioUnderTest } from './radios.js';
import type { ScriptedDevice } from './scripted-usb.js';

/** Starts the driver on a scripted device. The test fails if that has to refuse any request. */
export function onUsb(make: (air: Air) => ScriptedDevice): RadioUnderTest['start'] {
  return async (air, host, chooseRadioSettings) => {
    const device = make(air);
    onTestFinished(() => expect(device.refused).toEqual([]));
    const radio = await startUsbRadio(new UsbPort(device, modelOf(device)!), {
      signal: new AbortController().signal,
      hostFor: () => host,
      chooseRadioSettings,
    });
    return { radio, unplug: () => device.unplug() };
  };
}
