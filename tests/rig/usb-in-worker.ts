/** Runs at the top of the built worker, and gives it a scripted `navigator.usb`. A test reaches it as `usbDesk`. */
import { Air } from '../../src/lib/demo/air.js';
import { IpStation } from '../../src/lib/demo/ip-station.js';
import { ScriptedAtusb } from './scripted-atusb.js';
import { ScriptedCc2531 } from './scripted-cc2531.js';
import { ScriptedUsb } from './scripted-usb.js';

const [air, usb] = [new Air(), new ScriptedUsb()];
new IpStation(air, {
  extendedAddress: 0x02fd000000000031n,
  rssiDbm: -60,
  network: () => ({ channel: 15, pan: 0xfd01 }),
  later: (action) => setTimeout(action, 8),
});

const desk = { usb, newAtusb: () => new ScriptedAtusb(air), newCc2531: () => new ScriptedCc2531(air) };
declare global {
  const usbDesk: typeof desk;
}

usb.grant(desk.newAtusb());
Object.assign(globalThis, { usbDesk: desk });
Object.defineProperties(navigator, { usb: { value: usb }, serial: { value: undefined } });
