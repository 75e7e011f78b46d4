/**
 * RESP2. Numbers are ASCII decimal, and a count of -1 is a null with no body.
 *
 *   +text CRLF    -text CRLF    :number CRLF    $count CRLF bytes CRLF    *count CRLF frames
 */
import { CodecError } from '../core/error.js';
import type { Trace } from '../core/field.js';
import { hexNumber } from '../core/hex.js';
import { count, decodeText, strictText } from '../core/text.js';
import { FIELDS as F } from './fields.js';
import { type Limits, checkLimit } from './limits.js';
import { quote } from './text.js';
import type { Value } from './value.js';

const [CR, LF] = [0x0d, 0x0a];
const TYPES = '+-:$*';
const RESP3_TYPES = '_#,(!=%~>|';
/** No more digits than 64 bits need, so that BigInt is never given a long line. */
const NUMBER = /^([+-]?)0*(0|[1-9]\d{0,18})$/;

export interface ScanOptions extends Partial<Limits> {
  /** Where the frame starts in the bytes. */
  start?: number;
  trace?: Trace;
}

/** Reads one frame as its bytes come, going on from where it stopped. It keeps offsets, and no view of the bytes. */
export class Scanner {
  /** Where the next value starts: after the frame, once that is whole. */
  at: number;
  readonly #start: number;
  /** How far the line at `at` is known to have no end. */
  #searched = 0;
  /** The length of the bulk string whose line has been read. */
  #bulkBytes: number | undefined;
  /** For each open array, the elements that it lacks. */
  readonly #lacking: number[] = [];
  #elements = 0;

  /** An array is handed to `onValue` empty, before its elements. */
  constructor(
    private readonly options: ScanOptions,
    private readonly onValue?: (value: Value, depth: number) => void,
  ) {
    this.at = this.#start = options.start ?? 0;
  }

  /** Whether the frame is whole. `bytes` are those of the call before, and perhaps more. */
  advance(bytes: Uint8Array): boolean {
    const lacking = this.#lacking;
    do {
      const depth = lacking.length;
      const value =
        this.#bulkBytes === undefined ? this.#readLine(bytes) : this.#readBody(bytes, this.#bulkBytes);
      if (!value) return false;
      this.onValue?.(value, depth);
      if (lacking.length === depth && depth > 0) lacking[depth - 1]!--;
      while (lacking.at(-1) === 0) {
        lacking.pop();
        this.options.trace?.close(this.at);
        if (lacking.length > 0) lacking[lacking.length - 1]!--;
      }
    } while (lacking.length > 0);
    return true;
  }

  /** For a frame that is read no further: ends its groups in the trace. */
  abandon(end: number): void {
    const open = this.#lacking.length + Number(this.#bulkBytes !== undefined);
    for (let i = 0; i < open; i++) this.options.trace?.close(end);
  }

  #readLine(bytes: Uint8Array): Value | undefined {
    const { at } = this;
    if (at >= bytes.length) return undefined;
    const type = String.fromCharCode(bytes[at]!);
    if (!TYPES.includes(type)) {
      const byte = `${hexNumber(bytes[at]!, 2)} ${quote(bytes.subarray(at, at + 1))}`;
      const cause = RESP3_TYPES.includes(type)
        ? 'starts a value of RESP3, and only RESP2 is read'
        : 'starts no value, as + - : $ and * do';
      throw new CodecError('resp', 'InvalidTypeByte', `The byte ${byte} ${cause}`, at);
    }
    let end = bytes.indexOf(LF, Math.max(at, this.#searched));
    while (end >= 0 && bytes[end - 1] !== CR) end = bytes.indexOf(LF, end + 1);
    this.#searched = end < 0 ? bytes.length : end;
    checkLimit(this.options, 'maxFrameBytes', this.#searched + 1 - this.#start, at);
    if (end < 0) return undefined;

    const [line, size] = [bytes.subarray(at + 1, end - 1), end + 1 - at];
    const { trace } = this.options;
    if (type === '$' || type === '*') return this.#open(bytes, type, numberIn(line, at), size);
    const value = type === ':' ? numberIn(line, at) : strictText(line);
    if (value === undefined) throw invalid(`${quote(line, 24)} is not UTF-8, as a line of text must be`, at);
    trace?.field(type === ':' ? F.integer : type === '+' ? F.string : F.error, value, at, size);
    this.at += size;
    if (typeof value === 'bigint') return { type: 'integer', value };
    return { type: type === '+' ? 'simple' : 'error', value };
  }

  #open(bytes: Uint8Array, type: '$' | '*', declared: bigint, size: number): Value | undefined {
    const { at, options } = this;
    const [length, isBulk] = [Number(declared), type === '$'];
    if (length < -1) throw invalid(`A count is -1 or more, not ${declared}`, at);
    if (length >= 0 && isBulk) checkLimit(options, 'maxFrameBytes', at - this.#start + size + length + 2, at);
    if (length >= 0 && !isBulk) {
      checkLimit(options, 'maxDepth', this.#lacking.length + 1, at);
      checkLimit(options, 'maxElements', this.#elements + length, at);
    }
    options.trace?.open(isBulk ? F.bulk : F.array, at);
    options.trace?.field(isBulk ? F.bulkLength : F.arrayLength, length, at, size);
    this.at += size;
    if (length === -1) {
      options.trace?.close(this.at);
      return { type: isBulk ? 'null' : 'nullArray' };
    }
    if (isBulk) return this.#readBody(bytes, (this.#bulkBytes = length));
    this.#elements += length;
    this.#lacking.push(length);
    return { type: 'array', items: [] };
  }

  #readBody(bytes: Uint8Array, length: number): Value | undefined {
    const [at, end] = [this.at, this.at + length];
    if (end + 2 > bytes.length) return undefined;
    if (bytes[end] !== CR || bytes[end + 1] !== LF) {
      throw invalid(`A bulk string of ${count(length, 'byte')} is not followed by CR LF`, end);
    }
    const body = bytes.subarray(at, end);
    [this.at, this.#bulkBytes] = [end + 2, undefined];
    const { trace } = this.options;
    if (trace) {
      const text = strictText(body);
      trace.field(F.bulkValue, body, at, length);
      if (text !== undefined) trace.field(F.bulkText, text, at, length);
      trace.close(this.at);
    }
    return { type: 'bulk', bytes: body };
  }
}

function numberIn(line: Uint8Array, offset: number): bigint {
  const match = NUMBER.exec(decodeText(line));
  const number = match && BigInt(match[1]! + match[2]!);
  if (number !== null && BigInt.asIntN(64, number) === number) return number;
  throw invalid(`${quote(line, 24)} is not a signed 64-bit number`, offset);
}

function invalid(message: string, offset: number): CodecError {
  return new CodecError('resp', 'InvalidFormat', message, offset);
}
