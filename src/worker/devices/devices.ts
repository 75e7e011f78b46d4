import type { gateway } from '../../lib/codecs/index.js';
import type { LineUser, PortSettings } from '../../serial/attach.js';
import type { RadioSettings } from '../../serial/drivers/radio.js';
import { DeviceError } from '../../serial/errors.js';
import { type AnyPort, type Bus, type PortSource, busOf } from '../../serial/ports/port.js';
import { nameOfUsbId, usbIdOf } from '../../serial/ports/usb-ids.js';
import { UsbPort } from '../../serial/ports/usb-port.js';
import { TaskQueue } from '../../serial/timing.js';
import { Emitter } from '../emitter.js';
import { Device, type DeviceContext, type DeviceStatus, makeOf } from './device.js';
import { OpenedSticks } from './opened-sticks.js';

/** A name and settings for a port that is known better than by its USB id. */
export type Presets = ReadonlyMap<AnyPort, { name: string; settings: PortSettings }>;

/**
 * Keeps a Device for each granted port, and gives a port that appears to the device that waits for it.
 * The browser tells only vendor and product, so among twins that takes care.
 */
export class Devices {
  /** A device has come or gone, or something about one has changed. */
  readonly changed = new Emitter();
  #devices: Device[] = [];
  #nextId = 1;
  readonly #context: DeviceContext;
  readonly #changes = new TaskQueue();
  /** The make of each device that left while not in use. A new port might be that one, and must not be written to. */
  readonly #absentTwins: string[] = [];
  /** For a port that a waiting device has had and left: the devices that it is known not to be. */
  readonly #ruledOut = new WeakMap<AnyPort, Set<Device>>();
  /** The entries made for such ports. Until the user opens one, a device that is still waiting may have its port. */
  readonly #spares = new WeakSet<Device>();
  /** The next id at the time that a device lost its port. No entry with a lower one can be that device. */
  readonly #leftAt = new WeakMap<Device, number>();
  /** Entries that may be one of the absent twins, and so are not counted again when they leave. */
  readonly #maybeTwins = new WeakSet<Device>();
  /** How often each waiting device has traded a silent port for another. */
  readonly #trades = new WeakMap<Device, number>();
  readonly #sticks: OpenedSticks;

