import { DEMO_KEY } from '../lib/demo/coap-traffic.js';
import { Demo } from '../lib/demo/demo.js';
import { StorageGone, openDatabase } from '../lib/storage/database.js';
import type { Loss } from '../lib/storage/loss.js';
import { memoryStorage } from '../lib/storage/storage.js';
import type { DeriveKey } from '../lib/storage/boxes.js';
import { refusingTable } from '../lib/storage/tables.js';
import { DEFAULT_PORT_SETTINGS } from '../serial/attach.js';
import { messageOf } from '../serial/errors.js';
import type { PortSource } from '../serial/ports/port.js';
import type { RoomStatus, WhenFull } from './capture/recording.js';
import type { Presets } from './devices/devices.js';
import { methodsOf } from './feature.js';
import { ownMembersOf } from './own-members.js';
import type { Locks } from './port-claims.js';
import { type Workspace, type WorkspaceApi, type WorkspaceStatus, createWorkspace } from './workspace.js';

export interface Status extends WorkspaceStatus {
  demo: boolean;
  /** In the demo: what the label of each of its nodes says, by node id. */
  demoCodes?: Record<string, string>;
  /** Of the real live capture, which goes on while the demo is shown. */
  room: RoomStatus;
  /** Whether real frames, the terminal's log or log events would be lost with the page, also while the demo is shown. */
  unsaved: boolean;
  /** What went with a real database that the browser has discarded, also while the demo is shown. */
  loss?: Loss;
}

/** However fast frames come, the page hears of them no more often than this. */
const STATUS_INTERVAL_MS = 50;

const OWN_METHODS = ['start', 'setWhenFull', 'checkLoss', 'acceptLoss', 'startDemo', 'stopDemo'] as const;

export type BackendApi = Pick<Backend, (typeof OWN_METHODS)[number]> & WorkspaceApi;

/** Holds the real workspace and the demo's, and sends the page the status of the one that is shown. */
export class Backend {
  readonly #api = methodsOf<Backend, (typeof OWN_METHODS)[number]>(this, OWN_METHODS);
  /** All that the page can reach. The features join it at `start`, and are the demo's while that runs. */
  readonly api: BackendApi = ownMembersOf(this.#api as BackendApi);
  #real!: Workspace;
  #demo: { world: Demo; workspace: Workspace } | undefined;
  #listener: (status: Status) => void = () => {};
  #timer: ReturnType<typeof setTimeout> | undefined;
  #changed = false;

  constructor(
    private readonly ports: PortSource,
    private readonly deriveKey: DeriveKey,
    private readonly locks?: Locks,
  ) {}

  /** Must come first. `listener` gets the status now and after every change. */
  async start(listener: (status: Status) => void): Promise<void> {
    let problem: string | undefined;
    const storage = await openDatabase((gone) => this.#real.storageHealth.lose(gone)).catch(
      (error: unknown) => {
        const newer = error instanceof StorageGone;
        problem = newer
          ? error.message
          : `Settings and saved frames will not outlast this page: ${messageOf(error)}`;
        const refusal = newer ? problem : 'Keys cannot be stored in this browser, so no node can be paired';
        return memoryStorage(() => refusingTable(refusal));
      },
    );
    this.#real = createWorkspace(this.ports, storage, this.deriveKey, () => this.#announce(), {
      locks: this.locks,
    });
    this.#showCurrent();
    const { savedCaptures, storageHealth } = this.#real;
    if (problem) storageHealth.report(problem);
    if (storage.lossWatch) storage.lossWatch.onChange = (): void => this.#announce();
    // Before the first status, so that no page is shown without the notice. A storage that cannot be read is reported below.
    await this.checkLoss().catch(() => {});
    this.#listener = listener;
    savedCaptures
      .findOffer()
      .then(() => savedCaptures.migrate())
      .catch(() => {});
    await this.#real.provisioner.load().catch((error: unknown) => storageHealth.report(messageOf(error)));
    await this.#real.devices.refresh();
  }

  /** For the real live capture, also while the demo is shown. */
  setWhenFull(choice: WhenFull): void {
    this.#real.captures.live.setWhenFull(choice);
  }

  async checkLoss(): Promise<void> {
    await this.#real.storage.lossWatch?.check();
  }

  /** Ends the notice of a discarded database without a restore. */
  async acceptLoss(): Promise<void> {
    await this.#real.storage.lossWatch?.accept();
  }

  async startDemo(): Promise<void> {
    if (this.#demo) return;
    this.#real.pause();
    const world = new Demo();
    const presets: Presets = new Map([
      [world.radioPort, { name: 'Demo radio', settings: DEFAULT_PORT_SETTINGS }],
      [world.nodePort, { name: 'Demo node', settings: { ...DEFAULT_PORT_SETTINGS, driver: 'node' } }],
      [
        world.gatewayPort,
        { name: 'Demo gateway', settings: { ...DEFAULT_PORT_SETTINGS, driver: 'commune' } },
      ],
      [
        world.boardPort,
        { name: 'Demo Thread board', settings: { ...DEFAULT_PORT_SETTINGS, driver: 'thread' } },
      ],
    ]);
    const workspace = createWorkspace(world.ports, memoryStorage(), this.deriveKey, () => this.#announce(), {
      presets,
    });
    this.#demo = { world, workspace };
    this.#showCurrent();
    const { devices, networkKeys } = workspace;
    networkKeys.use(DEMO_KEY, 'Demo key');
    await devices.refresh();
    await Promise.all(devices.status.map(({ id }) => devices.connect(id)));
    if (this.#demo?.world === world) world.start();
  }

  async stopDemo(): Promise<void> {
    const demo = this.#demo;
    this.#demo = undefined;
    this.#showCurrent();
    this.#announce();
    if (demo) this.#real.captures.file.takeFrom(demo.workspace.captures.file);
    demo?.world.stop();
    await demo?.workspace.close();
  }

  get #current(): Workspace {
    return this.#demo?.workspace ?? this.#real;
  }

  #showCurrent(): void {
    Object.assign(this.#api, this.#current.api);
  }

  /** The first change goes out at once; those that follow it closely go out together. */
  #announce(): void {
    this.#changed = true;
    if (!this.#timer) this.#timer = setTimeout(() => this.#publish());
  }

  #publish(): void {
    this.#timer = this.#changed ? setTimeout(() => this.#publish(), STATUS_INTERVAL_MS) : undefined;
    if (!this.#changed) return;
    this.#changed = false;
    const { live } = this.#real.captures.status;
    const unsaved = live.unsaved || this.#real.terminal.unsaved;
    this.#listener({
      ...this.#current.status,
      demo: this.#demo !== undefined,
      demoCodes: this.#demo?.world.setupCodes,
      room: live.room,
      unsaved,
      loss: this.#real.storage.lossWatch?.loss,
    });
  }
}
