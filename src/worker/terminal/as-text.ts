import { count, strictText } from '../../lib/codecs/core/text.js';
import { toHex } from '../../lib/codecs/index.js';
import type { Entry } from './log-items.js';

const SHOWN_HEX_BYTES = 256;
// eslint-disable-next-line no-control-regex
const COLOURS = /\x1b\[[\d;]*m/g;

export type Wording = Pick<Entry, 'text' | 'format' | 'logged'>;

/** Bytes for the transcript: as text if they are that, and else in hex, with `remark`. The log has the bytes already. */
export function asText(bytes: Uint8Array = new Uint8Array(), remark = ''): Wording {
  if (bytes.length === 0) return { text: remark };
  const text = strictText(bytes)?.replace(COLOURS, '').replace(/\r\n?/g, '\n');
  if (text?.trim() && !/[^\P{Cc}\t\n]/u.test(text)) {
    return { text: text.replace(/^\n+|\n$/g, ''), format: 'text', logged: remark };
  }
  const rest = bytes.length - SHOWN_HEX_BYTES;
  const hex =
    toHex(bytes.subarray(0, SHOWN_HEX_BYTES), ' ') + (rest > 0 ? ` and ${count(rest, 'byte')} more` : '');
  return { text: remark ? `${hex}\n${remark}` : hex, format: 'hex', logged: remark };
}

/** For a part of a frame. The log repeats it if it is text, which cannot be read in the frame's hex. */
export function payloadAsText(payload: Uint8Array | undefined, lead = ''): Wording {
  const { text, format } = asText(payload);
  return {
    text: `${lead}${lead && text && ' '}${text}`,
    format,
    logged: format === 'hex' ? lead : undefined,
  };
}
