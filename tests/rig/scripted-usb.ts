/** `navigator.usb` and a `USBDevice`, by the error rules of the WebUSB specification. They run in Node and in a worker. */
import type { UsbDevice, UsbResult, UsbSetup } from '../../src/serial/ports/usb-port.js';

const PACKET_BYTES = 64;
const failure = (name: string, message: string) => new DOMException(message, name);
const viewOf = (data: number[]) => new DataView(Uint8Array.from(data).buffer);

interface Pending {
  resolve(result: UsbResult): void;
  reject(error: Error): void;
}

export class Stall extends Error {}

export abstract class ScriptedDevice implements UsbDevice {
  opened = false;
  /** What the system does to `open` and `claimInterface`. */
  obstacle: 'denied' | 'busy' | undefined;
  /** While set, no control transfer ends. */
  hung = false;
  /** While set, `clearHalt` does not help. */
  staysHalted = false;
  /** Requests that were wrong or out of order, and were stalled for it. */
  readonly refused: string[] = [];
  /** The number of each request. */
  readonly requests: number[] = [];
  onForget = () => {};
  #plugged = true;
  #configured = false;
  #claimed = false;
  #halted = false;
  #packets: number[][] = [];
  #reads: (Pending & { length: number; data: number[] })[] = [];
  #hanging: Pending[] = [];

  constructor(
    readonly vendorId: number,
    readonly productId: number,
    readonly endpoint: number,
  ) {}

  /** Gives the answer to a request for data. Throws `Stall` for a wrong one. */
  protected abstract answer(setup: UsbSetup, length: number): number[];
  protected abstract obey(setup: UsbSetup, data: number[]): void;

  get configuration() {
    const alternate = { endpoints: [{ endpointNumber: this.endpoint, direction: 'in' as const }] };
    return this.#configured
      ? { configurationValue: 1, interfaces: [{ claimed: this.#claimed, alternate }] }
      : null;
  }

  get standingReads() {
    return this.#reads.length;
  }

  async open() {
    this.#need('plugged');
    if (this.obstacle === 'denied') throw failure('SecurityError', 'Access denied.');
    this.opened = true;
  }

  async close() {
    this.#need('plugged');
    this.#abort('AbortError', 'The transfer was cancelled.');
  }

  async forget() {
    this.onForget();
  }

  async selectConfiguration(value: number) {
    this.#need('open');
    if (value !== 1) throw failure('NotFoundError', 'The configuration value provided is not supported.');
    this.#configured = true;
  }

  async claimInterface(number: number) {
    this.#need('configured');
    if (number !== 0) throw failure('NotFoundError', 'The interface number provided is not supported.');
    if (this.obstacle === 'busy') throw failure('NetworkError', 'Unable to claim interface.');
    this.#claimed = true;
  }

  controlTransferIn(setup: UsbSetup, length: number) {
    return this.#control(setup, () => this.answer(setup, length).slice(0, length));
  }

  controlTransferOut(setup: UsbSetup, data = new Uint8Array()) {
    return this.#control(setup, () => void this.obey(setup, [...data]));
  }

  async transferIn(endpoint: number, length: number) {
    this.#needEndpoint(endpoint);
    if (this.#halted) return { status: 'stall' as const };
    return new Promise<UsbResult>((resolve, reject) => {
      this.#reads.push({ length, data: [], resolve, reject });
      this.#flow();
    });
  }

  async clearHalt(_: 'in', endpoint: number) {
    this.#needEndpoint(endpoint);
    this.#halted &&= this.staysHalted;
  }

  /** The firmware sends one transfer. It ends in a short packet, which may be empty, unless `more` is to come. */
  send(data: Iterable<number>, { more = false } = {}) {
    const all = [...data];
    for (let at = 0; at < all.length + (more ? 0 : 1); at += PACKET_BYTES) {
      this.#packets.push(all.slice(at, at + PACKET_BYTES));
    }
    this.#flow();
  }

  stall() {
    this.#halted = true;
    for (const read of this.#reads.splice(0)) read.resolve({ status: 'stall' });
  }

  /** The next read overflows after these bytes. */
  babble(data: Iterable<number>) {
    this.#reads.shift()!.resolve({ status: 'babble', data: viewOf([...data]) });
  }

  /** Every pending read fails on the wire. */
  glitch() {
    for (const read of this.#reads.splice(0)) {
      read.reject(failure('NetworkError', 'A transfer error has occurred.'));
    }
  }

  unplug() {
    this.#plugged = false;
    this.#abort('NotFoundError', 'The device was disconnected.');
  }

  protected refuseUnless(condition: unknown, rule: string): asserts condition {
    if (!condition) throw new Stall(rule);
  }

  async #control(setup: UsbSetup, act: () => number[] | undefined): Promise<UsbResult> {
    this.#need('claimed');
    if (this.hung) return new Promise((resolve, reject) => this.#hanging.push({ resolve, reject }));
    this.requests.push(setup.request);
    try {
      this.refuseUnless(
        setup.requestType === 'vendor' && setup.recipient === 'device',
        'vendor, to the device',
      );
      const data = act();
      // A transfer takes longer than a read that is ready.
      for (let turn = 0; turn < 20; turn++) await Promise.resolve();
      return { status: 'ok', data: data && viewOf(data) };
    } catch (error) {
      if (!(error instanceof Stall)) throw error;
      this.refused.push(`0x${setup.request.toString(16)}: ${error.message}`);
      return { status: 'stall' };
    }
  }

  #flow() {
    while (this.#packets.length > 0 && this.#reads.length > 0) {
      const [packet, read] = [this.#packets.shift()!, this.#reads[0]!];
      read.data.push(...packet);
      if (packet.length === PACKET_BYTES && read.data.length < read.length) continue;
      this.#reads.shift();
      const status = read.data.length > read.length ? 'babble' : 'ok';
      read.resolve({ status, data: viewOf(read.data.slice(0, read.length)) });
    }
  }

  #abort(name: string, message: string) {
    this.opened = this.#claimed = false;
    for (const { reject } of [...this.#reads.splice(0), ...this.#hanging.splice(0)]) {
      reject(failure(name, message));
    }
  }

  #need(state: 'plugged' | 'open' | 'configured' | 'claimed') {
    if (!this.#plugged) throw failure('NotFoundError', 'The device was disconnected.');
    const reached = {
      plugged: true,
      open: this.opened,
      configured: this.opened && this.#configured,
      claimed: this.#claimed,
    };
    if (!reached[state]) throw failure('InvalidStateError', `The device must be ${state} first.`);
  }

  #needEndpoint(endpoint: number) {
    this.#need('claimed');
    if (endpoint !== this.endpoint) {
      throw failure('NotFoundError', 'The specified endpoint is not available.');
    }
  }
}

/** The granted devices. */
export class ScriptedUsb extends EventTarget {
  devices: ScriptedDevice[] = [];

  async getDevices() {
    return this.devices;
  }

  /** As the chooser does, with no event. */
  grant<Device extends ScriptedDevice>(device: Device) {
    this.devices = [...this.devices, device];
    device.onForget = () => this.#remove(device);
    return device;
  }

  plug<Device extends ScriptedDevice>(device: Device) {
    this.grant(device);
    this.dispatchEvent(new Event('connect'));
    return device;
  }

  unplug(device: ScriptedDevice) {
    device.unplug();
    this.#remove(device);
    this.dispatchEvent(new Event('disconnect'));
  }

  #remove(device: ScriptedDevice) {
    this.devices = this.devices.filter((other) => other !== device);
  }
}
