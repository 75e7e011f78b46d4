/** The form of RedWire's frame builder. */
import { attempt } from '../codecs/core/error.js';
import { CodecError, redwire } from '../codecs/index.js';
import { Form, inputError, parseNumber } from './input.js';
import { HEX, type ByteFormat, TEXT, lineEndedBy, reformat } from './byte-formats.js';

export interface RedwireDraft {
  /** A request gets its correlation id when it is sent. */
  role: 'request' | 'reply' | 'unsolicited';
  correlationId: string;
  kind: number | undefined;
  streamId: string;
  moreFrames: boolean;
  compress: boolean;
  format: 'text' | 'hex';
  payload: string;
}

export const EMPTY_REDWIRE_DRAFT: Readonly<RedwireDraft> = {
  role: 'request',
  correlationId: '',
  kind: undefined,
  streamId: '0',
  moreFrames: false,
  compress: false,
  format: 'text',
  payload: '',
};

const FIELD_OF_ERROR: Readonly<Record<string, keyof RedwireDraft>> = {
  KindMissing: 'kind',
  FlagsNotAllowedForKind: 'compress',
};
const MAX_ID = 2n ** 64n - 1n;

export function composeRedwire(draft: RedwireDraft): {
  frame?: redwire.Frame;
  errors: Partial<Record<keyof RedwireDraft, string>>;
} {
  const form = new Form();
  const id = draft.role === 'reply' && form.read('correlationId', () => parseId(draft.correlationId));
  const builder = id ? redwire.FrameBuilder.replyTo(id) : redwire.FrameBuilder.unsolicited();
  builder.moreFrames(draft.moreFrames).compress(draft.compress);
  if (draft.kind !== undefined) builder.kind(draft.kind);
  form.read('streamId', () => builder.streamId(parseNumber(draft.streamId, 0, 0xffff)));
  form.read('payload', () => builder.payload(byteFormatOf(draft).parse(draft.payload)));
  const frame = attempt(() => builder.build());
  if (!(frame instanceof CodecError)) return { frame: form.valid ? frame : undefined, errors: form.errors };
  return { errors: { ...form.errors, [FIELD_OF_ERROR[frame.code] ?? 'payload']: frame.message } };
}

/** The draft with the same payload in this format, or unchanged if the format cannot show it. */
export function withRedwireFormat(draft: RedwireDraft, format: RedwireDraft['format']): RedwireDraft {
  const payload = reformat(draft.payload, byteFormatOf(draft), byteFormatOf({ ...draft, format }));
  return payload === undefined ? draft : { ...draft, format, payload };
}

/** A secret is typed in a field of one line. */
function byteFormatOf({ format, kind }: RedwireDraft): ByteFormat {
  if (format === 'hex') return HEX;
  return kind === redwire.KIND.AuthResponse ? lineEndedBy('') : TEXT;
}

function parseId(text: string): bigint {
  const id = /^(?:\d{1,20}|0x[\da-f]{1,16})$/i.test(text.trim()) ? BigInt(text) : 0n;
  if (id > 0n && id <= MAX_ID) return id;
  throw inputError(`Enter a whole number from 1 to ${MAX_ID}`);
}
