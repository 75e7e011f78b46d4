/** Crockford's base32, which has no I, L, O or U. */
export const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** The first `length` characters' worth of bits, in groups of four. */
export function toBase32(bytes: Uint8Array, length: number): string {
  const bits = Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');
  const characters = Array.from({ length }, (_, i) => ALPHABET[parseInt(bits.slice(5 * i, 5 * i + 5), 2)]);
  return characters.join('').replace(/.{4}(?!$)/g, '$&-');
}

/** The whole bytes in these characters, which must be of the alphabet. */
export function fromBase32(characters: string): Uint8Array {
  const bits = Array.from(characters, (character) =>
    ALPHABET.indexOf(character).toString(2).padStart(5, '0'),
  ).join('');
  return Uint8Array.from(bits.match(/.{8}/g) ?? [], (byte) => parseInt(byte, 2));
}
