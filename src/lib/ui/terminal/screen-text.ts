/** The lines that a terminal's screen comes to show, without its colours, its width or its limit on scroll-back. */

/** When a line got its first character, and whether any of it was masked. */
export interface Marks {
  timeMs: number;
  masked?: boolean;
}

export interface ScreenLine extends Marks {
  text: string;
}

interface Row extends Marks {
  /** A hole is a blank, and a tab is a blank that a tab passed over. */
  cells: (string | undefined)[];
  /** Whether the next row goes on with it. */
  wraps?: boolean;
}

/** The cursor can go back to this many rows, and to the right past the text up to this column. */
const [ROWS, COLUMNS] = [24, 160];
/** A longer line goes on in a new row, so that no edit takes long. */
const LONGEST_ROW = 1024;
const TAB_COLUMNS = 8;
const [BEL, CAN, SUB, ESC] = ['\x07', '\x18', '\x1a', '\x1b'];
/** After ESC, these open a string such as a window's title, which is not shown. */
const STRING_OPENERS = ']PX^_';
const LONGEST_SEQUENCE = 32;

export class ScreenText {
  readonly #lines: ScreenLine[] = [];
  #wrapped: ScreenLine | undefined;
  #rows: Row[] = [];
  #y = 0;
  #x = 0;
  #saved: [y: number, x: number] = [0, 0];
  /** What has followed an ESC, while its sequence has not ended. */
  #sequence: string | undefined;

  /** By the final character of a control sequence (ECMA-48). `n` is its first parameter, and `times` that with 0 taken for 1. */
  readonly #controls: Record<string, (times: number, n: number, second: number) => void> = {
    A: (times) => this.#move(this.#y - times, this.#x),
    B: (times) => this.#move(this.#y + times, this.#x),
    C: (times) => this.#move(this.#y, this.#x + times),
    D: (times) => this.#move(this.#y, this.#x - times),
    E: (times) => this.#move(this.#y + times, 0),
    F: (times) => this.#move(this.#y - times, 0),
    G: (column) => this.#move(this.#y, column - 1),
    H: (row, _, column) => this.#move(row - 1, column - 1),
    f: (row, _, column) => this.#move(row - 1, column - 1),
    J: (_, part) => this.#eraseInScreen(part),
    K: (_, part) => this.#eraseInLine(part),
    P: (times) => void this.#row.cells.splice(this.#x, times),
    X: (times) => void this.#row.cells.fill(undefined, this.#x, this.#x + times),
    '@': (times) => this.#insertBlanks(times),
    s: () => (this.#saved = [this.#y, this.#x]),
    u: () => this.#move(...this.#saved),
  };

  /** By what follows ESC. */
  readonly #escapes: Record<string, () => void> = {
    7: () => (this.#saved = [this.#y, this.#x]),
    8: () => this.#move(...this.#saved),
    E: () => this.#newLine(),
    M: () => this.#move(this.#y - 1, this.#x),
    c: () => this.#clear(),
  };

  write(text: string, marks: Marks): void {
    for (const char of text) {
      if (char === ESC) this.#sequence = '';
      else if (char === CAN || char === SUB) this.#sequence = undefined;
      else if (this.#sequence && STRING_OPENERS.includes(this.#sequence)) {
        if (char === BEL) this.#sequence = undefined;
      } else if (char < ' ' || (char >= '\x7f' && char <= '\x9f')) this.#control(char);
      else if (this.#sequence === undefined) this.#print(char, marks);
      else this.#goOn(this.#sequence, char);
    }
  }

  /** To be called once, at the end. */
  finish(): ScreenLine[] {
    this.#clear();
    return this.#lines;
  }

  get #row(): Row {
    this.#addRows();
    return this.#rows[this.#y]!;
  }

  #addRows(): void {
    while (this.#rows.length <= this.#y) this.#rows.push({ cells: [], timeMs: 0 });
  }

