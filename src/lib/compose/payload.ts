/** A payload that is typed as text or as hex. */
import { asciiOf, encodeText } from '../codecs/core/text.js';
import { parseHex, toHex } from '../codecs/index.js';
import { Form } from './input.js';

export interface PayloadDraft {
  payloadFormat: 'text' | 'hex';
  payload: string;
}

export function parsePayload({ payloadFormat, payload }: PayloadDraft): Uint8Array {
  return payloadFormat === 'hex' ? parseHex(payload) : encodeText(payload);
}

/** The draft with its payload spelt the other way. Text that is already hex, and bytes that are no text, stay as typed. */
export function withPayloadFormat<Draft extends PayloadDraft>(
  draft: Draft,
  payloadFormat: PayloadDraft['payloadFormat'],
): Draft {
  const bytes = new Form().read('', () => parseHex(draft.payload));
  const respelt =
    payloadFormat === 'hex' ? !bytes && toHex(encodeText(draft.payload), ' ') : bytes && asciiOf(bytes);
  return { ...draft, payloadFormat, payload: respelt || draft.payload };
}