  constructor(
    private readonly ports: PortSource,
    context: Omit<DeviceContext, 'onChange' | 'onWrongDevice' | 'onSilence' | 'countPlugged'>,
    private readonly presets: Presets = new Map(),
  ) {
    this.#sticks = new OpenedSticks(context.preferences, () => this.#devices);
    this.#context = {
      ...context,
      onChange: (): void => this.changed.emit(),
      countPlugged: (make): number =>
        this.#devices.filter((device) => device.port && device.make === make).length,
      onWrongDevice: (device, port, eui64): void => {
        const owner = this.#devices.find(
          ({ state, status }) =>
            state === 'waiting' && eui64 !== undefined && status.radio?.info.eui64 === eui64,
        );
        device.movePort(undefined);
        if (owner) owner.movePort(port);
        else this.#ruleOut(port, eui64 === undefined ? [device] : this.#devices);
        // In turn, since the entry for a spare may be in the making.
        void this.#changes.run(() => Promise.resolve(this.#freeSpareFor(device)));
        void this.refresh();
      },
      onSilence: (device): void => this.#tradePort(device),
    };
    ports.watch(() => void this.refresh());
  }

  get status(): DeviceStatus[] {
    return this.#devices.map((device) => ({ ...device.status, mayBeInUse: this.#sticks.mayBeInUse(device) }));
  }

  get connected(): Device[] {
    return this.#devices.filter(({ state }) => state === 'connected');
  }

  /** Brings the list in line with the browser's. */
  refresh(): Promise<void> {
    return this.#changes.run(async () => {
      const ports = await this.ports.list();
      for (const device of this.#devices) {
        if (device.port && !ports.includes(device.port)) this.#portLeft(device);
      }
      for (const port of ports) {
        if (!this.#devices.some((device) => device.port === port)) await this.#portCame(port);
      }
      this.changed.emit();
    });
  }

  /** Resolves once the device is connected or has failed. With `settings`, these are used and remembered. */
  async connect(id: number, settings?: PortSettings): Promise<void> {
    const device = this.get(id);
    if (!device.port) throw new DeviceError('Closed', `${device.name} is not plugged in`);
    this.#spares.delete(device);
    if (settings) {
      device.choose(settings);
      void this.setPortSettings(id, settings);
    }
    this.#context.captures.file.show('live');
    await device.connect();
    this.#sticks.noteTried(device);
    if (device.state === 'connected') this.#retireDouble(device);
  }

  /**
   * For the port that the user has just chosen. A port cannot be handed to a worker, but its place in its bus's list can.
   * With `warnFirst`, a stick that another program may be using is left closed, and its id is returned.
   */
  async connectChosen(index: number, bus: Bus = 'serial', warnFirst = false): Promise<number | undefined> {
    const device = this.get(await this.idOfChosen(index, bus));
    if (device.state !== 'idle' && device.state !== 'failed') return undefined;
    if (warnFirst && this.#sticks.mayBeInUse(device)) return device.id;
    await this.connect(device.id);
    return undefined;
  }

  /** Connects a device that has just been plugged in. One from the chooser is left to whoever opened that. */
  async connectPlugged(id: number): Promise<void> {
    if (!this.#sticks.wasChosen(this.get(id))) await this.connect(id);
  }

  async idOfChosen(index: number, bus: Bus): Promise<number> {
    const port = (await this.ports.list()).filter((listed) => busOf(listed) === bus)[index];
    // Noted before it is listed, or a provisioning run would take it for one that has just been plugged in.
    if (port) this.#sticks.noteChosen(port);
    await this.refresh();
    const device = this.#devices.find((candidate) => port && candidate.port === port);
    if (!device) throw new DeviceError('Closed', 'The chosen device is no longer plugged in');
    return device.id;
  }

  /** Connects a device that another tab has, once that tab has let go of it. */
  async takeOver(id: number): Promise<void> {
    const { make, user } = this.get(id);
    await this.#context.claims.takeOver(make);
    await (user ? this.lend(id, user) : this.connect(id));
  }

  /** Opens a serial port for `user`, in place of any driver. */
  async lend(id: number, user: LineUser): Promise<void> {
    const device = this.get(id);
    if (device.bus !== 'serial') throw new DeviceError('Refused', `${device.name} has no serial port`);
    this.#spares.delete(device);
    await device.connect(user);
    this.#sticks.noteTried(device);
  }

  /** The user says that the port on which a device is being sought is another's. That gets an entry of its own. */
  disownPort(id: number): void {
    const device = this.get(id);
    if (device.isSought && device.port) this.#context.onWrongDevice(device, device.port);
  }

  async disconnect(id: number): Promise<void> {
    const device = this.get(id);
    if (!device.port) this.#remove(device, { absent: true });
    await device.disconnect();
  }

  async disconnectAll(): Promise<void> {
    await Promise.all(this.#devices.map(({ id }) => this.disconnect(id)));
  }

  /** Gives the browser's grant back. */
  async forget(id: number): Promise<void> {
    const device = this.get(id);
    await device.disconnect();
    await this.#changes.run(async () => {
      await device.port?.forget?.();
      this.#remove(device, { absent: false });
    });
    await this.refresh();
  }

  /** Takes effect at the next connect. */
  async setPortSettings(id: number, settings: PortSettings): Promise<void> {
    const device = this.get(id);
    const { driver, phyIndex } = device.settings;
    // A change to anything else is no word on whether an inherited driver suits this device.
    if (settings.driver === driver && settings.phyIndex === phyIndex) device.settings = settings;
    else device.choose(settings);
    this.changed.emit();
    await this.#context.preferences.rememberPort(device.usbId, settings);
  }

  configure(id: number, change: Partial<RadioSettings>): Promise<void> {
    return this.get(id).configure(change);
  }

  tune(id: number, change: Partial<gateway.Tuning>): Promise<void> {
    return this.get(id).tune(change);
  }

  get(id: number): Device {
    const device = this.#devices.find((candidate) => candidate.id === id);
    if (!device) throw new DeviceError('Closed', 'That device is no longer plugged in');
    return device;
  }

  #portLeft(device: Device): void {
    if (!device.isSought) this.#leftAt.set(device, this.#nextId);
    if (device.state === 'connected' || device.state === 'waiting') {
      device.movePort(undefined);
      return this.#freeSpareFor(device);
    }
    // A spare has been asked who it is before, and may be asked again.
    this.#remove(device, { absent: !this.#spares.has(device) && !this.#maybeTwins.has(device) });
    void device.disconnect();
  }

  async #portCame(port: AnyPort): Promise<void> {
    const usbId = usbIdOf(port.getInfo());
    const make = makeOf(port);
    const tried = this.#ruledOut.has(port);
    const waiting = tried
      ? this.#waitingFor(make).find((device) => this.#mayBe(port, device))
      : this.#firstInLine(make);
    const twin = this.#absentTwins.indexOf(make);
    if (waiting && twin < 0) {
      const abandoned = waiting.port;
      waiting.movePort(port);
      if (!abandoned) return;
      this.#ruleOut(abandoned, []);
      return this.#portCame(abandoned);
    }
    if (!waiting && twin >= 0) this.#absentTwins.splice(twin, 1);

    await this.#sticks.load(usbId);
    const preset = this.presets.get(port);
    const settings = preset?.settings ?? (await this.#context.preferences.port(usbId));
    const name =
      preset?.name ?? this.#freeName(port instanceof UsbPort ? port.model.name : nameOfUsbId(usbId));
    const device = new Device(this.#nextId++, name, port, settings, this.#context);
    this.#devices.push(device);
    if (preset) device.choose(settings);
    if (tried) this.#spares.add(device);
    else if (waiting) this.#maybeTwins.add(device);
  }

  /** The next refresh then offers that port again. */
  #freeSpareFor(device: Device): void {
    if (device.port) return;
    const spare = this.#devices.find((other) => this.#isSpareFor(device, other));
    if (spare) this.#remove(spare, { absent: false });
  }

  #isSpareFor(device: Device, other: Device): boolean {
    const cameLater = other.id >= (this.#leftAt.get(device) ?? 0);
    return (
      this.#spares.has(other) && other.make === device.make && cameLater && this.#mayBe(other.port!, device)
    );
  }

  /** Silence does not tell whose a port is, so in turn each waiting device asks on each port that may be its own. */
  #tradePort(device: Device): void {
    const port = device.port!;
    const asksOtherwise = (other: Device): boolean =>
      other.isSought &&
      other.make === device.make &&
      other.question !== device.question &&
      this.#mayBe(port, other) &&
      (!other.port || this.#mayBe(other.port, device));
    const partners = this.#devices.filter((other) => this.#isSpareFor(device, other) || asksOtherwise(other));
    const trades = this.#trades.get(device) ?? 0;
    const partner = partners[trades % partners.length];
    if (!partner) return;
    this.#trades.set(device, trades + 1);
    device.movePort(partner.port);
    if (partner.isSought) partner.movePort(port);
    else partner.port = port;
  }

  #ruleOut(port: AnyPort, devices: Device[]): void {
    this.#ruledOut.set(port, new Set([...(this.#ruledOut.get(port) ?? []), ...devices]));
  }

  #mayBe(port: AnyPort, device: Device): boolean {
    return !this.#ruledOut.get(port)?.has(device);
  }

  /** The user has connected by hand what another entry was still waiting for. */
  #retireDouble(device: Device): void {
    const identity = ({ status: { radio, protocol } }: Device): unknown =>
      radio?.info.eui64 ?? radio?.info.kind ?? protocol;
    const addressed = device.status.radio?.info.eui64 !== undefined;
    const double = this.#waitingFor(device.make).find(
      (other) =>
        identity(other) === identity(device) && (addressed || device.id >= (this.#leftAt.get(other) ?? 0)),
    );
    if (!double) return;
    this.#remove(double, { absent: false });
    void double.disconnect();
  }

  /** A device that has no port, or else one that is getting nowhere with a port that may not be its own. */
  #firstInLine(make: string): Device | undefined {
    return (
      this.#waitingFor(make)[0] ?? this.#devices.find((device) => device.isSought && device.make === make)
    );
  }

  #waitingFor(make: string): Device[] {
    return this.#devices.filter((device) => !device.port && device.make === make);
  }

  #remove(device: Device, { absent }: { absent: boolean }): void {
    this.#devices = this.#devices.filter((other) => other !== device);
    if (absent) this.#absentTwins.push(device.make);
    this.changed.emit();
  }

  #freeName(base: string): string {
    for (let number = 1; ; number++) {
      const name = number === 1 ? base : `${base} ${number}`;
      if (!this.#devices.some((device) => device.name === name)) return name;
    }
  }
}
