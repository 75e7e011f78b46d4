import { NO_BYTES } from '../../../lib/codecs/core/bytes.js';
import { printable } from '../../../lib/codecs/core/text.js';
import { CodecError, thread } from '../../../lib/codecs/index.js';
import { compareDatasets } from '../../../lib/codecs/thread/active-dataset.js';
import type { Closure } from '../../connection.js';
import { DeviceError, messageOf } from '../../errors.js';
import type { Line } from '../../line.js';
import { TaskQueue, sleep } from '../../timing.js';
import type { Driver } from '../driver.js';
import { type BoardInfo, CliError, CliLink } from './cli-link.js';
import { readDataset, writeDataset } from './stored-dataset.js';

export const BOARD_BAUD_RATE = 115_200;

export type Role = 'disabled' | 'detached' | 'child' | 'router' | 'leader';

/** It holds no secret. */
export interface BoardStatus extends BoardInfo {
  role: Role;
  /** Of the dataset that the board holds, if any. */
  network?: { name?: string; channel?: number; pan?: number };
  /** While it is being put on a network. */
  step?: 'writing' | 'attaching';
  warning?: string;
  /** Why the last try to put it on a network failed. */
  failure?: string;
}

export interface Joined {
  role: Role;
  warning?: string;
}

const ROLE = /^(?:disabled|detached|child|router|leader)$/;
const ATTACH_POLL_MS = 1000;
const ATTACH_POLLS = 90;
const WATCH_MS = 3000;
const LEADS_ALONE =
  'It became leader of a network of its own, so it heard no router with this dataset. If it was meant to join one, bring it closer, and check that the dataset is the current one.';

const isAttached = (role: Role): boolean => role !== 'disabled' && role !== 'detached';

/** A board that runs the OpenThread CLI. It keeps its radio to itself, so it gives no frames. */
export class ThreadBoard implements Driver {
  readonly closed: Promise<Closure>;
  readonly #tasks = new TaskQueue();
  readonly #gone = new AbortController();
  #role: Role = 'disabled';
  #held: thread.Dataset | undefined;
  #progress: Pick<BoardStatus, 'step' | 'warning' | 'failure'> = {};

  /** Asks, and changes nothing on the board. */
  static async start(line: Line, onChange: () => void): Promise<ThreadBoard> {
    const board = new ThreadBoard(line, await CliLink.open(line), onChange);
    await board.#look();
    void board.#watch();
    return board;
  }

  private constructor(
    private readonly line: Line,
    private readonly link: CliLink,
    private readonly onChange: () => void,
  ) {
    // An unfinished line is no lost frame, and may be part of a key.
    this.closed = line.ended.then((ending) => ({ ...ending, leftover: NO_BYTES }));
    void line.ended.then(() => this.#gone.abort());
  }

  get status(): BoardStatus {
    const held = this.#held;
    const network = held && { name: held.name && printable(held.name), channel: held.channel, pan: held.pan };
    return { ...this.link.info, role: this.#role, network, ...this.#progress };
  }

  /** What the board holds now, key and all. */
  async dataset(): Promise<Uint8Array> {
    this.#hold(await readDataset(this.link));
    if (!this.#held) throw new DeviceError('Refused', 'The board holds no dataset');
    return thread.encodeDataset(this.#held.tlvs);
  }

  /** Resolves once it is attached. With `founds`, the network is new, and so to lead it is as it should be. */
  async join(dataset: Uint8Array, { founds = false }: { founds?: boolean } = {}): Promise<Joined> {
    const wanted = thread.checkDataset(dataset);
    return this.#tasks.run(async () => {
      try {
        await this.#provision(wanted);
        const role = this.#role;
        const warning = role === 'leader' && !founds ? LEADS_ALONE : undefined;
        this.#report({ warning });
        return warning ? { role, warning } : { role };
      } catch (error) {
        this.#report({ failure: messageOf(error) });
        throw error;
      }
    });
  }

  close(): Promise<Closure> {
    void this.line.close();
    return this.closed;
  }

  async #provision(wanted: thread.ActiveDataset): Promise<void> {
    const { link } = this;
    this.#report({ step: 'writing' });
    await link.confirm();
    await this.#look();
    const holdsIt = this.#held && compareDatasets(wanted, this.#held).length === 0;
    if (holdsIt && isAttached(this.#role)) return;

    await link.run('thread stop');
    this.#role = 'disabled';
    await link.run('ifconfig down');
    await writeDataset(link, wanted, (held) => this.#hold(held));
    await link.run('ifconfig up');
    await link.run('thread start');
    this.#report({ step: 'attaching' });
    for (let polls = 0; polls < ATTACH_POLLS; polls++) {
      const role = await this.#readRole();
      // The network may have a newer dataset, which the board then takes.
      if (isAttached(role)) return this.#hold(await readDataset(link));
      if (role === 'disabled') {
        throw new DeviceError('Reset', 'The board stopped before it attached. It may have restarted');
      }
      await sleep(ATTACH_POLL_MS, this.#gone.signal);
    }
    throw new DeviceError(
      'NoAnswer',
      `The board holds the dataset, but found no network in ${(ATTACH_POLLS * ATTACH_POLL_MS) / 1000} seconds. It keeps looking; bring it closer to a router`,
    );
  }

  async #look(): Promise<void> {
    await this.#readRole();
    try {
      this.#hold(await readDataset(this.link));
    } catch (error) {
      // Old firmware has no -x, and what a board holds may be damaged. Neither keeps it from being shown.
      if (!(error instanceof CliError || error instanceof CodecError)) throw error;
      this.#hold(undefined);
    }
  }

  async #watch(): Promise<void> {
    const { signal } = this.#gone;
    const look = async (): Promise<void> => {
      const before = this.#role;
      await this.link.confirm();
      if ((await this.#readRole()) !== before) await this.#look();
    };
    for (await sleep(WATCH_MS, signal); !signal.aborted; await sleep(WATCH_MS, signal)) {
      // The link closes the line to a board that stays silent.
      await this.#tasks.run(look).catch(() => {});
    }
  }

  async #readRole(): Promise<Role> {
    const role = (await this.link.read('state', ROLE)) as Role;
    if (role !== this.#role) {
      this.#role = role;
      this.#report({ step: this.#progress.step });
    }
    return role;
  }

  #hold(dataset: thread.Dataset | undefined): void {
    this.#held = dataset;
    this.onChange();
  }

  #report(progress: Pick<BoardStatus, 'step' | 'warning' | 'failure'>): void {
    this.#progress = progress;
    this.onChange();
  }
}
