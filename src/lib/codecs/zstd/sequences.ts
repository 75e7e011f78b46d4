/** The sequences of a compressed zstd block (RFC 8878, 3.1.1.3.2 and 4.1), read for their lengths and not carried out. */
import type { ByteReader } from '../core/reader.js';

interface Table {
  log: number;
  states: { symbol: number; bits: number; base: number }[];
}

const times = (length: number, value: number): number[] => Array<number>(length).fill(value);

/** Each code stands for the lengths that follow those of the code before it. */
function lengthCodes(least: number, extraBits: number[]): { base: number; bits: number }[] {
  let next = least;
  return extraBits.map((bits) => ({ bits, base: (next += 2 ** bits) - 2 ** bits }));
}

const LONG_CODES = [7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const LITERAL_CODES = lengthCodes(0, [...times(16, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, ...LONG_CODES]);
const MATCH_CODES = lengthCodes(3, [...times(32, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, ...LONG_CODES]);

/** Literal lengths, offsets and match lengths, with their predefined distributions. */
const ALPHABETS = [
  {
    size: 36,
    maxLog: 9,
    log: 6,
    counts: [4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1), ...times(4, -1)],
  },
  { size: 32, maxLog: 8, log: 5, counts: [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)] },
  { size: 53, maxLog: 9, log: 6, counts: [1, 4, 3, ...times(6, 2), ...times(37, 1), ...times(7, -1)] },
];

/** Up to 25 bits, from the least significant on. */
function bitsAt(bytes: Uint8Array, bit: number, size: number): number {
  const at = bit >> 3;
  const word = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
  return (word >>> (bit & 7)) & ((1 << size) - 1);
}

const highestBit = (value: number): number => 31 - Math.clz32(value);

function tableOf(log: number, counts: number[]): Table {
  const size = 1 << log;
  const symbols = times(size, 0);
  let [top, at] = [size, 0];
  counts.forEach((count, symbol) => count < 0 && (symbols[--top] = symbol));
  counts.forEach((count, symbol) => {
    for (; count > 0; count--) {
      symbols[at] = symbol;
      do at = (at + (size >> 1) + (size >> 3) + 3) % size;
      while (at >= top);
    }
  });
  const next = counts.map(Math.abs);
  const states = symbols.map((symbol) => {
    const state = next[symbol]!++;
    const bits = log - highestBit(state);
    return { symbol, bits, base: (state << bits) - size };
  });
  return { log, states };
}

function readTable(reader: ByteReader, { size, maxLog }: (typeof ALPHABETS)[number]): Table {
  const bytes = reader.bytes.subarray(reader.offset, reader.end);
  let bit = 0;
  const take = (bits: number): number => bitsAt(bytes, (bit += bits) - bits, bits);
  const log = take(4) + 5;
  const counts: number[] = [];
  let left = 1 << log;
  while (left > 0 && counts.length < size) {
    const bits = highestBit(left + 1);
    const spare = (2 << bits) - left - 2;
    let value = take(bits);
    if (value >= spare && take(1)) value += (1 << bits) - spare;
    counts.push(value - 1);
    left -= Math.abs(value - 1);
    for (let zeros = value === 1 ? 3 : 0; zeros === 3;) counts.push(...times((zeros = take(2)), 0));
  }
  if (left !== 0 || log > maxLog) throw reader.error('BadZstd', 'A table of codes is unsound');
  reader.skip(Math.ceil(bit / 8), 'A table of codes');
  return tableOf(log, counts);
}

/** For the blocks of one frame, in order, since each may reuse the tables and offsets of those before it. */
export class Sequences {
  readonly #tables: Table[] = [];
  readonly #offsets = [1, 4, 8];

  /** How many bytes the block's matches add to its `literals`. `before` is what the frame has come to so far. */
  matchedBytes(reader: ByteReader, literals: number, before: number): number {
    const what = 'The number of sequences';
    let left = reader.uint8(what);
    if (left === 255) left = reader.uint16(what) + 0x7f00;
    else if (left > 127) left = (left - 128) * 256 + reader.uint8(what);
    if (left === 0) return 0;
    const [literal, offset, match] = this.#readTables(reader) as [Table, Table, Table];

    const bytes = reader.rest('The sequences');
    const unsound = (): Error => reader.error('BadZstd', 'The sequences of a block are unsound');
    let bit = 8 * (bytes.length - 1) + highestBit(bytes.at(-1) ?? 0);
    const take = (bits: number): number => bitsAt(bytes, (bit -= bits), bits);
    let [l, o, m] = [take(literal.log), take(offset.log), take(match.log)];
    let [copied, matched] = [0, 0];
    while (left-- > 0) {
      const literalState = literal.states[l]!;
      const offsetState = offset.states[o]!;
      const matchState = match.states[m]!;
      const literalCode = LITERAL_CODES[literalState.symbol];
      const matchCode = MATCH_CODES[matchState.symbol];
      if (!literalCode || !matchCode || offsetState.symbol > 25 || bit < 0) throw unsound();
      const offsetValue = (1 << offsetState.symbol) + take(offsetState.symbol);
      const matchLength = matchCode.base + take(matchCode.bits);
      const literalLength = literalCode.base + take(literalCode.bits);
      const distance = this.#distance(offsetValue, literalLength);
      copied += literalLength;
      if (copied > literals || distance < 1 || distance > before + copied + matched) throw unsound();
      matched += matchLength;
      if (left === 0) break;
      l = literalState.base + take(literalState.bits);
      m = matchState.base + take(matchState.bits);
      o = offsetState.base + take(offsetState.bits);
    }
    if (bit !== 0) throw unsound();
    return matched;
  }

  #readTables(reader: ByteReader): Table[] {
    const modes = reader.uint8('The modes of the codes');
    return ALPHABETS.map((alphabet, i) => {
      const mode = (modes >> (6 - 2 * i)) & 3;
      if (mode === 0) this.#tables[i] = tableOf(alphabet.log, alphabet.counts);
      if (mode === 1) {
        this.#tables[i] = { log: 0, states: [{ symbol: reader.uint8('A code'), bits: 0, base: 0 }] };
      }
      if (mode === 2) this.#tables[i] = readTable(reader, alphabet);
      if (!this.#tables[i]) throw reader.error('BadZstd', 'A block repeats a table that none has given');
      return this.#tables[i];
    });
  }

  /** The values 1 to 3 name recent offsets. */
  #distance(value: number, literalLength: number): number {
    const recent = this.#offsets;
    const rank = value > 3 ? 4 : value - Number(literalLength > 0);
    const distance = rank === 4 ? value - 3 : rank === 3 ? recent[0]! - 1 : recent[rank]!;
    if (rank > 1) recent[2] = recent[1]!;
    if (rank > 0) recent[1] = recent[0]!;
    return (recent[0] = distance);
  }
}
