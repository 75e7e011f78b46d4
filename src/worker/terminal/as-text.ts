import { count, strictText } from '../../lib/codecs/core/text.js';
import { toHex } from '../../lib/codecs/index.js';

const SHOWN_HEX_BYTES = 256;
// eslint-disable-next-line no-control-regex
const COLOURS = /\x1b\[[\d;]*m/g;

/** Bytes for the transcript: as text if they are that, and else in hex, with `remark`. */
export function asText(bytes: Uint8Array = new Uint8Array(), remark?: string): string {
  const text = strictText(bytes)?.replace(COLOURS, '').replace(/\r\n?/g, '\n');
  if (text?.trim() && !/[^\P{Cc}\t\n]/u.test(text)) return text.replace(/^\n+|\n$/g, '');
  const rest = bytes.length - SHOWN_HEX_BYTES;
  const hex =
    toHex(bytes.subarray(0, SHOWN_HEX_BYTES), ' ') + (rest > 0 ? ` and ${count(rest, 'byte')} more` : '');
  return remark ? `${hex}\n${remark}` : hex;
}