  #print(char: string, { timeMs, masked }: Marks): void {
    if (this.#x >= LONGEST_ROW) {
      this.#row.wraps = true;
      this.#newLine();
    }
    const row = this.#row;
    row.timeMs ||= timeMs;
    row.masked ||= masked;
    row.cells[this.#x++] = char;
  }

  #control(char: string): void {
    if (char === '\r') this.#x = 0;
    else if (char === '\b') this.#x = Math.max(0, this.#x - 1);
    else if ('\n\v\f'.includes(char)) this.#newLine();
    else if (char === '\t' && this.#x < LONGEST_ROW) {
      do this.#row.cells[this.#x++] ??= '\t';
      while (this.#x % TAB_COLUMNS !== 0);
    }
  }

  #goOn(sequence: string, char: string): void {
    const isControl = sequence.startsWith('[');
    const opens = sequence === '' && `[${STRING_OPENERS}`.includes(char);
    if (opens || char < (isControl ? '@' : '0')) {
      this.#sequence = (sequence + char).slice(0, LONGEST_SEQUENCE);
      return;
    }
    this.#sequence = undefined;
    if (sequence === '') this.#escapes[char]?.();
    if (!/^\[[\d;]*$/.test(sequence)) return;
    const [first = 0, second = 0] = sequence.slice(1).split(';').map(Number);
    this.#controls[char]?.(first || 1, first, second || 1);
  }

  #move(y: number, x: number): void {
    this.#y = Math.max(0, Math.min(y, ROWS - 1));
    this.#x = Math.max(0, Math.min(x, Math.max(COLUMNS, this.#x, this.#rows[this.#y]?.cells.length ?? 0)));
  }

  #newLine(): void {
    this.#x = 0;
    this.#y++;
    this.#addRows();
    if (this.#y < ROWS) return;
    this.#retire(this.#rows.shift()!);
    this.#y--;
  }

  #insertBlanks(count: number): void {
    const { cells } = this.#row;
    if (this.#x >= cells.length) return;
    cells.splice(this.#x, 0, ...Array<undefined>(Math.min(count, COLUMNS)));
    cells.length = Math.min(cells.length, LONGEST_ROW);
  }

  /** 0 is from the cursor on, 1 up to the cursor, and 2 all. */
  #eraseInLine(part: number): void {
    if (part <= 2) {
      this.#row.cells.fill(undefined, part === 0 ? this.#x : 0, part === 1 ? this.#x + 1 : undefined);
    }
  }

  /** What a cleared screen showed stays in the log. */
  #eraseInScreen(part: number): void {
    const isAll = part === 2 || (part === 0 && this.#x + this.#y === 0 && this.#rows.length > 1);
    if (isAll) return this.#clear();
    if (part !== 0) return;
    this.#eraseInLine(0);
    this.#rows.length = this.#y + 1;
  }

  #clear(): void {
    while (this.#rows.at(-1)?.cells.length === 0) this.#rows.pop();
    for (const row of this.#rows) this.#retire(row);
    [this.#rows, this.#y, this.#x, this.#wrapped] = [[], 0, 0, undefined];
  }

  #retire({ cells, timeMs, masked, wraps }: Row): void {
    const line = this.#wrapped ?? { text: '', timeMs };
    if (!this.#wrapped) this.#lines.push(line);
    line.text += textOf(cells);
    line.masked ||= masked;
    this.#wrapped = wraps ? line : undefined;
  }
}

/** Blanks that a tab passed over are a tab again if they still reach its stop. */
function textOf(cells: Row['cells']): string {
  let text = '';
  for (let at = 0; at < cells.length; at += TAB_COLUMNS) {
    const field = Array.from(cells.slice(at, at + TAB_COLUMNS), (cell) => cell ?? ' ');
    const tabFrom =
      field.length === TAB_COLUMNS ? field.findLastIndex((cell) => cell !== '\t') + 1 : field.length;
    text += field.slice(0, tabFrom).join('').replaceAll('\t', ' ') + (tabFrom < field.length ? '\t' : '');
  }
  return text;
}
