/** The form for a commune message: from its text to frames, and back from them. */
import { attempt } from '../codecs/core/error.js';
import { CodecError, cbor, commune, nodeLink, toHex } from '../codecs/index.js';
import { type Addressee, type Destination, plainOrDestination } from './destination.js';
import { type Composed, Form, inputError, parseNumber } from './input.js';
import { CBOR_JSON, CBOR_TEXT, HEX, reformat } from './byte-formats.js';

export interface CommuneDraft {
  txId: string;
  rxId: string;
  /** `json` and `text` are encoded as CBOR. `hex` is the body as it is. */
  format: 'json' | 'text' | 'hex';
  body: string;
}

/** Far more than any format of a message needs. */
const MAX_BODY_CHARACTERS = 100_000;
const BYTE_FORMATS = { json: CBOR_JSON, text: CBOR_TEXT, hex: HEX };

export function newCommuneDraft(): CommuneDraft {
  return { txId: String(commune.CONTROLLER_ID), rxId: '1', format: 'json', body: '{"led": true}' };
}

export function composeCommune(draft: CommuneDraft, nodes: readonly Addressee[] = []): Composed {
  const form = new Form();
  const parseId = (text: string): number => parseNumber(text, 0, 0xffff);
  const txId = form.read('txId', () => parseId(draft.txId));
  const rxId = form.read('rxId', () => plainOrDestination(draft.rxId, nodes, parseId, idOf));
  const body = form.read('body', () => encodeBody(draft));
  return form.finish('body', () => commune.splitMessage(txId!, rxId!, body!).map(commune.encodeFrame));
}

/** On commune's air, `local` is the hub. */
function idOf(destination: Destination): number {
  if (destination.kind === 'node') return destination.node.communeId;
  if (destination.kind === 'commune') return destination.id;
  return destination.kind === 'local' ? commune.CONTROLLER_ID : nodeLink.COMMUNE_EVERYONE;
}

function encodeBody({ format, body }: CommuneDraft): Uint8Array {
  if (body.length > MAX_BODY_CHARACTERS) {
    throw inputError(`This is far more than the ${commune.MAX_MESSAGE_BYTES} bytes of a message`);
  }
  if (format !== 'text' && body.trim() === '') {
    throw inputError(format === 'json' ? 'Enter a JSON value' : 'Enter the bytes of a CBOR value');
  }
  return BYTE_FORMATS[format].parse(body);
}

/** The draft with the same body in this format, or unchanged if the format cannot show it. */
export function withBodyFormat(draft: CommuneDraft, format: CommuneDraft['format']): CommuneDraft {
  const body = reformat(draft.body, BYTE_FORMATS[draft.format], BYTE_FORMATS[format]);
  return body === undefined ? draft : { ...draft, format, body };
}

/** The ways to put these frames into the form, the most readable first. */
export function communeDraftsOf(frames: [commune.Frame, ...commune.Frame[]]): CommuneDraft[] {
  const message = commune.joinMessage(frames);
  const ids = { txId: String(message.txId), rxId: String(message.rxId) };
  const padded: CommuneDraft = { ...ids, format: 'hex', body: toHex(message.body, ' ') };
  const item = attempt(() => commune.decodeMessage(message, { keepFloats: true }));
  if (item instanceof CodecError) return [padded];
  const { value, length } = item;
  const text: CommuneDraft[] =
    typeof value === 'string' && !value.includes('\r') ? [{ ...ids, format: 'text', body: value }] : [];
  const json: CommuneDraft = { ...ids, format: 'json', body: cbor.toDiagnostic(value) };
  return [...text, json, { ...padded, body: toHex(message.body.subarray(0, length), ' ') }, padded];
}
