import { modelOf } from '../../lib/codecs/usb-radios/models.js';
import type { PortSource } from './port.js';
import { type UsbDevice, UsbPort } from './usb-port.js';

/** The part of `navigator.usb` that a worker needs. */
export interface Usb {
  getDevices(): Promise<UsbDevice[]>;
  addEventListener(type: 'connect' | 'disconnect', listener: () => void): void;
}

/** The radios that the user has granted. A browser without WebUSB has none, and nor has one whose policy forbids it. */
export function webUsbPorts(usb: Usb | undefined): PortSource {
  const ports = new WeakMap<UsbDevice, UsbPort>();
  return {
    async list(): Promise<UsbPort[]> {
      const devices = (await usb?.getDevices().catch(() => [])) ?? [];
      return devices.flatMap((device) => {
        const model = modelOf(device);
        if (model && !ports.has(device)) ports.set(device, new UsbPort(device, model));
        return ports.get(device) ?? [];
      });
    },
    watch(listener: () => void): void {
      usb?.addEventListener('connect', listener);
      usb?.addEventListener('disconnect', listener);
    },
  };
}
