/** Stand-ins for sniffer firmware, written from its wire formats. They use none of the product's codecs. */
import type { Air, Station } from '../../src/lib/demo/air.js';
import { MemoryPort } from '../../src/serial/ports/memory-port.js';
import { bytes, hex, joined, text } from './data.js';
import { CP210X, type UsbId } from './usb-bed.js';

const le = (value: number, size: number) =>
  Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** i) % 256);

function fcsOf(frame: Uint8Array) {
  let crc = 0;
  for (const byte of frame) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return le(crc, 2);
}

export const nordicLine = (frame: Uint8Array, rssiDbm: number, timeUs: number) =>
  text(`received: ${hex(frame)}a55a power: ${rssiDbm} lqi: 132 time: ${timeUs}\r\n`);

const sensniffPacket = (command: number, data: number[]) =>
  Uint8Array.of(...bytes('c11ffe7202'), command, ...le(data.length, 2).reverse(), ...data);
export const sensniffFrame = (frame: Uint8Array, rssiDbm: number, lqi = 107) =>
  sensniffPacket(0, [...frame, rssiDbm & 0xff, 0x80 | lqi]);
export const legacyFrame = (frame: Uint8Array, rssiDbm: number, lqi = 107) =>
  Uint8Array.of(...text('Snif'), frame.length + 2, ...frame, rssiDbm & 0xff, 0x80 | lqi);

const tiSum = (summed: Iterable<number>) => [...summed].reduce((sum, byte) => sum + byte) % 256;
function tiPacket(info: number, payload: number[]) {
  const body = [info, ...le(payload.length, 2), ...payload];
  return Uint8Array.of(0x40, 0x53, ...body, ...(info < 0xc0 ? [tiSum(body)] : []), 0x40, 0x45);
}
export const tiFrame = (frame: Uint8Array, rssiDbm: number, timeUs: number) =>
  tiPacket(0xc0, [...le(timeUs, 6), frame.length + 2, ...frame, ...fcsOf(frame), rssiDbm & 0xff, 0x80]);

export abstract class Firmware implements Station {
  channel = 11;
  listening = false;
  readonly rssiDbm = -60;
  output: (wire: Uint8Array) => void = () => {};
  protected zeroMs = Date.now() - 1000;

  #unread = '';

  constructor(air: Air) {
    air.join(this);
  }

  /** The commands that `wire` completes, by a pattern for their hex. A real port joins and splits writes. */
  protected commandsIn(wire: Uint8Array, pattern: RegExp) {
    const input = this.#unread + hex(wire);
    const commands = [...input.matchAll(pattern)];
    const last = commands.at(-1);
    this.#unread = input.slice(last ? last.index + last[0].length : -32);
    return commands;
  }

  abstract input(wire: Uint8Array): void;
  protected abstract wireOf(frame: Uint8Array, rssiDbm: number, timeUs: number): Uint8Array;

  hear(frame: Uint8Array, rssiDbm: number) {
    if (this.listening) this.output(this.wireOf(frame, rssiDbm, (Date.now() - this.zeroMs) * 1000));
    return undefined;
  }
}

export class NordicFirmware extends Firmware {
  #line = '';
  #echo = true;

  constructor(
    air: Air,
    private readonly options: { clockBits?: 32; prompt?: string; stuckOn?: number } = {},
  ) {
    super(air);
  }

  input(wire: Uint8Array) {
    for (const byte of wire) {
      if (byte === 0x0d) this.#run();
      if (byte < 0x20 || byte > 0x7e) continue;
      this.#line += String.fromCharCode(byte);
      if (this.#echo) this.output(Uint8Array.of(byte));
    }
  }

  #run() {
    const line = this.#line;
    let printed = '';
    this.#line = '';
    if (line === 'sleep' || line === 'receive') this.listening = line === 'receive';
    else if (line === 'shell echo off') this.#echo = false;
    else if (line === 'channel') printed = `${this.channel}\r\n`;
    else if (/^channel \d+$/.test(line)) this.channel = this.options.stuckOn ?? Number(line.slice(8));
    else if (line) printed = `\x1b[1;31m${line}: command not found\r\n\x1b[m`;
    this.output(text(`\r\n${printed}${this.#prompt}`));
  }

