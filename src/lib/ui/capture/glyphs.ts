/** A byte as one character, in the manner of a hex dump. */
export function glyphOf(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·';
}
