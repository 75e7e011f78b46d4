/**
 * USB serial devices that Chromium's own Web Serial finds and opens. Each is a pseudo-terminal made by socat;
 * umockdev shows Chromium a made-up /sys that lists them.
 */
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface UsbId {
  vendor: number;
  product: number;
}

export const NRF_DONGLE: UsbId = { vendor: 0x1915, product: 0xcafe };
export const NRF_SNIFFER: UsbId = { vendor: 0x1915, product: 0x154b };
export const LAUNCHPAD: UsbId = { vendor: 0x0451, product: 0xbef3 };
export const CP210X: UsbId = { vendor: 0x10c4, product: 0xea60 };
export const ARDUINO: UsbId = { vendor: 0x2341, product: 0x0043 };

export class UsbBed {
  readonly devices: UsbDevice[] = [];
  #events = 0;

  constructor(readonly folder: string) {
    for (const path of ['sys/bus', 'sys/class/tty']) {
      mkdirSync(join(folder, 'bed', path), { recursive: true });
    }
  }

  get environment() {
    return { UMOCKDEV_DIR: join(this.folder, 'bed'), LD_PRELOAD: 'libumockdev-preload.so.0' };
  }

  async add(id: UsbId): Promise<UsbDevice> {
    const device = new UsbDevice(this, this.devices.length, id);
    this.devices.push(device);
    await device.plug();
    return device;
  }

  /** Tells every udev monitor in the browser, as udevd would. */
  announce(properties: string[]) {
    const body = Buffer.from([...properties, `SEQNUM=${++this.#events}`, ''].join('\0'));
    const header = Buffer.alloc(40);
    header.write('libudev');
    header.writeUInt32BE(0xfeedcafe, 8);
    [40, 40, body.length].forEach((value, i) => header.writeUInt32LE(value, 12 + 4 * i));
    const bed = this.environment.UMOCKDEV_DIR;
    for (const socket of readdirSync(bed).filter((name) => name.startsWith('event'))) {
      try {
        execFileSync('socat', ['-u', '-', `UNIX-SENDTO:${join(bed, socket)}`], {
          input: Buffer.concat([header, body]),
          stdio: 'pipe',
        });
      } catch {
        // The socket of a monitor that has gone.
      }
    }
  }

  /** Unplugs all, for the next test in the same browser. */
  async clear() {
    for (const device of this.devices.splice(0)) if (device.plugged) await device.unplug();
  }

  async close() {
    await Promise.all(this.devices.map((device) => device.stop()));
  }
}

export class UsbDevice {
  /** All that the browser has written. */
  readonly received: Buffer[] = [];
  /** The file that the browser opens. */
  readonly tty: string;
  onData: (bytes: Uint8Array) => void = () => {};
  #socat: ChildProcess | undefined;
  readonly #devicePath: string;
  readonly #properties: string[];

  constructor(
    private readonly bed: UsbBed,
    private readonly number: number,
    { vendor, product }: UsbId,
  ) {
    const hex = (id: number) => id.toString(16).padStart(4, '0');
    this.tty = join(bed.folder, `tty${number}`);
    this.#devicePath = `/devices/usb1/1-${number + 1}/tty/ttyACM${number}`;
    this.#properties = [
      `DEVNAME=${this.tty}`,
      'SUBSYSTEM=tty',
      // Chromium lists only numbers that /proc/tty/drivers gives to a serial driver, and never opens by them.
      'MAJOR=4',
      'MINOR=64',
      'ID_BUS=usb',
      `ID_VENDOR_ID=${hex(vendor)}`,
      `ID_MODEL_ID=${hex(product)}`,
      'ID_MODEL=Device',
      'ID_MODEL_ENC=Device',
      `ID_SERIAL_SHORT=000${number}`,
      'ID_USB_DRIVER=cdc_acm',
    ];
  }

  get plugged() {
    return existsSync(this.#sysPaths.node);
  }

  write(bytes: Uint8Array) {
    this.#socat?.stdin!.write(bytes);
  }

  /** It stops reading, as a device that hangs does. */
  pause() {
    this.#socat?.kill('SIGSTOP');
  }

  resume() {
    this.#socat?.kill('SIGCONT');
  }

  async plug() {
    const socat = (this.#socat = spawn('socat', [`pty,raw,echo=0,link=${this.tty}`, 'STDIO']));
    socat.stdin.on('error', () => {});
    socat.stdout.on('data', (bytes: Buffer) => {
      this.received.push(bytes);
      this.onData(new Uint8Array(bytes));
    });
    while (!existsSync(this.tty)) {
      if (socat.exitCode !== null) throw new Error('socat could not make a pseudo-terminal');
      await sleep(5);
    }
    const { node, link } = this.#sysPaths;
    mkdirSync(node, { recursive: true });
    writeFileSync(join(node, 'uevent'), `${this.#properties.join('\n')}\n`);
    symlinkSync('../../../../../class/tty', join(node, 'subsystem'));
    symlinkSync(`../..${this.#devicePath}`, link);
    this.bed.announce(['ACTION=add', `DEVPATH=${this.#devicePath}`, ...this.#properties]);
  }

  async unplug() {
    await this.stop();
    this.bed.announce(['ACTION=remove', `DEVPATH=${this.#devicePath}`, ...this.#properties]);
    for (const path of Object.values(this.#sysPaths)) rmSync(path, { recursive: true });
  }

  async stop() {
    this.resume();
    const socat = this.#socat;
    this.#socat = undefined;
    if (socat?.kill()) await once(socat, 'exit');
  }

  get #sysPaths() {
    const sys = join(this.bed.environment.UMOCKDEV_DIR, 'sys');
    return { node: join(sys, this.#devicePath), link: join(sys, 'class/tty', `ttyACM${this.number}`) };
  }
}
