import { randomBytes } from '@noble/hashes/utils.js';
import { thread, toHex } from '../../lib/codecs/index.js';
import type { Joined, ThreadBoard } from '../../serial/drivers/thread-cli/thread-board.js';
import { DeviceError } from '../../serial/errors.js';
import type { NetworkKeys } from '../keys/network-keys.js';
import type { Devices } from './devices.js';

/** Where a dataset comes from. One that is made, or taken from a board, does not pass through the page. */
export type DatasetSource =
  | { kind: 'pasted'; text: string }
  | { kind: 'new'; name: string; channel: number }
  | { kind: 'board'; deviceId: number };

/** Puts boards that run the OpenThread CLI on a network. Nothing on this path is signed: a CLI obeys whoever has its cable. */
export class ThreadBoards {
  constructor(
    private readonly devices: Devices,
    private readonly networkKeys: NetworkKeys,
  ) {}

  /** The connected boards. `eui64` is 16 lower-case hex digits. */
  get present(): { deviceId: number; eui64: string }[] {
    return this.devices.connected.flatMap(({ id, attachment: { protocol, driver } }) =>
      protocol === 'thread-cli' ? [{ deviceId: id, eui64: driver.status.eui64 }] : [],
    );
  }

  /**
   * Stops the board, writes the dataset, reads it back, starts the board and waits for a role. One that holds this
   * dataset and is attached is left as it is. No error holds a secret.
   */
  async provision(deviceId: number, dataset: Uint8Array): Promise<Joined> {
    return this.#board(deviceId).join(dataset);
  }

  async join(deviceId: number, source: DatasetSource): Promise<Joined> {
    const board = this.#board(deviceId);
    if (source.kind === 'new') return board.join(thread.createDataset(source, randomBytes), { founds: true });
    if (source.kind === 'pasted') return board.join(thread.parseDataset(source.text));
    return board.join(await this.#board(source.deviceId).dataset());
  }

  /** As hex, key and all, for the user who asks to see it. */
  async reveal(deviceId: number): Promise<string> {
    return toHex(await this.#board(deviceId).dataset());
  }

  /** Gives the board's key to the capture, and puts a radio on its channel. Returns that radio's name, if there is one. */
  async giveToCapture(deviceId: number): Promise<string | undefined> {
    const dataset = await this.#board(deviceId).dataset();
    const { channel, networkKey } = thread.decodeDataset(dataset);
    if (!networkKey || channel === undefined) {
      throw new DeviceError(
        'Refused',
        `The board’s dataset has no ${networkKey ? 'channel' : 'network key'}`,
      );
    }
    this.networkKeys.add(toHex(dataset));
    const able = this.devices.connected.filter(
      ({ status: { radio } }) => radio?.info.channels.includes(channel) && !radio.cannotSurvey,
    );
    const radio = able.find(({ status }) => status.radio!.settings.channel === channel) ?? able[0];
    // As a node, it would hear only what is sent to it.
    await radio?.configure({ channel, mode: 'sniff' });
    return radio?.name;
  }

  #board(deviceId: number): ThreadBoard {
    const { name, attachment } = this.devices.get(deviceId);
    if (attachment.protocol === 'thread-cli') return attachment.driver;
    throw new DeviceError('Refused', `${name} does not run the OpenThread CLI`);
  }
}
