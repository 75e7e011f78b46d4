import { NO_BYTES } from '../../lib/codecs/core/bytes.js';
import { checkRange } from '../../lib/codecs/core/error.js';
import { count } from '../../lib/codecs/core/text.js';
import type { LineUser } from '../../serial/attach.js';
import type { Closure } from '../../serial/connection.js';
import type { Driver } from '../../serial/drivers/driver.js';
import { DeviceError, messageOf } from '../../serial/errors.js';
import type { Line } from '../../serial/line.js';
import type { Signals } from '../../serial/ports/port.js';
import { sleep } from '../../serial/timing.js';
import type { Devices } from '../devices/devices.js';
import type { Preferences } from '../preferences.js';
import type { Excerpt } from './backlog.js';
import { type Extents, History, type Log } from './history.js';
import { TerminalSession, type Fault } from './terminal-session.js';
import type { Dialogue } from './dialogue.js';
import { type DialogueStates, Dialogues } from './dialogues.js';
import type { Chunk, Entry, Origin } from './log-items.js';
import { DEFAULT_TERMINAL_SETTINGS, type TerminalSettings } from './settings.js';

export interface TerminalStatus extends Extents {
  /** The device that was opened last. Its own status says whether it still is. */
  deviceId?: number;
  settings: TerminalSettings;
  signals: { dataTerminalReady: boolean; requestToSend: boolean };
  fault?: Fault;
  dialogues: DialogueStates;
}

export interface TerminalContext {
  devices: Devices;
  preferences: Preferences;
  nowMs: () => number;
  onChange: () => void;
}

interface OpenPort {
  line: Line;
  hostFor: Parameters<LineUser['start']>[1];
  origin: Origin;
}

const BREAK_MS = 250;

/** One serial port in the user's hands: its bytes, its control lines, and the session that is held on it. */
export class Terminal {
  readonly dialogues = new Dialogues();
  readonly #history: History;
  #settings = DEFAULT_TERMINAL_SETTINGS;
  #signals = { dataTerminalReady: true, requestToSend: true };
  #deviceId: number | undefined;
  #open: OpenPort | undefined;
  #session: TerminalSession | undefined;

  constructor(private readonly context: TerminalContext) {
    this.#history = new History(context.nowMs, context.onChange);
  }

  get status(): TerminalStatus {
    const states = Object.entries(this.dialogues).map(([mode, { state }]: [string, Dialogue<unknown>]) => [
      mode,
      state,
    ]);
    return {
      deviceId: this.#deviceId,
      settings: this.#settings,
      signals: this.#signals,
      fault: this.#session?.fault,
      dialogues: Object.fromEntries(states) as DialogueStates,
      ...this.#history.extents,
    };
  }

  /** Whether some of the log, or events that were received, would be lost with the page. */
  get unsaved(): boolean {
    return this.#history.unsaved || this.dialogues.lumberjack.unsaved;
  }

