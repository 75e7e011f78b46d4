/** The ATUSB's firmware and the registers of its AT86RF231. Its USB bytes and its FCS owe nothing to our codecs. */
import { type Air, ackFor, filter } from '../../src/lib/demo/air.js';
import type { UsbSetup } from '../../src/serial/ports/usb-port.js';
import { ScriptedDevice } from './scripted-usb.js';

const AFTER_RESET = {
  0x05: 0xc0,
  0x08: 0x2b,
  0x1c: 3,
  0x1e: 0x1f,
  0x20: 0xff,
  0x21: 0xff,
  0x22: 0xff,
  0x23: 0xff,
  0x2c: 0x38,
  0x2e: 0x42,
};
/** The bits that a driver has no reason to change. */
const KEPT: Record<number, number> = { 0x05: 0xf0, 0x08: 0xe0, 0x17: 0xfd, 0x2c: 0x0f, 0x2e: 0xef };
const SEND_MS = 2;

function fcsOf(frame: Uint8Array) {
  let crc = 0;
  for (const byte of frame) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return [crc & 0xff, crc >> 8];
}

const USUAL = {
  /** Major, minor, board. */
  id: [0, 3, 2],
  /** As it is sent: this is 10:e2:d5:ff:ff:00:02:1a. */
  eui64: [0x1a, 0x02, 0x00, 0xff, 0xff, 0xd5, 0xe2, 0x10],
  tellsResults: false,
};

export class ScriptedAtusb extends ScriptedDevice {
  readonly rssiDbm = -60;
  registers: number[] = [];
  receiving = false;
  /** While set, a transmission never ends. */
  stuck = false;
  readonly #model: typeof USUAL;
  #sending = false;
  #forcedOff = false;

  constructor(
    private readonly air?: Air,
    model: Partial<typeof USUAL> = {},
  ) {
    super(0x20b7, 0x1540, 1);
    this.#model = { ...USUAL, ...model };
    air?.join(this);
  }

  get channel() {
    return this.registers[0x08]! & 0x1f;
  }

  hear(frame: Uint8Array) {
    if (!this.receiving || this.registers[0x0e] !== 0xff) return undefined;
    const view = new DataView(Uint8Array.from(this.registers).buffer);
    const own = filter(frame, {
      shortAddress: view.getUint16(0x20, true),
      pan: view.getUint16(0x22, true),
      extendedAddress: view.getBigUint64(0x24, true),
    });
    if (own || this.registers[0x17]! & 0x02) this.send([frame.length + 2, ...frame, ...fcsOf(frame), 0xd7]);
    return own && !(this.registers[0x2e]! & 0x10) ? ackFor(own) : undefined;
  }

  protected answer({ request, value, index }: UsbSetup, length: number) {
    this.refuseUnless(value === 0 && (request === 0x21 || index === 0), 'wrong value or index');
    if (request === 0x00 && length <= 3) return this.#model.id;
    if (request === 0x01 && length >= 32) {
      return [...'#24 Tue Apr 26 2016'].map((letter) => letter.charCodeAt(0));
    }
    if (request === 0x51 && length === 8 && this.#model.id[1]! >= 3) return this.#model.eui64;
    this.refuseUnless(
      request === 0x21 && length === 1 && index in this.registers,
      'no such question, or no reset yet',
    );
    return [this.registers[index]!];
  }

  protected obey({ request, value, index }: UsbSetup, data: number[]) {
    if (request === 0x41) return this.#transmit(value, index, Uint8Array.from(data));
    this.refuseUnless(data.length === 0, 'this request has no data');
    if (request === 0x10) {
      this.registers = Object.assign(Array(0x30).fill(0), AFTER_RESET);
      this.receiving = this.#sending = this.#forcedOff = false;
    } else if (request === 0x40) {
      this.refuseUnless(value === 0 || (value === 1 && this.#forcedOff), 'the chip is not set up');
      this.refuseUnless(value === 0 || this.standingReads > 1, 'frames would overrun');
      this.receiving = value === 1;
    } else {
      this.refuseUnless(
        request === 0x20 && index in this.registers && value <= 0xff,
        'no such request, or no reset yet',
      );
      this.refuseUnless(!((this.registers[index]! ^ value) & (KEPT[index] ?? 0)), 'other bits must be kept');
      this.refuseUnless(index !== 0x2c || this.#model.id[1]! >= 3, 'retries need firmware 0.3');
      this.#forcedOff ||= index === 0x02 && value === 0x03;
      this.registers[index] = value;
    }
  }

  #transmit(flags: number, tag: number, frame: Uint8Array) {
    this.refuseUnless(flags === 0 && tag < 128 && frame.length <= 125, 'wrong flags, tag or length');
    this.refuseUnless(this.receiving && !this.#sending, 'one frame at a time, with the receiver on');
    this.#sending = true;
    if (this.stuck) return;
    setTimeout(() => {
      const result = this.#attempt(frame);
      this.#sending = false;
      this.send(this.#model.tellsResults ? [tag, (result << 5) | 0x16] : [tag]);
    }, SEND_MS);
  }

  #attempt(frame: Uint8Array) {
    if (this.air?.jammed.has(this.channel)) return 3;
    for (let tries = 0; tries <= this.registers[0x2c]! >> 4; tries++) {
      const ack = this.air?.transmit(this, frame);
      if (!(frame[0]! & 0x20)) return 0;
      if (ack) return ack.frame[0]! & 0x10 ? 1 : 0;
    }
    return 5;
  }
}
