import { NO_BYTES, concatBytes } from '../../lib/codecs/core/bytes.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { decodeText, encodeText } from '../../lib/codecs/core/text.js';
import { CodecError, redwire } from '../../lib/codecs/index.js';

const { FLAG, HEADER_BYTES, KIND } = redwire;
const STAR = 0x2a;
/** In zstd data, anything shorter may be chance, and stars would break the frame. */
const SHORTEST_IN_ZSTD = 8;
const oneToOne = new TextDecoder('latin1');

/** The kinds in which a server may repeat a token. Results are the user's data, and are left as they are. */
export const QUOTING_KINDS: readonly number[] = [
  KIND.Error,
  KIND.StreamError,
  KIND.Notice,
  KIND.AuthResponse,
  KIND.AuthOk,
  KIND.AuthFail,
];

/** The secret of an AuthResponse: inside JSON inside JSON, inside JSON, and bare. */
export function spellingsIn(authResponse: Uint8Array): string[] {
  const token = memberOf(authResponse, 'token') || memberOf(authResponse, 'jwt') || decodeText(authResponse);
  const once = JSON.stringify(token).slice(1, -1);
  return [JSON.stringify(once).slice(1, -1), once, token];
}

/** A string in a JSON object, if the payload is one and has it. */
export function memberOf(payload: Uint8Array, name: string): string | undefined {
  try {
    const value = (JSON.parse(decodeText(payload)) as Record<string, unknown>)[name];
    return typeof value === 'string' ? value : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Puts stars over a token in a server's stream, byte for byte, before a frame is whole. Bytes that may be its start are held
 * back until that is decided, and at most to the end of their frame.
 */
export class TokenMask {
  #header: Uint8Array = NO_BYTES;
  /** Of the payload under way. Endless after a header that is none, since all may follow that. */
  #left = 0;
  #flags = 0;
  /** Those that are looked for in this payload, with a character for each byte. */
  #sought: string[] = [];
  #held: Uint8Array = NO_BYTES;
  /** How many of the held bytes have gone out as stars, because their frame ended and another goes on. */
  #passed = 0;

  constructor(private readonly spellings: () => readonly string[]) {}

  apply(bytes: Uint8Array): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (let at = 0; at < bytes.length;) {
      const piece = bytes.subarray(at, at + (this.#left || HEADER_BYTES - this.#header.length));
      at += piece.length;
      pieces.push(this.#left > 0 ? this.#inPayload(piece) : this.#inHeader(piece));
    }
    return concatBytes(pieces);
  }

  #inHeader(piece: Uint8Array): Uint8Array {
    this.#header = concatBytes([this.#header, piece]);
    if (this.#header.length < HEADER_BYTES) return piece;
    const header = attempt(() => redwire.decodeHeader(this.#header));
    const isLost = header instanceof CodecError;
    this.#header = NO_BYTES;
    [this.#left, this.#flags] = isLost ? [Infinity, 0] : [header.length - HEADER_BYTES, header.flags];
    this.#sought = (isLost || QUOTING_KINDS.includes(header.kind) ? this.spellings() : [])
      .map((spelling) => oneToOne.decode(encodeText(spelling)))
      .filter(({ length }) => !(this.#flags & FLAG.COMPRESSED) || length >= SHORTEST_IN_ZSTD);
    return piece;
  }

  #inPayload(piece: Uint8Array): Uint8Array {
    this.#left -= piece.length;
    if (this.#sought.length === 0) return piece;
    const bytes = concatBytes([this.#held, piece]);
    const text = oneToOne.decode(bytes);
    let decided = 0;
    for (const token of this.#sought) {
      for (let at = text.indexOf(token); at >= 0; at = text.indexOf(token, at + token.length)) {
        bytes.fill(STAR, at, at + token.length);
        decided = Math.max(decided, at + token.length);
      }
    }
    const endsFrame = this.#left === 0;
    const mayGoOn = !endsFrame || this.#flags === FLAG.MORE_FRAMES;
    const open = mayGoOn ? this.#undecidedFrom(text, decided) : bytes.length;
    const [start, end] = [this.#passed, Math.max(this.#passed, endsFrame ? bytes.length : open)];
    [this.#held, this.#passed] = [bytes.slice(open), end - open];
    return bytes.fill(STAR, open).subarray(start, end);
  }

  #undecidedFrom(text: string, decided: number): number {
    let at = Math.max(decided, text.length - Math.max(...this.#sought.map(({ length }) => length)));
    while (!this.#sought.some((token) => token.startsWith(text.slice(at)))) at++;
    return at;
  }
}
