const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function encodeText(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Reads UTF-8; bytes that are none become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

/** Control characters, and those that break lines or reorder the text around them. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Text from a device or a file, safe for a terminal or one line of a page. The escapes are JSON's. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The bytes as a string if they are all visible ASCII or spaces. */
export function asciiOf(bytes: Uint8Array): string | undefined {
  return bytes.every((byte) => byte >= 0x20 && byte < 0x7f) ? decodeText(bytes) : undefined;
}

export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1)}…`;
}

/** Made when it is needed, since that takes as long as dissecting 10,000 frames. */
let numbers: Intl.NumberFormat | undefined;

export function formatCount(amount: number): string {
  if (Number.isInteger(amount) && amount >= 0 && amount < 1000) return String(amount);
  return (numbers ??= new Intl.NumberFormat('en')).format(amount);
}

/** "1 frame", "2,000 frames". */
export function count(amount: number, noun: string): string {
  return `${formatCount(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

/** "North, South, East and 7 more". */
export function nameSome<T>(items: readonly T[], most: number, nameOf: (item: T) => string = String): string {
  const more = items.length - most;
  return items.slice(0, most).map(nameOf).join(', ') + (more > 0 ? ` and ${formatCount(more)} more` : '');
}

const strictDecoder = new TextDecoder('utf-8', { ignoreBOM: true, fatal: true });

/** Nothing unless the bytes are valid UTF-8. */
export function strictText(bytes: Uint8Array): string | undefined {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** A text file in UTF-8 or UTF-16, with a mark or without. Nothing for a legacy code page, since a file does not say which. */
export function decodeTextFile(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  return strictText(bytes)?.replace(/^\ufeff/, '');
}

/** As much of the text as fits `size` bytes of UTF-8. */
export function fitText(text: string, size: number): string {
  return text.slice(0, encoder.encodeInto(text, new Uint8Array(size)).read);
}
