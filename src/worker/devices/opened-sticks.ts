import type { AnyPort } from '../../serial/ports/port.js';
import { mayBeCoordinator } from '../../serial/ports/usb-ids.js';
import type { Preferences } from '../preferences.js';
import type { Device } from './device.js';

/**
 * Tells which sticks have yet to be opened from here, among those that Zigbee2MQTT, ZHA or a border router may be
 * using. Across visits only their number is known, so one more of a USB id makes all of that id new.
 */
export class OpenedSticks {
  readonly #counts = new Map<string, number>();
  readonly #opened = new WeakSet<Device>();
  readonly #chosen = new WeakSet<AnyPort>();

  constructor(
    private readonly preferences: Preferences,
    private readonly devices: () => Device[],
  ) {}

  async load(usbId: string): Promise<void> {
    if (!mayBeCoordinator(usbId) || this.#counts.has(usbId)) return;
    this.#counts.set(usbId, await this.preferences.sticksOpened(usbId));
  }

  mayBeInUse(device: Device): boolean {
    const count = this.#counts.get(device.usbId);
    if (count === undefined || device.bus !== 'serial' || this.#opened.has(device)) return false;
    return this.wasChosen(device) || this.#twinsOf(device).length > count;
  }

  /** What comes from the chooser is new to the browser, whatever others had its USB id. */
  noteChosen(port: AnyPort): void {
    this.#chosen.add(port);
  }

  wasChosen({ port }: Device): boolean {
    return port !== undefined && this.#chosen.has(port);
  }

  /** After a Connect. One that failed does not count, since that is how a stick in other hands fails. */
  noteTried(device: Device): void {
    const before = this.#counts.get(device.usbId);
    if (before === undefined || device.state !== 'connected') return;
    this.#opened.add(device);
    const count = this.#twinsOf(device).filter((twin) => this.#opened.has(twin)).length;
    if (count <= before) return;
    this.#counts.set(device.usbId, count);
    void this.preferences.rememberSticksOpened(device.usbId, count);
  }

  #twinsOf({ make }: Device): Device[] {
    return this.devices().filter((device) => device.make === make);
  }
}
