/** From the bytes of the line to what a terminal shows, wherever the chunks were cut. */
import type { Chunk, Origin } from '../../../worker/api.js';
import { toHex } from '../../codecs/core/hex.js';
import { printable } from '../../codecs/core/text.js';
import { glyphOf } from '../capture/glyphs.js';
import { clock } from './clock.js';
import { isSamePort } from './origin.js';

export interface Look {
  hex: boolean;
  timestamps: boolean;
  /** Whether the text view shows what was sent too. The hex view always does. */
  echo: boolean;
}

export interface Printer {
  print(chunk: Chunk): string;
}

/** Takes back the unfinished line, to print it again. */
const REDRAW = '\r\x1b[K';
/** Ends the sequence, the colour and the line that another port has left open. */
const AFRESH = '\x18\x1b[m\n';
const STAMP_COLUMNS = 13;
/** Bytes after a silence this long start a line of their own. */
const PAUSE_MS = 100;

/** In italics, since a colour would end the one that the device has set. */
const stampOf = (timeMs: number): string => `\x1b[3m${clock(timeMs)}\x1b[23m `;

export function printerFor(look: Look, columns: number): Printer {
  const room = columns - (look.timestamps ? STAMP_COLUMNS : 0) - 4;
  const start = (): Printer =>
    look.hex ? new HexPrinter(look, [16, 8].find((bytes) => 4 * bytes <= room) ?? 4) : new TextPrinter(look);
  let printer = start();
  let origin: Origin | undefined;
  return {
    print(chunk): string {
      const isOther = origin !== undefined && !isSamePort(origin, chunk.origin);
      origin = chunk.origin;
      if (!isOther) return printer.print(chunk);
      printer = start();
      return `${AFRESH}--- ${printable(origin.port)} ---\n${printer.print(chunk)}`;
    },
  };
}

/** What the text view shows of each chunk. */
export class TextDecoding {
  readonly #decoders = { in: new TextDecoder(), out: new TextDecoder() };

  constructor(private readonly echo: boolean) {}

  textOf({ bytes, direction }: Chunk): string {
    if (direction === 'out' && !this.echo) return '';
    const text = this.#decoders[direction].decode(bytes, { stream: true });
    return direction === 'out' ? text.replace(/\r\n?/g, '\n') : text;
  }
}

class TextPrinter implements Printer {
  readonly #decoding: TextDecoding;
  #atLineStart = true;

  constructor(private readonly look: Look) {
    this.#decoding = new TextDecoding(look.echo);
  }

  print(chunk: Chunk): string {
    const shown = this.#decoding.textOf(chunk);
    if (!this.look.timestamps) return shown;
    return shown.replace(/\r|\n|[^\r\n]+/g, (piece) => {
      // A CR goes back to the end of the stamp, or what follows would print over that.
      if (piece === '\r') return this.#atLineStart ? piece : `\r\x1b[${STAMP_COLUMNS}C`;
      const stamp = this.#atLineStart && piece !== '\n' ? stampOf(chunk.timeMs) : '';
      this.#atLineStart = piece === '\n';
      return stamp + piece;
    });
  }
}

export interface HexLine extends Pick<Chunk, 'timeMs' | 'direction' | 'masked'> {
  bytes: number[];
}

/** Starts a new line when one is full, the direction turns, or there is a silence. */
export class HexLines {
  /** The last line, which may still grow. */
  open: HexLine = { timeMs: 0, direction: 'in', bytes: [] };
  #latestMs = 0;

  constructor(private readonly width: number) {}

  /** Returns the lines that this chunk has ended. */
  push({ bytes, direction, timeMs, masked }: Chunk): HexLine[] {
    const ended: HexLine[] = [];
    let apart = direction !== this.open.direction || timeMs - this.#latestMs > PAUSE_MS;
    for (const byte of bytes) {
      if (apart || this.open.bytes.length === this.width) {
        if (this.open.bytes.length > 0) ended.push(this.open);
        [this.open, apart] = [{ timeMs, direction, bytes: [] }, false];
      }
      this.open.bytes.push(byte);
      this.open.masked ||= masked;
    }
    this.#latestMs = timeMs;
    return ended;
  }
}

export function formatHexLine({ direction, bytes }: HexLine, width: number): string {
  const hex = toHex(Uint8Array.from(bytes), ' ').padEnd(3 * width);
  return `${direction === 'in' ? '<' : '>'} ${hex} ${bytes.map(glyphOf).join('')}`;
}

class HexPrinter implements Printer {
  readonly #lines: HexLines;

  constructor(
    private readonly look: Look,
    private readonly width: number,
  ) {
    this.#lines = new HexLines(width);
  }

  print(chunk: Chunk): string {
    return (
      REDRAW + [...this.#lines.push(chunk), this.#lines.open].map((line) => this.#format(line)).join('\n')
    );
  }

  #format(line: HexLine): string {
    const text = formatHexLine(line, this.width);
    return (
      (this.look.timestamps ? stampOf(line.timeMs) : '') +
      (line.direction === 'in' ? text : `\x1b[36m${text}\x1b[39m`)
    );
  }
}
