import type { Model, UsbIds } from '../../lib/codecs/usb-radios/models.js';
import type { PortInfo } from './usb-ids.js';

export interface UsbSetup {
  requestType: 'vendor';
  recipient: 'device';
  request: number;
  value: number;
  index: number;
}

/** A transfer that stalls or overflows resolves all the same. */
export interface UsbResult {
  status?: 'ok' | 'stall' | 'babble';
  data?: DataView | null;
}

interface UsbConfiguration {
  configurationValue: number;
  interfaces: readonly {
    claimed: boolean;
    alternate: { endpoints: readonly { endpointNumber: number; direction: 'in' | 'out' }[] };
  }[];
}

/** The part of WebUSB's `USBDevice` that is needed, so that a real one is a UsbDevice as it is. */
export interface UsbDevice extends UsbIds {
  readonly configuration?: UsbConfiguration | null;
  open(): Promise<void>;
  close(): Promise<void>;
  forget?(): Promise<void>;
  selectConfiguration(value: number): Promise<void>;
  claimInterface(number: number): Promise<void>;
  controlTransferIn(setup: UsbSetup, length: number): Promise<UsbResult>;
  controlTransferOut(setup: UsbSetup, data?: Uint8Array<ArrayBuffer>): Promise<UsbResult>;
  transferIn(endpoint: number, length: number): Promise<UsbResult>;
  clearHalt(direction: 'in', endpoint: number): Promise<void>;
}

/** A granted USB device, in the list beside the serial ports. */
export class UsbPort {
  constructor(
    readonly device: UsbDevice,
    readonly model: Model,
  ) {}

  getInfo(): PortInfo {
    return { usbVendorId: this.device.vendorId, usbProductId: this.device.productId };
  }

  async forget(): Promise<void> {
    await this.device.forget?.();
  }
}
