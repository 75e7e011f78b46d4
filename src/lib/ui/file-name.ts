import { printable, shorten } from '../codecs/core/text.js';

/** A file's name as pages and messages show it. */
export function nameOf({ name }: File): string {
  return printable(shorten(name, 120));
}
