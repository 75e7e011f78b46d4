import type { Chunk } from '../../../worker/api.js';
import { printable } from '../../codecs/core/text.js';
import { maskSetupCodes } from '../../codecs/node-link/code-mask.js';
import { type Look, REDRAW, printerFor } from './printers.js';

const COLUMNS = 100;
/* eslint-disable no-control-regex */
const ESCAPES = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]{0,256}(?:\x07|\x1b\\)|[ -/]*[0-~])/g;
/* eslint-enable no-control-regex */
/** A Thread key or dataset, or any other 128 bits in hex. */
const KEY = /[\da-f]{32,}/gi;

/** The scroll-back as plain text, which does nothing to a terminal that it is printed in. */
export function logOf(chunks: readonly Chunk[], look: Look, { keepKeys }: { keepKeys: boolean }): string {
  const printer = printerFor(look, COLUMNS);
  const lines = (keepKeys ? chunks : withoutKeys(chunks))
    .map((chunk) => printer.print(chunk))
    .join('')
    .split('\n');
  const plain = lines.map((line) =>
    (look.hex ? line.split(REDRAW).at(-1)! : line)
      .replace(ESCAPES, '')
      .replaceAll('\r', '')
      .replace(/[^\t]+/g, printable),
  );
  return `${plain.join('\n').replace(/\n$/, '')}\n`;
}

/** In the bytes themselves, so that neither a cut between chunks nor the hex view lets one through. */
function withoutKeys(chunks: readonly Chunk[]): Chunk[] {
  const masked = chunks.map((chunk) => ({ ...chunk, bytes: chunk.bytes.slice() }));
  const oneToOne = new TextDecoder('latin1');
  for (const side of ['in', 'out']) {
    const own = masked.filter(({ direction }) => direction === side);
    const stream = own.map(({ bytes }) => oneToOne.decode(bytes)).join('');
    const text = maskSetupCodes(stream).replace(KEY, (key) => '*'.repeat(key.length));
    let at = 0;
    for (const { bytes } of own) {
      for (let i = 0; i < bytes.length; i++) if (text[at++] === '*') bytes[i] = 0x2a;
    }
  }
  return masked;
}
