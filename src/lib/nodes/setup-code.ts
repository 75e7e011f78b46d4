/** A setup code as text: its 128 bits, then the first 12 of their SHA-512. No error quotes it, since it is a secret. */
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes } from '../codecs/core/bytes.js';
import { CodecError, nodeLink } from '../codecs/index.js';
import { ALPHABET, fromBase32, toBase32 } from './base32.js';

const CHARACTERS = 28;

export function formatSetupCode(code: Uint8Array): string {
  return toBase32(concatBytes([code, sha512(code)]), CHARACTERS);
}

/** Reads a code in any case and grouping, with O for 0 and I or L for 1, or a label's whole `FD1:id:code`. */
export function parseSetupCode(text: string): { code: Uint8Array; nodeId?: string } {
  const refuse = (message: string): CodecError => new CodecError('link', 'BadSetupCode', message);
  const bare = text
    .slice(0, 1000)
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Pd}\p{Cf}._,"'“”]/gu, '');
  const [, nodeId, typed = ''] = /^(?:FD1:([0-9A-F]{16}):)?(.*)$/.exec(bare) ?? [];
  const characters = typed.replaceAll(':', '').replaceAll('O', '0').replace(/[IL]/g, '1');
  const stray = [...characters].findIndex((character) => !ALPHABET.includes(character));
  if (stray >= 0) throw refuse(`Character ${stray + 1} is none that a setup code has`);
  if (characters.length !== CHARACTERS) {
    throw refuse(`A setup code has ${CHARACTERS} characters, not ${characters.length}`);
  }
  const code = fromBase32(characters).slice(0, nodeLink.SETUP_CODE_BYTES);
  if (formatSetupCode(code).replaceAll('-', '') !== characters) {
    throw refuse('There is a typo in the setup code: its check does not fit');
  }
  return { code, nodeId: nodeId?.toLowerCase() };
}
