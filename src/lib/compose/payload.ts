/** A payload that is typed as text or as hex. */
import { HEX, TEXT, respell } from './spelling.js';

export interface PayloadDraft {
  payloadFormat: 'text' | 'hex';
  payload: string;
}

const SPELLINGS = { text: TEXT, hex: HEX };

export function parsePayload({ payloadFormat, payload }: PayloadDraft): Uint8Array {
  return SPELLINGS[payloadFormat].parse(payload);
}

/** The draft with the same bytes in this format, or unchanged if the format cannot show them. */
export function withPayloadFormat<Draft extends PayloadDraft>(
  draft: Draft,
  payloadFormat: PayloadDraft['payloadFormat'],
): Draft {
  const payload = respell(draft.payload, SPELLINGS[draft.payloadFormat], SPELLINGS[payloadFormat]);
  return payload === undefined ? draft : { ...draft, payloadFormat, payload };
}
