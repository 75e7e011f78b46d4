import { NO_BYTES } from '../../lib/codecs/core/bytes.js';
import { checkRange } from '../../lib/codecs/core/error.js';
import { printable, shorten } from '../../lib/codecs/core/text.js';
import type { LineUser } from '../../serial/attach.js';
import type { Closure } from '../../serial/connection.js';
import type { Driver } from '../../serial/drivers/driver.js';
import { DeviceError } from '../../serial/errors.js';
import type { Line } from '../../serial/line.js';
import type { Signals } from '../../serial/ports/port.js';
import { sleep } from '../../serial/timing.js';
import type { Devices } from '../devices/devices.js';
import type { Preferences } from '../preferences.js';
import { Backlog, type Excerpt } from './backlog.js';
import { Conversation, type Fault } from './conversation.js';
import type { Dialogue, Entry, NewEntry } from './dialogue.js';
import { type DialogueStates, Dialogues } from './dialogues.js';
import { DEFAULT_TERMINAL_SETTINGS, type TerminalSettings } from './settings.js';

/** Bytes as they crossed the line. */
export interface Chunk {
  timeMs: number;
  direction: 'in' | 'out';
  bytes: Uint8Array;
}

export interface TerminalStatus {
  /** The device that was opened last. Its own status says whether it still is. */
  deviceId?: number;
  settings: TerminalSettings;
  signals: { dataTerminalReady: boolean; requestToSend: boolean };
  fault?: Fault;
  dialogues: DialogueStates;
  chunks: Extent;
  entries: Extent;
}

type Extent = Pick<Backlog<unknown>, 'first' | 'next' | 'dropped'>;

export interface TerminalContext {
  devices: Devices;
  preferences: Preferences;
  nowMs: () => number;
  onChange: () => void;
}

export const SCROLLBACK_BYTES = 4 << 20;
export const MAX_ENTRY_CHARACTERS = 8000;
const TRANSCRIPT_CHARACTERS = 1_000_000;
/** What an item counts for besides its content, so that many small ones are bounded too. */
const CHUNK_OVERHEAD = 64;
const ENTRY_OVERHEAD = 500;
const LARGEST_CHUNK_BYTES = 1 << 16;
const BREAK_MS = 250;

/** One serial port in the user's hands: its bytes, its control lines, and the conversation that is held on it. */
export class Terminal {
  readonly dialogues = new Dialogues();
  readonly #chunks = new Backlog<Chunk>(SCROLLBACK_BYTES, ({ bytes }) => bytes.length + CHUNK_OVERHEAD);
  readonly #entries = new Backlog<Entry>(TRANSCRIPT_CHARACTERS, ({ text }) => text.length + ENTRY_OVERHEAD);
  #settings = DEFAULT_TERMINAL_SETTINGS;
  #signals = { dataTerminalReady: true, requestToSend: true };
  #deviceId: number | undefined;
  #open: { line: Line; hostFor: Parameters<LineUser['start']>[1] } | undefined;
  #conversation: Conversation | undefined;

  constructor(private readonly context: TerminalContext) {}

  get status(): TerminalStatus {
    const extent = ({ first, next, dropped }: Extent): Extent => ({ first, next, dropped });
    const states = Object.entries(this.dialogues).map(([mode, { state }]: [string, Dialogue<unknown>]) => [
      mode,
      state,
    ]);
    return {
      deviceId: this.#deviceId,
      settings: this.#settings,
      signals: this.#signals,
      fault: this.#conversation?.fault,
      dialogues: Object.fromEntries(states) as DialogueStates,
      chunks: extent(this.#chunks),
      entries: extent(this.#entries),
    };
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

  /** Other port options open the port anew. Any other change starts the conversation afresh. */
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
    this.#conversation?.leave();
    this.#conversation = undefined;
    const { mode } = this.#settings;
    if (this.#open && mode !== 'plain') {
      const dialogue = this.dialogues[mode];
      const format = dialogue.formatFor(this.#settings);
      this.#conversation = new Conversation(dialogue, format, {
        host: this.#open.hostFor(format.protocol),
        write: (bytes, shown) => this.write(bytes, shown),
        say: (entry) => this.#say(entry),
        onChange: this.context.onChange,
      });
    }
    this.context.onChange();
  }

  /** `shown` is what the scroll-back gets. */
  async write(bytes: Uint8Array, shown: Uint8Array = bytes): Promise<void> {
    const line = this.#line;
    this.#keep('out', shown);
    await line.writeInPieces(bytes);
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
    return this.#chunks.since(from, most);
  }

  entries(from: number, most?: number): Excerpt<Entry> {
    return this.#entries.since(from, most);
  }

  clear(): void {
    this.#chunks.clear();
    this.#entries.clear();
    this.context.onChange();
  }

  get #holdsDevice(): boolean {
    return this.context.devices.status.some(({ id, inTerminal }) => id === this.#deviceId && inTerminal);
  }

  get #line(): Line {
    if (this.#open) return this.#open.line;
    throw new DeviceError('Closed', 'The port is not open');
  }

  async #signal(signals: Signals): Promise<void> {
    if (!(await this.#line.setSignals(signals))) {
      throw new DeviceError('Refused', 'This port has no such control line');
    }
  }

  #serve(line: Line, hostFor: Parameters<LineUser['start']>[1]): Driver {
    this.#open = { line, hostFor };
    this.#signals = { dataTerminalReady: true, requestToSend: true };
    this.startAfresh();
    line.listen({
      data: (heard) => {
        const { mode } = this.#settings;
        const bytes = mode === 'plain' ? heard : this.dialogues[mode].maskStream(heard);
        this.#keep('in', bytes);
        this.#conversation?.feed(bytes);
      },
      fault: (error) => {
        hostFor('data').onDrop(error.message);
        this.#conversation?.lose(error);
      },
    });
    const closed = line.ended.then(async (ending): Promise<Closure> => {
      this.#open = undefined;
      await this.#conversation?.close(ending);
      for (const dialogue of Object.values(this.dialogues) as Dialogue<unknown>[]) dialogue.hangUp();
      return { ...ending, leftover: NO_BYTES };
    });
    return { closed, close: () => line.close().then(() => closed) };
  }

  #keep(direction: Chunk['direction'], bytes: Uint8Array): void {
    const timeMs = this.context.nowMs();
    for (
      let at = Math.max(0, bytes.length - SCROLLBACK_BYTES);
      at < bytes.length;
      at += LARGEST_CHUNK_BYTES
    ) {
      this.#chunks.add({ timeMs, direction, bytes: bytes.slice(at, at + LARGEST_CHUNK_BYTES) });
    }
    this.context.onChange();
  }

  #say({ text, label, ...entry }: NewEntry): number {
    const id = this.#entries.next;
    this.#entries.add({
      ...entry,
      id,
      timeMs: this.context.nowMs(),
      label: label && printable(shorten(label, 40)),
      text: shorten(text, MAX_ENTRY_CHARACTERS).replace(/[^\n\t]+/g, printable),
    });
    this.context.onChange();
    return id;
  }
}
