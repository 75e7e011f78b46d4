/** A frame that is typed in the terminal. */
import { commune, wpan } from '../codecs/index.js';
import { inputError } from './input.js';
import { CBOR_JSON, HEX, lineEndedBy, reformat } from './byte-formats.js';

export interface FramedDraft {
  format: 'hex' | 'text' | 'json';
  text: string;
}

const BYTE_FORMATS = { hex: HEX, text: lineEndedBy(''), json: CBOR_JSON };

/** The draft with the same bytes in this format, or unchanged if the format cannot show them. */
export function withFormat(draft: FramedDraft, format: FramedDraft['format']): FramedDraft {
  const text = reformat(draft.text, BYTE_FORMATS[draft.format], BYTE_FORMATS[format]);
  return text === undefined ? draft : { format, text };
}

/** Bytes go out as they are typed, sound or not. Several commune frames may be typed at once. */
export function composeFramed({ format, text }: FramedDraft, payload: string): Uint8Array[] {
  if (text === '') throw inputError('Type a frame');
  const bytes = BYTE_FORMATS[format].parse(text);
  if (bytes.length === 0) throw inputError('Type a frame');
  if (payload === 'commune') return commune.cutFrames(bytes);
  return [payload === 'wpanFcs' ? wpan.appendFcs(bytes) : bytes];
}
