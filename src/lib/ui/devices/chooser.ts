/** The browser's choosers, which only a page can open. */
import type { Bus } from '../../../worker/api.js';
import { MODELS, type UsbIds, modelOf } from '../../codecs/usb-radios/models.js';

interface UsbChooser {
  requestDevice(options: { filters: UsbIds[] }): Promise<UsbIds>;
  getDevices(): Promise<UsbIds[]>;
}

export function hasBus(bus: Bus): boolean {
  return Boolean(Reflect.get(navigator, bus));
}

/** The place of the user's choice in the list that the worker has of that bus. Nothing if the chooser is dismissed. */
export async function choosePort(bus: Bus): Promise<number | undefined> {
  try {
    return await (bus === 'usb' ? chooseUsb() : chooseSerial());
  } catch (error) {
    if (error instanceof DOMException && error.name === 'NotFoundError') return undefined;
    throw error;
  }
}

async function chooseSerial(): Promise<number> {
  const port = await navigator.serial.requestPort();
  return (await navigator.serial.getPorts()).indexOf(port);
}

async function chooseUsb(): Promise<number> {
  const { usb } = navigator as Navigator & { usb: UsbChooser };
  const filters = MODELS.map(({ vendorId, productId }) => ({ vendorId, productId }));
  const device = await usb.requestDevice({ filters });
  return (await usb.getDevices()).filter(modelOf).indexOf(device);
}

/** Whether any device that the user has chosen before is plugged in. A bus that is missing or forbidden has none. */
export async function hasGrants(): Promise<boolean> {
  const { serial, usb } = navigator as { serial?: Serial; usb?: { getDevices(): Promise<unknown[]> } };
  const lists = await Promise.allSettled([serial?.getPorts(), usb?.getDevices()]);
  return lists.some((list) => list.status === 'fulfilled' && list.value?.length);
}
