/** A frame that is typed in the terminal. */
import { encodeText } from '../codecs/core/text.js';
import { cbor, commune, parseHex, wpan } from '../codecs/index.js';
import { inputError } from './input.js';

export interface FramedDraft {
  spelling: 'hex' | 'text' | 'json';
  text: string;
}

const SPELLINGS = {
  hex: parseHex,
  text: encodeText,
  json: (text: string): Uint8Array => cbor.encode(cbor.fromJson(text)),
};

/** Bytes go out as they are typed, sound or not. Several commune frames may be typed at once. */
export function composeFramed({ spelling, text }: FramedDraft, payload: string): Uint8Array[] {
  if (text === '') throw inputError('Type a frame');
  const bytes = SPELLINGS[spelling](text);
  if (bytes.length === 0) throw inputError('Type a frame');
  if (payload === 'commune') return commune.cutFrames(bytes);
  return [payload === 'wpanFcs' ? wpan.appendFcs(bytes) : bytes];
}
