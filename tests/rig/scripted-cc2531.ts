/** TI's packet sniffer firmware, as whsniff and KillerBee drive it. It uses none of our codecs. */
import type { Air } from '../../src/lib/demo/air.js';
import type { UsbSetup } from '../../src/serial/ports/usb-port.js';
import { ScriptedDevice } from './scripted-usb.js';

export function cc2531Record(frame: Iterable<number>, { ticks = 0, rssiDbm = -60, status = 0xeb } = {}) {
  const psdu = [...frame, (rssiDbm + 73) & 0xff, status];
  const time = [0, 8, 16, 24].map((shift) => (ticks >>> shift) & 0xff);
  return [0, psdu.length + 5, 0, ...time, psdu.length, ...psdu];
}

export class ScriptedCc2531 extends ScriptedDevice {
  readonly rssiDbm = -60;
  channel = 0;
  running = false;
  powerUpMs = 60;
  poweredAtMs: number | undefined;
  #lowByte: number | undefined;
  /** Its clock wraps a second after it is plugged in. */
  readonly #zeroMs = Date.now() - 133_200;

  constructor(air?: Air, [vendorId, productId, endpoint] = [0x0451, 0x16ae, 3]) {
    super(vendorId, productId, endpoint);
    air?.join(this);
  }

  hear(frame: Uint8Array, rssiDbm: number) {
    const ticks = ((Date.now() - this.#zeroMs) * 32_000) % 2 ** 32;
    if (this.running) this.send(cc2531Record(frame, { ticks, rssiDbm }));
    return undefined;
  }

  get #ready() {
    return this.poweredAtMs !== undefined && Date.now() >= this.poweredAtMs + this.powerUpMs;
  }

  protected answer({ request, value, index }: UsbSetup, length: number) {
    this.refuseUnless(request === 0xc6 && value === 0 && index === 0 && length === 1, 'no such question');
    return [this.#ready ? 4 : 0];
  }

  protected obey({ request, value, index }: UsbSetup, data: number[]) {
    this.refuseUnless(value === 0 && data.length === (request === 0xd2 ? 1 : 0), 'wrong value or data');
    if (request === 0xc5) {
      this.refuseUnless((index === 0 || index === 4) && !this.running, 'power is 0 or 4, while stopped');
      [this.poweredAtMs, this.channel] = [index ? Date.now() : undefined, 0];
      return;
    }
    this.refuseUnless(this.#ready, 'the radio has no power yet');
    if (request === 0xd2 && index === 0) {
      this.refuseUnless(!this.running && data[0]! >= 11 && data[0]! <= 26, 'channel 11 to 26, while stopped');
      [this.#lowByte, this.channel] = [data[0], 0];
    } else if (request === 0xd2) {
      this.refuseUnless(
        index === 1 && data[0] === 0 && this.#lowByte,
        'the high byte is 0, and comes second',
      );
      [this.channel, this.#lowByte] = [this.#lowByte, undefined];
    } else {
      this.refuseUnless(
        index === 0 && (request === 0xd1 || (request === 0xd0 && this.channel)),
        'no channel yet',
      );
      this.running = request === 0xd0;
    }
  }
}
