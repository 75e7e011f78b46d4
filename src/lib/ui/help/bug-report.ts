import type { DeviceStatus } from '../../../worker/api.js';
import { count, printable } from '../../codecs/core/text.js';

export interface Environment {
  version: string;
  userAgent: string;
  webSerial: boolean;
  webUsb: boolean;
}

/**
 * Each line is chosen here, so nothing that is added to a status later gets in by itself. What a device has sent
 * is only counted, since a boot log may hold a key in any spelling. Addresses and PANs are left out too.
 */
export function bugReport(
  device: DeviceStatus,
  { version, userAgent, webSerial, webUsb }: Environment,
): string {
  const { settings, problem, radio } = device;
  const heard = problem?.heard ?? device.heard;
  const text = heard?.filter((byte) => (byte >= 0x20 && byte < 0x7f) || byte === 0x0a || byte === 0x0d);
  const serial = device.bus === 'serial' ? settings : undefined;
  const channel = radio?.info.channels.length ? radio.settings.channel : 'not known';
  const lines: [string, string | number | undefined][] = [
    ['Framedeck', version],
    ['Browser', userAgent],
    ['Web Serial', webSerial ? 'yes' : 'no'],
    ['WebUSB', webUsb ? 'yes' : 'no'],
    ['Device', `${device.name}, USB id ${device.usbId || 'none'}`],
    ['State', device.state],
    ['Driver', serial?.driver],
    ['Baud rate', serial && (device.baudRate ?? serial.baudRate ?? 'to be found')],
    ['Flow control', serial?.flowControl],
    ['Radio', radio && `${radio.info.kind}, ${radio.info.firmware}`],
    ['Listening', radio && `channel ${channel}, ${radio.settings.mode}`],
    ['Frames', `${device.frames}, with ${count(device.drops, 'known drop')}`],
    ['Error', problem && `${problem.code}: ${problem.message}`],
    ['Last heard', heard && `${count(heard.length, 'byte')}, ${text!.length} of them text`],
  ];
  return lines
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${printable(String(value))}`))
    .join('\n');
}
