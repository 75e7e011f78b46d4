/** The serial side of a board that runs the OpenThread CLI: its shell's prompt, echo, line limit and logs. */
import { decodeText, encodeText } from '../codecs/core/text.js';
import { SimulatedCli, type ThreadWorld } from './simulated-cli.js';

interface Shell {
  version: string;
  prompt: string;
  longestLine: number;
  /** Set if commands need `ot` before them: what it says to those that lack it. */
  unknown?: (word: string) => string;
  columns?: number;
  log?: string;
}

const ESP = {
  version: 'openthread-esp32/simulated; esp32h2; Framedeck',
  longestLine: 255,
  log: '\x1b[0;32mI(7058) OPENTHREAD:[N] Mle-----------: Attach attempt 1\x1b[0m\r\n',
};

export const SHELLS = {
  plain: { version: 'OPENTHREAD/simulated; DEMO; Framedeck', prompt: '> ', longestLine: 383 },
  zephyr: {
    version: 'OPENTHREAD/simulated; Zephyr; Framedeck',
    prompt: '\x1b[1;32muart:~$ \x1b[m',
    longestLine: 255,
    unknown: (word) => `\x1b[1;31m${word}: command not found\x1b[m`,
    columns: 80,
    log: '[00:00:07.058,000] \x1b[0m<inf> net_l2_openthread: State changed! Flags: 0x00000004\x1b[0m\r\n',
  },
  'esp-idf 5': { ...ESP, prompt: '> ' },
  'esp-idf 6': { ...ESP, prompt: '\x1b[0;32mesp32h2> \x1b[0m', unknown: () => 'Unrecognized command' },
} as const satisfies Record<string, Shell>;

const [LF, CR] = [0x0a, 0x0d];

export class SimulatedBoard {
  readonly cli: SimulatedCli;
  #typed: number[] = [];
  #last = 0;

  constructor(
    private readonly shell: Shell,
    eui64: string,
    world: ThreadWorld,
    private readonly output: (bytes: Uint8Array) => void,
  ) {
    this.cli = new SimulatedCli(shell.version, eui64, world);
  }

  input(bytes: Uint8Array): void {
    const { longestLine, columns, unknown } = this.shell;
    let printed = '';
    for (const byte of bytes) {
      const ends = byte === CR || (byte === LF && this.#last !== CR);
      this.#last = byte;
      if (ends) printed += `\r\n${this.#enter()}`;
      const dropped = byte === CR || byte === LF || (unknown && (byte < 0x20 || byte > 0x7e));
      if (dropped || this.#typed.length === longestLine) continue;
      this.#typed.push(byte);
      printed += String.fromCharCode(byte);
      if (columns && (this.#typed.length + 'uart:~$ '.length) % columns === 0) printed += '\r\n';
    }
    if (printed) this.output(encodeText(printed));
  }

  #enter(): string {
    const { prompt, unknown, log = '' } = this.shell;
    let words = split(decodeText(Uint8Array.from(this.#typed)));
    this.#typed = [];
    if (words.length === 0) return prompt;
    if (unknown && words[0] !== 'ot') return `${unknown(words[0]!)}\r\n${prompt}`;
    if (unknown) words = split(words.slice(1).join(' '));
    const answer = this.cli.run(words).map((line) => `${line}\r\n`);
    // Where the CLI has a task of its own, the prompt comes back before the answer.
    return log ? prompt + log + answer.join(log) + prompt : answer.join('') + prompt;
  }
}

function split(line: string): string[] {
  return (line.match(/(?:\\.|[^ ])+/g) ?? []).map((word) => word.replace(/\\(.)/g, '$1'));
}