  /** Closes the port that is open, and takes up the settings that this one had last. */
  async choose(deviceId: number): Promise<void> {
    await this.close();
    const stored = await this.context.preferences.terminal(this.context.devices.get(deviceId).usbId);
    [this.#deviceId, this.#settings] = [deviceId, { ...DEFAULT_TERMINAL_SETTINGS, ...stored }];
    this.context.onChange();
  }

  /** Takes the chosen port from whatever driver has it. Nothing is written to it. */
  async open(): Promise<void> {
    if (this.#deviceId === undefined) throw new DeviceError('Closed', 'Choose a port first');
    const user: LineUser = {
      options: this.#settings.port,
      start: (line, hostFor) => this.#serve(line, hostFor),
    };
    await this.context.devices.lend(this.#deviceId, user);
  }

  async close(): Promise<void> {
    if (this.#holdsDevice) await this.context.devices.disconnect(this.#deviceId!);
  }

  /** Other port options open the port anew. Any other change starts the session afresh. */
  async configure(change: Partial<TerminalSettings>): Promise<void> {
    const settings = { ...this.#settings, ...change };
    checkRange('terminal', 'The baud rate', settings.port.baudRate, 1, 100_000_000);
    checkRange('terminal', 'The frame length', settings.frameBytes, 1, 8192);
    this.#settings = settings;
    if (!change.port) this.startAfresh();
    this.context.onChange();
    const device = this.context.devices.status.find(({ id }) => id === this.#deviceId);
    if (device) await this.context.preferences.rememberTerminal(device.usbId, settings);
    if (change.port && this.#holdsDevice) await this.open();
  }

  /** Drops what is held of a frame and what is under way. The transcript and the capture stay. */
  startAfresh(): void {
    this.#session?.leave();
    this.#session = undefined;
    const { mode, framing, payload } = this.#settings;
    if (this.#open) this.#open.origin = { ...this.#open.origin, mode, framing, payload };
    if (this.#open && mode !== 'plain') {
      const { origin } = this.#open;
      const dialogue = this.dialogues[mode];
      const format = dialogue.formatFor(this.#settings);
      this.#session = new TerminalSession(dialogue, format, {
        host: this.#open.hostFor(format.protocol),
        write: (bytes, shown) => this.write(bytes, shown),
        say: (entry) => this.#history.addEntry(origin, entry),
        keep: (bytes, masked) => this.#history.addBytes({ origin, direction: 'in', bytes, masked }),
        log: (frame) => this.#history.addFrame({ ...frame, origin }),
        onChange: this.context.onChange,
      });
    }
    this.context.onChange();
  }

  /** `shown` is what the scroll-back gets. */
  async write(bytes: Uint8Array, shown: Uint8Array = bytes): Promise<void> {
    const port = this.#port;
    this.#history.addBytes({ origin: port.origin, direction: 'out', bytes: shown, masked: shown !== bytes });
    try {
      await port.line.writeInPieces(bytes);
    } catch (error) {
      const text = `A write of ${count(shown.length, 'byte')} failed and may not have left. ${messageOf(error)}`;
      this.#history.addUnsent(port.origin, text);
      throw error;
    }
  }

  async setSignals(change: Signals): Promise<void> {
    await this.#signal(change);
    this.#signals = { ...this.#signals, ...change };
    this.context.onChange();
  }

  async sendBreak(): Promise<void> {
    await this.#signal({ break: true });
    await sleep(BREAK_MS);
    await this.#signal({ break: false });
  }

  chunks(from: number, most?: number): Excerpt<Chunk> {
    return this.#history.chunks(from, most);
  }

  entries(from: number, most?: number): Excerpt<Entry> {
    return this.#history.entries(from, most);
  }

  /** It counts as saved only after `markSaved`. */
  log(): Log {
    return this.#history.log();
  }

  markSaved(next: number): void {
    this.#history.markSaved(next);
  }

  clear(): void {
    this.#history.clear();
  }

  get #holdsDevice(): boolean {
    return this.context.devices.status.some(({ id, inTerminal }) => id === this.#deviceId && inTerminal);
  }

  get #port(): OpenPort {
    if (this.#open) return this.#open;
    throw new DeviceError('Closed', 'The port is not open');
  }

  async #signal(signals: Signals): Promise<void> {
    if (!(await this.#port.line.setSignals(signals))) {
      throw new DeviceError('Refused', 'This port has no such control line');
    }
  }

  #serve(line: Line, hostFor: Parameters<LineUser['start']>[1]): Driver {
    const deviceId = this.#deviceId!;
    const { mode, framing, payload } = this.#settings;
    const origin = { port: this.context.devices.get(deviceId).name, deviceId, mode, framing, payload };
    const open = (this.#open = { line, hostFor, origin });
    this.#signals = { dataTerminalReady: true, requestToSend: true };
    this.startAfresh();
    line.listen({
      data: (bytes) => {
        if (this.#session) this.#session.feed(bytes);
        else this.#history.addBytes({ origin: open.origin, direction: 'in', bytes });
      },
      fault: (error) => {
        hostFor('data').onDrop(error.message);
        this.#session?.lose(error);
      },
    });
    const closed = line.ended.then(async (ending): Promise<Closure> => {
      this.#open = undefined;
      await this.#session?.close(ending);
      if (ending.unsentBytes) {
        const text = `The port closed, and up to ${count(ending.unsentBytes, 'byte')} may not have left`;
        this.#history.addUnsent(open.origin, text);
      }
      for (const dialogue of Object.values(this.dialogues) as Dialogue<unknown>[]) dialogue.hangUp();
      return { ...ending, leftover: NO_BYTES };
    });
    return { closed, close: () => line.close().then(() => closed) };
  }
}
