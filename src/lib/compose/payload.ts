/** A payload that is typed as text or as hex. */
import { HEX, TEXT, reformat } from './byte-formats.js';

export interface PayloadDraft {
  payloadFormat: 'text' | 'hex';
  payload: string;
}

const BYTE_FORMATS = { text: TEXT, hex: HEX };

export function parsePayload({ payloadFormat, payload }: PayloadDraft): Uint8Array {
  return BYTE_FORMATS[payloadFormat].parse(payload);
}

/** The draft with the same bytes in this format, or unchanged if the format cannot show them. */
export function withPayloadFormat<Draft extends PayloadDraft>(
  draft: Draft,
  payloadFormat: PayloadDraft['payloadFormat'],
): Draft {
  const payload = reformat(draft.payload, BYTE_FORMATS[draft.payloadFormat], BYTE_FORMATS[payloadFormat]);
  return payload === undefined ? draft : { ...draft, payloadFormat, payload };
}
