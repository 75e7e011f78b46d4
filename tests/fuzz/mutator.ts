/** Makes inputs from valid ones: the same for the same seed. */
import { createHash } from 'node:crypto';
import { joined, text } from '../rig/data.js';
import type { Input, Target } from './target.js';

const EDGES = [
  0, 1, 2, 7, 8, 0x0a, 16, 0x1b, 0x1f, 0x20, 0x3f, 0x40, 0x7e, 0x7f, 0x80, 0x81, 0xc0, 0xfe, 0xff,
];
const WORDS = [
  ...' \t\r\n\0"\'\\,;:=.-+*/#&|!<>()[]{}',
  ...['\r\n', '\x1b[2J', '\x9b', '\u202e', '\u2028', '\ufeff', '\u00a0', 'İ', 'ß', '１', '😀'],
  ...['0x', '..', '::', '\\x', '\\u', '$&', '__proto__', 'constructor', 'null', 'NaN', '[]', '{}'],
].map(text);
const NUMBERS = [
  ...['0', '-1', '-0', '00', '255', '256', '65535', '65536', '0.5', '1e21', '1e999', '0xffffffffffffffff'],
  ...[2n ** 31n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n, 2n ** 64n, 10n ** 400n].map(String),
].map(text);
const MAX_PARTS = 400;

const spliced = (bytes: Uint8Array, at: number, length: number, insert: Uint8Array = new Uint8Array()) =>
  joined([bytes.subarray(0, at), insert, bytes.subarray(at + length)]);

export class Mutator {
  #state: number;

  constructor(
    seed: string,
    private readonly target: Target,
    /** The caller may add to it. */
    private readonly corpus: Input[],
  ) {
    this.#state = createHash('sha256').update(seed).digest().readUint32LE() || 1;
  }

  next(): Input {
    const input = [...this.#pick(this.corpus)];
    for (let changes = this.#pick([1, 1, 1, 2, 2, 3, 5, 10]); changes > 0; changes--) {
      const at = this.#below(input.length);
      if (this.#below(8) === 0) this.#rearrange(input, at);
      else input[at] = this.#change(input[at]).subarray(0, this.#maxBytes);
    }
    let room = 4 * this.#maxBytes;
    return input.slice(0, MAX_PARTS).filter(({ length }) => (room -= length) >= 0);
  }

  get #maxBytes() {
    return this.target.maxBytes ?? 1 << 16;
  }

  #rearrange(input: Input, at: number) {
    const [part, other] = [input[at], this.#below(input.length)];
    const cut = this.#below(part.length + 1);
    this.#pick([
      () => input.length > 1 && input.splice(at, 1),
      () => input.splice(other, 0, part),
      () => input.splice(at, 0, this.#anyPart()),
      () => ([input[at], input[other]] = [input[other], part]),
      () => input.splice(at, 1, part.subarray(0, cut), part.subarray(cut)),
      () => input.splice(at, 0, ...Array.from({ length: this.#size(100) }, () => this.#poke(part, cut))),
    ])();
  }

  #change(bytes: Uint8Array): Uint8Array {
    // Headers come first, and hold most of the lengths and switches.
    const at = this.#below(this.#pick([bytes.length + 1, bytes.length + 1, Math.min(bytes.length, 16)]));
    const length = this.#size(32);
    if (this.#below(this.target.text ? 2 : 12) === 0) return this.#reword(bytes, at);
    return this.#pick([
      ...Array(4).fill(() => this.#poke(bytes, at)),
      () => spliced(bytes, at, length),
      () => bytes.subarray(0, at),
      () => spliced(bytes, at, 0, this.#noise(length)),
      () => {
        const width = this.#pick([2, 4, 8]);
        const word = new Uint8Array(width).fill(this.#pick([0, 0xff]));
        word[this.#pick([0, width - 1])] = this.#pick(EDGES);
        return spliced(bytes, at, width, word);
      },
      () => {
        const other = this.#anyPart();
        const from = this.#below(other.length);
        return this.#below(2)
          ? spliced(bytes, at, length, other.subarray(from, from + this.#size(64)))
          : spliced(bytes, at, bytes.length, other.subarray(from));
      },
      () => spliced(bytes, at, 0, this.#repeated(bytes.subarray(at, at + length))),
    ])();
  }

  #poke(bytes: Uint8Array, at: number) {
    const byte = bytes[at] ?? 0;
    const choices = [
      byte ^ (1 << this.#below(8)),
      byte + 4 - this.#below(9),
      this.#pick(EDGES),
      this.#below(256),
    ];
    return spliced(bytes, at, 1, Uint8Array.of(this.#pick(choices)));
  }

  #reword(bytes: Uint8Array, at: number) {
    const { index = 0, 0: word = '' } =
      /"[^"]*"|\w+/.exec(Buffer.from(bytes.subarray(at, at + 200)).toString('latin1')) ?? {};
    return this.#pick([
      () => spliced(bytes, at, this.#below(2), this.#pick(WORDS)),
      () => spliced(bytes, at, 0, this.#repeated(this.#pick(WORDS))),
      () => spliced(bytes, at + index, word.length, this.#pick(this.#pick([NUMBERS, WORDS]))),
    ])();
  }

  /** Now and then up to the largest size, where deep recursion and quadratic time show. */
  #repeated(piece: Uint8Array) {
    const most = Math.floor(this.#maxBytes / (piece.length + 1));
    const times =
      this.#below(this.target.text ? 8 : 25) === 0 ? this.#below(most) : this.#size(Math.min(most, 300));
    return piece.length > 0 ? Buffer.alloc(times * piece.length, piece) : piece;
  }

  #noise(length: number) {
    return Uint8Array.from({ length }, () => this.#below(256));
  }

  #anyPart() {
    return this.#pick(this.#pick(this.corpus));
  }

  /** From 1, with each power of two as likely as the next. */
  #size(most: number) {
    return Math.floor((most + 1) ** (this.#below(1024) / 1024));
  }

  #pick<T>(choices: readonly T[]): T {
    return choices[this.#below(choices.length)];
  }

  /** Xorshift. */
  #below(limit: number) {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }
}
