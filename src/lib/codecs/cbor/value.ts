/** CBOR (RFC 8949) through cborg, set up to write what serde_cbor writes: short forms, keys in the order given. */
import {
  type TagDecoder,
  Tagged,
  Token,
  Tokenizer,
  Type,
  decodeFirst as decodeItem,
  encode as encodeItem,
} from 'cborg';
import { CodecError } from '../core/error.js';
import { printable, shorten } from '../core/text.js';

export { Tagged };

/** A float with a whole value, such as 20.0, which a `number` cannot tell from the integer. */
export class WholeFloat {
  constructor(readonly value: number) {}
}

/** Maps decode as `Map`, since their keys need not be text. Plain objects can be encoded too. */
export type Value =
  | null
  | undefined
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Tagged
  | WholeFloat
  | Value[]
  | Map<Value, Value>
  | { [key: string]: Value };

const ANY_TAG: Record<number, TagDecoder> = new Proxy({}, { get: (_, tag) => Tagged.decoder(Number(tag)) });

type Tokens = Pick<Tokenizer, 'done' | 'pos' | 'next'>;

/** The same tokens, with whole floats marked as such. */
export function markingFloats(tokens: Tokens): Tokens {
  const next = (): Token => {
    const token = tokens.next();
    const whole =
      token.type === Type.float && Number.isSafeInteger(token.value) && !Object.is(token.value, -0);
    return whole ? new Token(Type.float, new WholeFloat(token.value as number), token.encodedLength) : token;
  };
  return { done: () => tokens.done(), pos: () => tokens.pos(), next };
}

/** Readers and writers of values recurse. serde_cbor stops at half of this. */
const MAX_DEPTH = 256;
const TOO_DEEP = `it is nested deeper than the limit of ${MAX_DEPTH}`;

/** The same tokens, up to the first that is nested too deeply. */
export function limitingDepth(tokens: Tokens): Tokens {
  /** For each open array, map and tag: how many items it still lacks. */
  const lacking: number[] = [];
  const next = (): Token => {
    const token = tokens.next();
    const { type } = token;
    if (type === Type.break) lacking.pop();
    else if (lacking.length > 0) lacking[lacking.length - 1]!--;
    if (type === Type.array || type === Type.map || type === Type.tag) {
      const items = type === Type.tag ? 1 : Number(token.value) * (type === Type.map ? 2 : 1);
      if (lacking.push(items) > MAX_DEPTH) throw new Error(TOO_DEEP);
    }
    while (lacking.at(-1) === 0) lacking.pop();
    return token;
  };
  return { done: () => tokens.done(), pos: () => tokens.pos(), next };
}

export interface DecodeOptions {
  /** Give `WholeFloat` for a float such as 20.0, so that it is shown and encoded as it came. */
  keepFloats?: boolean;
}

/** Decodes the item at the front of `bytes`, and says how long it is. */
export function decodeFirst(
  bytes: Uint8Array,
  { keepFloats = false }: DecodeOptions = {},
): { value: Value; length: number } {
  try {
    const options = {
      useMaps: true,
      tags: ANY_TAG,
      strictUtf8: true,
      rejectDuplicateMapKeys: true,
      allowBigInt: true,
    };
    const tokens = limitingDepth(new Tokenizer(bytes, options));
    const tokenizer = keepFloats ? markingFloats(tokens) : tokens;
    const [value, rest] = decodeItem(bytes, { ...options, tokenizer }) as [Value, Uint8Array];
    return { value, length: bytes.length - rest.length };
  } catch (error) {
    throw new CodecError('cbor', 'BadCbor', `Not valid CBOR: ${reasonOf(error)}`);
  }
}

export function encode(value: Value): Uint8Array {
  try {
    return new Uint8Array(
      encodeItem(value, { mapSorter: () => 0, typeEncoders: { Object: encodeWholeFloat } }),
    );
  } catch (error) {
    throw new CodecError('cbor', 'BadValue', `The value has no CBOR form: ${reasonOf(error)}`);
  }
}

function encodeWholeFloat(value: unknown): Token | null {
  return value instanceof WholeFloat ? new Token(Type.float, value.value) : null;
}

export function reasonOf(error: unknown): string {
  if (error instanceof RangeError && /call stack/i.test(error.message)) return TOO_DEEP;
  // It may quote a key.
  return printable(shorten((error as Error).message.replace(/^CBOR \w+ error: /, ''), 200));
}
