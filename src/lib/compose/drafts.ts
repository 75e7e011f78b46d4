import { concatBytes, equalBytes } from '../codecs/core/bytes.js';
import { attempt } from '../codecs/core/error.js';
import { CodecError, commune, toHex, wpan } from '../codecs/index.js';
import { type CommuneDraft, communeDraftsOf, composeCommune } from './commune-draft.js';
import type { Composed } from './input.js';
import { type MacDraft, composeMac, macDraftOf } from './mac-draft.js';
import type { RawDraft } from './raw-draft.js';

export type Draft =
  | { form: 'mac'; draft: MacDraft }
  | { form: 'commune'; draft: CommuneDraft }
  | { form: 'raw'; draft: RawDraft };

/** The friendliest form that gives back exactly these bytes. Raw hex always does. */
export function draftOf(protocol: RawDraft['protocol'], frames: Uint8Array[]): Draft {
  const same = (composed: Composed): boolean =>
    composed.frames !== undefined && equalBytes(concatBytes(composed.frames), concatBytes(frames));
  const fitting = attempt((): Draft | undefined => {
    if (protocol === 'wpan') {
      const draft = macDraftOf(wpan.decodeFrame(frames[0]!));
      return same(composeMac(draft)) ? { form: 'mac', draft } : undefined;
    }
    const [first, ...rest] = frames.map((bytes) => commune.decodeFrame(bytes));
    const draft = communeDraftsOf([first!, ...rest]).find((candidate) => same(composeCommune(candidate)));
    return draft && { form: 'commune', draft };
  });
  if (fitting && !(fitting instanceof CodecError)) return fitting;
  const hex = frames.map((frame) => toHex(frame, ' ')).join('\n');
  return { form: 'raw', draft: { protocol, hex, keepFcs: wpan.endsInFcs(frames[0]!) } };
}
