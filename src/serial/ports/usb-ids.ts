export interface PortInfo {
  usbVendorId?: number;
  usbProductId?: number;
}

/** An id mostly names the USB bridge, which many products share, and seldom the firmware. So it only labels a port. */
const NAMES: Readonly<Record<string, string>> = {
  '1915:cafe': 'nRF52840 dongle',
  '1915:154b': 'nRF Sniffer',
  '1915': 'Nordic board',
  '10c4:ea60': 'CP210x serial device',
  '1a86:55d4': 'CH9102 serial device',
  '1a86:7523': 'CH340 serial device',
  '303a:4001': 'ZBT-2 or ESP32 board',
  '303a:831a': 'ZBT-2',
  '303a': 'ESP32 board',
  '0403': 'FTDI serial device',
  '0451:bef3': 'TI LaunchPad',
  '0451': 'Texas Instruments board',
  '0483': 'STM32 board',
  '1366': 'J-Link serial port',
  '16c0': 'Teensy board',
  '2341': 'Arduino board',
  '239a': 'Adafruit board',
  '2e8a': 'Raspberry Pi board',
};

/** `1915:cafe`, or nothing for a port that is not USB. */
export function usbIdOf({ usbVendorId, usbProductId = 0 }: PortInfo): string {
  if (usbVendorId === undefined) return '';
  return [usbVendorId, usbProductId].map((id) => id.toString(16).padStart(4, '0')).join(':');
}

export function nameOfUsbId(usbId: string): string {
  return NAMES[usbId] ?? NAMES[usbId.slice(0, 4)] ?? (usbId ? 'USB serial device' : 'Serial port');
}

/** The sticks and boards that Zigbee2MQTT, ZHA and Thread border routers commonly run on. */
const COORDINATOR_IDS: readonly string[] = [
  '10c4:ea60', // SkyConnect, ZBT-1, both ZBDongles, SLZB-07
  '10c4:8a2a', // HUSBZB-1
  '1a86:55d4', // ZBDongle-E
  '1a86:7523', // CC2652 sticks with a CH340
  '303a:4001', // ZBT-2
  '303a:831a', // ZBT-2
  '303a:1001', // ESP32-C6 and H2
  '1915:cafe', // nRF52840 dongle
  '1915:0000', // the same, built with the nRF Connect SDK
  '0451:16a8', // CC2531 with Z-Stack
  '0451:bef3', // LaunchPad
  '1cf1:0030', // ConBee II
  '0403:6015', // ConBee, ConBee III
];

export function mayBeCoordinator(usbId: string): boolean {
  return COORDINATOR_IDS.includes(usbId);
}

/** Chips whose serial port is USB all the way, so that the baud rate means nothing. */
const NATIVE_USB = /^(?:1915:|303a:1001)/;
/** The air's 250 kbit/s at ten bits a byte. */
const AIR_BAUD_RATE = 312_500;

export function isSlowerThanAir(usbId: string, baudRate: number | undefined): boolean {
  return baudRate !== undefined && baudRate < AIR_BAUD_RATE && !NATIVE_USB.test(usbId);
}
