/** Where passwords stand in the requests and replies of Redis. */
import { decodeText, encodeText } from '../core/text.js';

const HIDDEN = encodeText('********');
const [STAR, CR, LF] = [0x2a, 0x0d, 0x0a];
const SECRET_SETTING =
  /^(?:requirepass|(?:master|primary)auth|auth-pass|sentinel-pass|tls-(?:client-)?key-file-pass)$/i;
/** Longer than any command or setting. */
const KEYWORD_BYTES = 32;
/** A rule of ACL SETUSER that adds or removes a password or its hash. */
const PASSWORD_RULE = /^[<>#!]/;

/** A word of a request in capitals, to compare it with those that Redis knows. */
export function keyword(word: Uint8Array | undefined): string {
  return word ? decodeText(word.subarray(0, KEYWORD_BYTES)).toUpperCase() : '';
}

/** The request with stars for its passwords, or nothing if it has none. */
export function withoutPasswords(words: readonly Uint8Array[]): Uint8Array[] | undefined {
  const isSecret = secretPlaces(words.map(keyword));
  const masked = words.map((word, place) => (isSecret(place) ? HIDDEN : word));
  return masked.includes(HIDDEN) ? masked : undefined;
}

function secretPlaces(keys: string[]): (place: number) => boolean {
  const [name, second] = keys;
  if (name === 'AUTH') return (place) => place > 0;
  if (name === 'HELLO' || name === 'MIGRATE') {
    // With the user's name, which is the password if one of the two was left out.
    const counts: Record<string, number> = { AUTH: name === 'HELLO' ? 2 : 1, AUTH2: 2 };
    return (place) => [1, 2].some((back) => (counts[keys[place - back] ?? ''] ?? 0) >= back);
  }
  if (name === 'ACL' && second === 'SETUSER') return (place) => PASSWORD_RULE.test(keys[place]!);
  const sets = (name === 'CONFIG' || name === 'SENTINEL') && keys.includes('SET');
  return (place) => sets && SECRET_SETTING.test(keys[place - 1] ?? '');
}

/** Ends where a line goes on with a password: in a refused ACL rule, or in what MONITOR reports. */
const BEFORE_PASSWORD = /^-.* modifier '[<>#!]$|^\+[\d.]+ \[.*\] "(?:auth|hello|migrate)" $/i;
const BEFORE_ARGUMENTS =
  /^-.*(?:unknown command .(?:auth|hello|migrate|acl|config|sentinel)., with args beginning with: |HELLO option ')$/i;
/** The characters in which those can end. */
const LAST_BEFORE = " '<>#!";
const WATCHED_LINE_BYTES = 160;

/**
 * Puts stars over the passwords in a server's stream, byte for byte, before a frame is whole: the value after the name of
 * a secret setting, and the rest of a line that repeats a password. It needs no pairing, so it cannot lose its place.
 */
export class ReplyMask {
  /** The start of the line or bulk string under way. */
  #text = '';
  #previous = 0;
  /** What is left of a bulk string, with its CR LF. */
  #bulkLeft = 0;
  #hiding = false;
  #afterSecretSetting = false;

  apply(bytes: Uint8Array): Uint8Array {
    const masked = new Uint8Array(bytes);
    for (let at = 0; at < masked.length;) {
      if (this.#bulkLeft > 0) at += this.#inBulk(masked.subarray(at, at + this.#bulkLeft));
      else if (this.#inLine(masked[at++]!)) masked[at - 1] = STAR;
    }
    return masked;
  }

  /** Masks in place, and returns the length of the piece. */
  #inBulk(piece: Uint8Array): number {
    const body = piece.subarray(0, Math.max(0, this.#bulkLeft - 2));
    if (this.#hiding) body.fill(STAR);
    else if (this.#text.length < KEYWORD_BYTES) this.#text += keyword(body);
    this.#bulkLeft -= piece.length;
    if (this.#bulkLeft === 0) {
      this.#afterSecretSetting = SECRET_SETTING.test(this.#text);
      [this.#text, this.#hiding] = ['', false];
    }
    return piece.length;
  }

  /** Whether the byte is secret. */
  #inLine(byte: number): boolean {
    const ends = byte === LF && this.#previous === CR;
    this.#previous = byte;
    if (ends) {
      this.#bulkLeft = /^\$\+?\d+$/.test(this.#text) ? Number(this.#text.slice(1)) + 2 : 0;
      this.#hiding = this.#bulkLeft > 0 && this.#afterSecretSetting;
      [this.#text, this.#afterSecretSetting] = ['', false];
    }
    if (ends || byte === CR) return false;
    if (this.#hiding) return true;
    if (this.#text.length < WATCHED_LINE_BYTES) {
      const char = String.fromCharCode(byte);
      this.#text += char;
      this.#hiding =
        LAST_BEFORE.includes(char) && (BEFORE_PASSWORD.test(this.#text) || BEFORE_ARGUMENTS.test(this.#text));
    }
    return false;
  }
}
