/** What a shell prints, as the lines that its commands wrote. */
const MAX_LINE_CHARACTERS = 4096;

// eslint-disable-next-line no-control-regex
const ESCAPE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[78])/g;
/** ESP-IDF's `I (7058) TAG:` and Zephyr's `[00:00:07.058,000] <inf> `. */
const LOG = /[EWIDV] ?\([\d:.]+\) [\w.-]+:|\[\d[\d:.,]*\] <\w+> /;
const PROMPTS = /^(?:[\w:~.@-]{0,32}[>$#] )+/;

/** Such as `OPENTHREAD/3ae741f95; SIMULATION; Dec 21 2026`. Vendors change the name. */
export const VERSION = /^[\w .-]+\/[^;]*; /;
export const UNKNOWN_TO_SHELL = /: command not found$|^Unrecognized command/;

export class CliLines {
  readonly #decoder = new TextDecoder();
  #open = '';
  /** The start of a line that a log line broke into. */
  #broken = '';

  /** The lines that `bytes` complete, without escapes, prompts and logs. The echo is among them. */
  feed(bytes: Uint8Array): string[] {
    const parts = (this.#open + this.#decoder.decode(bytes, { stream: true })).split('\n');
    this.#open = parts.pop()!.slice(-MAX_LINE_CHARACTERS);
    return parts.flatMap((part) => {
      // A line editor goes back to the start to draw the line anew.
      const shown = part.slice(-MAX_LINE_CHARACTERS).replace(ESCAPE, '').trimEnd().split('\r').at(-1)!;
      const logAt = shown.search(LOG);
      const line = this.#broken + (logAt < 0 ? shown : shown.slice(0, logAt));
      this.#broken = logAt < 0 ? '' : line.slice(-MAX_LINE_CHARACTERS);
      return logAt < 0 ? [line.replace(PROMPTS, '')] : [];
    });
  }
}

/** Whether something waits for commands, so that words may be sent to it. */
export function showsShell(text: string): boolean {
  return text
    .replace(ESCAPE, '')
    .split(/[\r\n]/)
    .some((line) => PROMPTS.test(line) || UNKNOWN_TO_SHELL.test(line));
}
