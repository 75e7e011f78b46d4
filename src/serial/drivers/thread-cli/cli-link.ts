import { encodeText, printable, shorten } from '../../../lib/codecs/core/text.js';
import { DeviceError, isDeviceError } from '../../errors.js';
import type { Line } from '../../line.js';
import { TaskQueue, sleep, withDeadline } from '../../timing.js';
import { CliLines, UNKNOWN_TO_SHELL, VERSION } from './cli-lines.js';

export type Flavour = 'plain' | 'zephyr' | 'esp-idf';

export interface BoardInfo {
  firmware: string;
  flavour: Flavour;
  /** The factory id, as 16 lower-case hex digits. The address on air is another. */
  eui64: string;
}

const EUI64 = /^[\da-f]{16}$/i;
const ERROR = /^Error (\d{1,3})(?:: ([A-Za-z]{1,40}))?/;
const GREETING_MS = 1000;
/** Storing a dataset may erase a page of flash first. */
const COMMAND_MS = 5000;
/** Zephyr's shell takes in 64 bytes at a time. */
const PIECE_BYTES = 32;
const PIECE_GAP_MS = 10;

/** The firmware's `Error <n>: <Name>`. */
export class CliError extends DeviceError {
  constructor(
    readonly number: number,
    message: string,
  ) {
    super('Refused', message);
  }
}

/**
 * One command at a time to an OpenThread CLI. The echo and the answers hold the network key, so nothing that the board
 * prints leaves here but a line of the shape that was asked for, and errors name a command without its argument.
 */
export class CliLink {
  info!: BoardInfo;
  #prefix = '';
  readonly #turns = new TaskQueue();
  #waiting: { hear(line: string): void; fail(error: Error): void } | undefined;
  /** After a silence, the late end of that command could pass for the end of the next. */
  #inStep = true;

  static async open(line: Line): Promise<CliLink> {
    const link = new CliLink(line);
    await link.#greet('').catch((error: unknown) => {
      if (!isDeviceError(error, 'NoAnswer')) throw error;
      return link.#greet('ot ');
    });
    return link;
  }

  private constructor(private readonly line: Line) {
    const lines = new CliLines();
    line.listen({
      data: (bytes) => lines.feed(bytes).forEach((text) => this.#waiting?.hear(text)),
      // What is lost shows as a silence, or in reading back.
      fault: () => {},
    });
    void line.ended.then(() => this.#waiting?.fail(new DeviceError('Closed', 'The board was disconnected')));
  }

  /** Whether a shell reads the line before the CLI does, and takes one level of escapes out of it. */
  get behindShell(): boolean {
    return this.#prefix !== '';
  }

  /** By the flavour's default. A build may take less, and drops the rest without a word. */
  fits(command: string, argument: string): boolean {
    return `${this.#prefix}${command} ${argument}`.length <= (this.info.flavour === 'plain' ? 383 : 255);
  }

  async run(command: string, argument?: string): Promise<void> {
    await this.#inTurn(command, argument);
  }

  /** The line of the answer that has this shape. Asking changes nothing, so a garbled answer is asked for again. */
  async read(command: string, shape: RegExp): Promise<string> {
    const answer =
      (await this.#inTurn(command, undefined, shape).catch((error: unknown) => {
        if (!isDeviceError(error, 'NoAnswer')) throw error;
      })) ?? (await this.#inTurn(command, undefined, shape));
    if (answer === undefined) throw new DeviceError('NoAnswer', `The answer to “${command}” cannot be read`);
    return answer;
  }

  /** Fails unless this is still the board that was greeted. A serial adapter stays plugged in while boards change. */
  confirm(): Promise<void> {
    return this.#turns.run(() => this.#catchUp());
  }

  async #greet(prefix: string): Promise<void> {
    this.#prefix = prefix;
    await this.#type('');
    const firmware = printable(shorten(await this.#mark('version', VERSION), 160));
    const eui64 = (await this.#mark('eui64', EUI64)).toLowerCase();
    const flavour = /esp32/i.test(firmware) ? 'esp-idf' : prefix ? 'zephyr' : 'plain';
    this.info = { firmware, flavour, eui64 };
  }

  #inTurn(command: string, argument?: string, shape?: RegExp): Promise<string | undefined> {
    return this.#turns.run(async () => {
      if (!this.#inStep) await this.#catchUp();
      let answer: string | undefined;
      this.#inStep = false;
      await this.#exchange(command, argument, COMMAND_MS, (line) => {
        const [refused, number, name = 'no reason given'] = ERROR.exec(line) ?? [];
        if (shape?.test(line)) answer = line;
        this.#inStep = line === 'Done' || refused !== undefined;
        if (refused) {
          return new CliError(Number(number), `The board refused “${command}”: ${name} (error ${number})`);
        }
        return this.#inStep;
      });
      return answer;
    });
  }

  /** A board that stays silent, or is another, is looked for afresh. */
  async #catchUp(): Promise<void> {
    const ask = (): Promise<string> => this.#type('').then(() => this.#mark('eui64', EUI64));
    // Twice, since a board may be busy for a moment, and opening its port again may reset it.
    const eui64 = await ask()
      .catch(ask)
      .catch(() => undefined);
    this.#inStep = eui64?.toLowerCase() === this.info.eui64;
    if (this.#inStep) return;
    void this.line.close({ cause: 'lost' });
    throw new DeviceError(
      'Closed',
      eui64 ? 'This is another board than before' : 'The board stopped answering',
    );
  }

  /** Passes over the ends of earlier commands: only a `Done` after a line of this shape counts. */
  async #mark(command: string, shape: RegExp): Promise<string> {
    let answer: string | undefined;
    await this.#exchange(command, undefined, GREETING_MS, (line) => {
      if (!this.behindShell && UNKNOWN_TO_SHELL.test(line)) return silence(command);
      if (shape.test(line)) answer = line;
      return line === 'Done' && answer !== undefined;
    });
    return answer!;
  }

  /** `judge` says of each line whether it ends the command, or how that failed. */
  async #exchange(
    command: string,
    argument: string | undefined,
    timeoutMs: number,
    judge: (line: string) => boolean | Error,
  ): Promise<void> {
    const ended = new Promise<void>((resolve, fail) => {
      const hear = (line: string): void => {
        const verdict = judge(line);
        if (!verdict) return;
        this.#waiting = undefined;
        if (verdict instanceof Error) fail(verdict);
        else resolve();
      };
      this.#waiting = { hear, fail };
    });
    // It may fail while the line is still being typed.
    ended.catch(() => {});
    try {
      await this.#type(this.#prefix + (argument === undefined ? command : `${command} ${argument}`));
      await withDeadline(ended, timeoutMs, () => silence(command));
    } finally {
      this.#waiting = undefined;
    }
  }

  async #type(text: string): Promise<void> {
    const bytes = encodeText(`${text}\r\n`);
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      if (at > 0) await sleep(PIECE_GAP_MS);
      await this.line.write(bytes.subarray(at, at + PIECE_BYTES));
    }
  }
}

function silence(command: string): DeviceError {
  return new DeviceError('NoAnswer', `The board did not answer “${command}”`);
}