  get #prompt() {
    return this.options.prompt ?? '\x1b[1;32muart:~$ \x1b[m';
  }

  protected wireOf(frame: Uint8Array, rssiDbm: number, timeUs: number) {
    const line = nordicLine(frame, rssiDbm, this.options.clockBits ? timeUs | 0 : timeUs);
    return joined([text('\x1b[8D\x1b[J'), line, text(this.#prompt)]);
  }
}

export class SensniffFirmware extends Firmware {
  override listening = true;
  /** A frame that is still in the radio when the channel is next set. */
  leftInRadio: Uint8Array | undefined;

  constructor(
    air: Air,
    private readonly range = [11, 26],
  ) {
    super(air);
  }

  input(wire: Uint8Array) {
    for (const [, get, set] of this.commandsIn(wire, /c11ffe7202(?:8([123])|840001(..))/g)) {
      this.#run(get, set);
    }
  }

  #run(get?: string, set?: string) {
    const [lowest, highest] = this.range as [number, number];
    if (get) this.output(sensniffPacket(Number(get), [[this.channel, lowest, highest][Number(get) - 1]!]));
    if (!set) return;
    const channel = parseInt(set, 16);
    if (channel < lowest || channel > highest) return this.output(sensniffPacket(0x7f, []));
    this.output(sensniffPacket(1, [(this.channel = channel)]));
    if (this.leftInRadio) this.hear(this.leftInRadio, -60);
    this.leftInRadio = undefined;
  }

  protected wireOf(frame: Uint8Array, rssiDbm: number) {
    return sensniffFrame(frame, rssiDbm);
  }
}

export class LegacyFirmware extends Firmware {
  override listening = true;
  override channel = 15;

  input() {}

  protected wireOf(frame: Uint8Array, rssiDbm: number) {
    return legacyFrame(frame, rssiDbm);
  }
}

export class TiFirmware extends Firmware {
  #running = false;
  #phy: number | undefined;

  /** Only with `phy` does it hear anything. It takes every index up to 0x20. */
  constructor(
    air: Air,
    private readonly board = { firmwareId: 0x50, version: 0x0109, phy: 0x12 },
  ) {
    super(air);
  }

  reboot() {
    this.#running = this.listening = false;
    this.#phy = undefined;
  }

  input(wire: Uint8Array) {
    for (const [, inner] of this.commandsIn(wire, /4053(..(?:0000|0100..|0400.{8})..)4045/g)) {
      const packet = bytes(inner!);
      const sound = tiSum(packet.subarray(0, -1)) === packet.at(-1);
      this.output(tiPacket(0x80, sound ? this.#run(packet[0]!, packet.subarray(3, -1)) : [2]));
    }
  }

  #run(info: number, payload: Uint8Array) {
    if (info === 0x40) return [0, 0x53, 0x13, 0x21, this.board.firmwareId, ...le(this.board.version, 2)];
    if (info === 0x41 || info === 0x42) {
      this.#running = info === 0x41;
      this.listening = this.#running && this.#phy === this.board.phy;
      if (!this.#running) this.zeroMs = Date.now();
      return [0];
    }
    if (info !== 0x45 && info !== 0x47) return [3];
    if (this.#running) return [4];
    if (info === 0x45) this.channel = 11 + (payload[0]! + 256 * payload[1]! - 2405) / 5;
    else if (payload[0]! > 0x20) return [5];
    else this.#phy = payload[0];
    return [0];
  }

  protected wireOf(frame: Uint8Array, rssiDbm: number, timeUs: number) {
    return tiFrame(frame, rssiDbm, timeUs);
  }
}

/** With `baudRate`, nothing gets through at any other. */
export function behindPort(firmware: Firmware, { vendor, product }: UsbId = CP210X, baudRate?: number) {
  const port = Object.assign(new MemoryPort({ usbVendorId: vendor, usbProductId: product }), {
    written: [] as Uint8Array[],
  });
  const passes = () => baudRate === undefined || port.options?.baudRate === baudRate;
  port.onData = (wire) => {
    port.written.push(wire);
    if (passes()) firmware.input(wire);
  };
  firmware.output = (wire) => passes() && port.emit(wire);
  return port;
}
