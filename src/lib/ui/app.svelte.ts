import { page } from '$app/state';
import { proxy, wrap } from 'comlink';
import { createContext } from 'svelte';
import type { Bus, Status, WorkerApi } from '../../worker/api.js';
import { ListPosition } from './capture/list-position.svelte.js';
import { choosePort, hasBus, hasGrants } from './devices/chooser.js';
import { IN_USE_WARNING } from './devices/labels.js';
import { systemOf } from './help/steps.js';
import { Roster } from './nodes/roster.svelte.js';
import { startWorker } from './start-worker.js';
import { Composer } from './send/composer.svelte.js';
import { TerminalPrefs } from './terminal/terminal-prefs.svelte.js';

export interface Question {
  title: string;
  text: string;
  /** Shown apart, for comparing. */
  code?: string;
  action: string;
  /** Whether it cannot be undone. */
  grave?: boolean;
}

/** The page's end of the worker, and the state that outlives a change of route. */
export class App {
  readonly api: WorkerApi;
  /** Settles when the worker takes requests, or has failed to. */
  readonly started: Promise<void>;
  readonly hasSerial: boolean = hasBus('serial');
  readonly hasUsb: boolean = hasBus('usb');
  /** Whether the system lets the browser open a port that another program has open. */
  readonly sharesPorts: boolean = systemOf(navigator.userAgent) === 'linux';
  readonly list = new ListPosition();
  readonly terminalPrefs = new TerminalPrefs();
  readonly composer = new Composer(
    () => this.roster.nodes,
    () => this.status.networkKeys.keys.map(({ id }) => id),
  );
  /** Why the last action failed. */
  failure: string | undefined = $state();
  /** Whether the browser's chooser was last closed with no device chosen. */
  choseNothing: boolean = $state(false);
  /** The device that was last chosen there, if it was left closed so that its warning is read first. */
  leftClosed: number | undefined = $state();
  /** Whether the browser had granted no device at the start. The first page then needs nothing from the worker. */
  newcomer: boolean = $state(false);
  question: (Question & { answer(yes: boolean): void }) | undefined = $state.raw();
  /** Whether the demo's vault has the passphrase that its dialog offers. */
  demoPassphraseInUse: boolean = false;
  readonly roster: Roster;
  #status: Status | undefined = $state.raw();

  constructor() {
    const worker = startWorker();
    this.api = wrap(worker);
    this.roster = new Roster(this.api);
    this.started = new Promise((resolve, reject) => {
      worker.onerror = (event: ErrorEvent): void => {
        this.failure = `Framedeck’s background worker failed: ${event.message || 'it did not load'}. Reload the page.`;
        reject(new Error(this.failure));
      };
      this.api.start(proxy((status: Status) => this.#receive(status))).then(resolve, reject);
    });
    void this.#report(() => this.started);
    void hasGrants().then((granted) => (this.newcomer = !granted));
  }

  get ready(): boolean {
    return this.#status !== undefined;
  }

  /** Only once the app is `ready`, which all but the top bar and a newcomer's first page wait for. */
  get status(): Status {
    return this.#status!;
  }

  /** Runs something that the user asked for, once the worker has started. If it fails, says why and returns false. */
  run(action: () => Promise<unknown>): Promise<boolean> {
    return this.#report(this.ready ? action : (): Promise<unknown> => this.started.then(action));
  }

  async #report(action: () => Promise<unknown>): Promise<boolean> {
    this.failure = undefined;
    try {
      await action();
      return true;
    } catch (error) {
      if (!(error instanceof Error)) this.failure = String(error);
      else if (error.name !== 'Cancelled') this.failure = error.message;
      return false;
    }
  }

  /** Resolves with whether the user agrees. */
  async ask(question: Question): Promise<boolean> {
    const yes = await new Promise<boolean>((answer) => (this.question = { ...question, answer }));
    this.question = undefined;
    return yes;
  }

  #receive(status: Status): void {
    const before = this.#status;
    this.#status = status;
    this.roster.follow(status, before);
  }

  /**
   * Opens the browser's chooser, which only a page can do, and connects what is chosen. A stick that another
   * program may be using waits on its card, or on a page with no cards, for the answer to a question.
   */
  async chooseDevice(bus: Bus = 'serial'): Promise<void> {
    // The user's gesture would not outlast a wait for the worker.
    await this.#report(async () => {
      const index = await choosePort(bus);
      this.choseNothing = index === undefined;
      await this.started;
      if (index === undefined) return;
      const id = (this.leftClosed = await this.api.devices.connectChosen(index, bus, this.sharesPorts));
      if (id === undefined || page.route.id === '/') return;
      const question = {
        title: 'Is another program using this stick?',
        text: IN_USE_WARNING,
        action: 'Connect',
      };
      const agreed = await this.ask(question);
      const device = this.status.devices.find((listed) => listed.id === id);
      if (agreed && device?.state !== 'connected') await this.api.devices.connect(id);
    });
  }

  /** The same chooser, for a port that is to be asked nothing. */
  async chooseTerminalPort(): Promise<void> {
    await this.run(async () => {
      const index = await choosePort('serial');
      if (index !== undefined) {
        await this.api.terminal.choose(await this.api.devices.idOfChosen(index, 'serial'));
      }
    });
  }
}

export const [getApp, setApp] = createContext<App>();
