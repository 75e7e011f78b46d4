/** A frame that is typed in the terminal. */
import { commune, wpan } from '../codecs/index.js';
import { inputError } from './input.js';
import { CBOR_JSON, HEX, lineEndedBy, respell } from './spelling.js';

export interface FramedDraft {
  spelling: 'hex' | 'text' | 'json';
  text: string;
}

const SPELLINGS = { hex: HEX, text: lineEndedBy(''), json: CBOR_JSON };

/** The draft with the same bytes in this spelling, or unchanged if the spelling cannot show them. */
export function withSpelling(draft: FramedDraft, spelling: FramedDraft['spelling']): FramedDraft {
  const text = respell(draft.text, SPELLINGS[draft.spelling], SPELLINGS[spelling]);
  return text === undefined ? draft : { spelling, text };
}

/** Bytes go out as they are typed, sound or not. Several commune frames may be typed at once. */
export function composeFramed({ spelling, text }: FramedDraft, payload: string): Uint8Array[] {
  if (text === '') throw inputError('Type a frame');
  const bytes = SPELLINGS[spelling].parse(text);
  if (bytes.length === 0) throw inputError('Type a frame');
  if (payload === 'commune') return commune.cutFrames(bytes);
  return [payload === 'wpanFcs' ? wpan.appendFcs(bytes) : bytes];
}
