/** From the bytes of the line to what a terminal shows, wherever the chunks were cut. */
import type { Chunk } from '../../../worker/api.js';
import { toHex } from '../../codecs/core/hex.js';
import { glyphOf } from '../capture/glyphs.js';
import { clock } from './clock.js';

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
export const REDRAW = '\r\x1b[K';
/** Bytes after a silence this long start a line of their own. */
const PAUSE_MS = 100;

/** In italics, since a colour would end the one that the device has set. */
const stampOf = (timeMs: number): string => `\x1b[3m${clock(timeMs)}\x1b[23m `;

export function printerFor(look: Look, columns: number): Printer {
  if (!look.hex) return new TextPrinter(look);
  const room = columns - (look.timestamps ? 13 : 0) - 4;
  return new HexPrinter(look, [16, 8].find((bytes) => 4 * bytes <= room) ?? 4);
}

class TextPrinter implements Printer {
  readonly #decoders = { in: new TextDecoder(), out: new TextDecoder() };
  #atLineStart = true;

  constructor(private readonly look: Look) {}

  print({ bytes, direction, timeMs }: Chunk): string {
    if (direction === 'out' && !this.look.echo) return '';
    const text = this.#decoders[direction].decode(bytes, { stream: true });
    const shown = direction === 'out' ? text.replace(/\r\n?/g, '\n') : text;
    if (!this.look.timestamps) return shown;
    // After any CR that opens the line, or that would print over the stamp.
    return shown.replace(/(\r*)([^\n]*)(\n?)/g, (whole, returns: string, rest: string, end: string) => {
      const stamp = this.#atLineStart && rest ? stampOf(timeMs) : '';
      if (rest || end) this.#atLineStart = end !== '';
      return whole && returns + stamp + rest + end;
    });
  }
}

class HexPrinter implements Printer {
  #line: Omit<Chunk, 'bytes'> & { bytes: number[] } = { timeMs: 0, direction: 'in', bytes: [] };
  #latestMs = 0;

  constructor(
    private readonly look: Look,
    private readonly width: number,
  ) {}

  print({ bytes, direction, timeMs }: Chunk): string {
    let text = REDRAW;
    let apart = direction !== this.#line.direction || timeMs - this.#latestMs > PAUSE_MS;
    for (const byte of bytes) {
      if (apart || this.#line.bytes.length === this.width) {
        if (this.#line.bytes.length > 0) text += `${this.#spelt}\n`;
        [this.#line, apart] = [{ timeMs, direction, bytes: [] }, false];
      }
      this.#line.bytes.push(byte);
    }
    this.#latestMs = timeMs;
    return text + this.#spelt;
  }

  get #spelt(): string {
    const { timeMs, direction, bytes } = this.#line;
    const hex = toHex(Uint8Array.from(bytes), ' ').padEnd(3 * this.width);
    const line = `${direction === 'in' ? '<' : '>'} ${hex} ${bytes.map(glyphOf).join('')}`;
    return (
      (this.look.timestamps ? stampOf(timeMs) : '') + (direction === 'in' ? line : `\x1b[36m${line}\x1b[39m`)
    );
  }
}
