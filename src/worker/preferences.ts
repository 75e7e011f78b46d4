import { formatEui64 } from '../lib/codecs/core/hex.js';
import type { Storage } from '../lib/storage/storage.js';
import { DEFAULT_PORT_SETTINGS, type PortSettings } from '../serial/attach.js';
import { DEFAULT_RADIO_SETTINGS, type RadioSettings } from '../serial/drivers/radio.js';
import type { TerminalSettings } from './terminal/settings.js';

/** Its factory address, or for a radio that tells none, its USB id. */
type RadioId = bigint | string;

const LAST_CHANNEL = 'last-channel';
const DEVICE_NAMES = 'device-names';

/** How each port and radio was last set. A storage that fails is reported, and never keeps a device from working. */
export class Preferences {
  constructor(
    private readonly storage: Storage,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  async port(usbId: string): Promise<PortSettings> {
    return { ...DEFAULT_PORT_SETTINGS, ...(await this.#get(`port/${usbId}`)) };
  }

  rememberPort(usbId: string, settings: PortSettings): Promise<void> {
    return this.#put(`port/${usbId}`, settings);
  }

  /** How many sticks with this USB id the user has had open. They cannot be told apart, only counted. */
  async sticksOpened(usbId: string): Promise<number> {
    return { count: 0, ...(await this.#get(`opened/${usbId}`)) }.count;
  }

  rememberSticksOpened(usbId: string, count: number): Promise<void> {
    return this.#put(`opened/${usbId}`, { count });
  }

  terminal(usbId: string): Promise<Partial<TerminalSettings> | undefined> {
    return this.#get(`terminal/${usbId}`);
  }

  rememberTerminal(usbId: string, settings: TerminalSettings): Promise<void> {
    return this.#put(`terminal/${usbId}`, settings);
  }

  /** A radio that has not been here before starts on the channel that was used last. */
  async radio(id: RadioId): Promise<RadioSettings> {
    return {
      ...DEFAULT_RADIO_SETTINGS,
      ...((await this.#get(radioKey(id))) ?? (await this.#get(LAST_CHANNEL))),
    };
  }

  async rememberRadio(id: RadioId, settings: RadioSettings): Promise<void> {
    await this.#put(radioKey(id), settings);
    await this.#put(LAST_CHANNEL, { channel: settings.channel });
  }

  /** How the nodes that are paired here list this operator. */
  async operatorName(): Promise<string> {
    return { name: 'Owner', ...(await this.#get('operator')) }.name;
  }

  rememberOperatorName(name: string): Promise<void> {
    return this.#put('operator', { name });
  }

  /** What the user calls the devices on the map, by their ids. */
  async deviceNames(): Promise<Record<string, string>> {
    return { ...(await this.#get(DEVICE_NAMES)) };
  }

  /** Under a lock, since another tab may be naming another device. */
  changeDeviceNames(change: (names: Record<string, string>) => Record<string, string>): Promise<void> {
    return this.storage.lock(DEVICE_NAMES, async () => {
      const names = { ...(await this.storage.setting(DEVICE_NAMES)) };
      await this.storage.putSetting(DEVICE_NAMES, change(names));
    });
  }

  async #get(key: string): Promise<object | undefined> {
    try {
      return await this.storage.setting(key);
    } catch (error) {
      return void this.onFailure(error);
    }
  }

  async #put(key: string, value: object): Promise<void> {
    try {
      await this.storage.putSetting(key, value);
    } catch (error) {
      this.onFailure(error);
    }
  }
}

function radioKey(id: RadioId): string {
  return `radio/${typeof id === 'bigint' ? formatEui64(id) : id}`;
}
