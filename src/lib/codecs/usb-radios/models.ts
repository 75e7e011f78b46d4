/** The radios that have no serial port. Unlike a serial bridge's, their USB ids tell the firmware. */
export interface UsbIds {
  vendorId: number;
  productId: number;
}

export type Model = UsbIds & { name: string } & (
    { firmware: 'cc253x-sniffer' | 'atusb'; endpoint: number } | { firmware: 'z-stack' }
  );

export const MODELS: readonly Model[] = [
  { vendorId: 0x0451, productId: 0x16ae, name: 'CC2531 sniffer', firmware: 'cc253x-sniffer', endpoint: 3 },
  { vendorId: 0x11a0, productId: 0xeb20, name: 'CC2530 sniffer', firmware: 'cc253x-sniffer', endpoint: 2 },
  { vendorId: 0x20b7, productId: 0x1540, name: 'ATUSB', firmware: 'atusb', endpoint: 1 },
  // Of no use as it is. It can be chosen so that its owner learns what to flash.
  { vendorId: 0x0451, productId: 0x16a8, name: 'CC2531 with Z-Stack', firmware: 'z-stack' },
];

export function modelOf({ vendorId, productId }: UsbIds): Model | undefined {
  return MODELS.find((model) => model.vendorId === vendorId && model.productId === productId);
}
