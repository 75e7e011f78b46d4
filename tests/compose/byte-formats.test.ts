import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { composeCommune, newCommuneDraft, withBodyFormat } from '../../src/lib/compose/commune-draft.js';
import { composeFramed, withFormat } from '../../src/lib/compose/framed-draft.js';
import { parsePayload, withPayloadFormat } from '../../src/lib/compose/payload.js';
import {
  EMPTY_REDWIRE_DRAFT,
  composeRedwire,
  withRedwireFormat,
} from '../../src/lib/compose/redwire-draft.js';
import { HEX, lineEndedBy, reformat } from '../../src/lib/compose/byte-formats.js';
import { hex, joined, text } from '../rig/data.js';

const lookingLikeHex = fc.stringMatching(/^([0-9a-f]{2} ?){1,8}$/);
const anyText = fc.oneof(
  lookingLikeHex,
  fc.string({ unit: 'binary' }),
  fc.string({ unit: 'binary-ascii' }),
  fc.json(),
);
const asCborText = (said: Uint8Array) => joined([Uint8Array.of(0x60 + said.length), said]);
const anyBytes = fc
  .oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.uint8Array(),
    anyText.map(text),
    anyText.map(text).map(asCborText),
  )
  .filter(({ length }) => length > 0 && length < 200);

const FORMS = {
  'a payload on Send': {
    formats: ['text', 'hex'],
    draftOf: (payload) => ({ payloadFormat: 'hex', payload }),
    change: withPayloadFormat,
    bytesOf: parsePayload,
    shown: ({ payload }) => payload,
  },
  'a commune message': {
    formats: ['text', 'hex', 'json'],
    draftOf: (body) => ({ ...newCommuneDraft(), format: 'hex', body }),
    change: withBodyFormat,
    bytesOf: (draft) => joined(composeCommune(draft).frames!),
    shown: ({ body }) => body,
  },
  'a frame in the terminal': {
    formats: ['text', 'hex', 'json'],
    draftOf: (typed) => ({ format: 'hex', text: typed }),
    change: withFormat,
    bytesOf: (draft) => composeFramed(draft, 'data')[0],
    shown: (draft) => draft.text,
  },
  'a RedWire payload': {
    formats: ['text', 'hex'],
    draftOf: (payload) => ({ ...EMPTY_REDWIRE_DRAFT, kind: 1, format: 'hex', payload }),
    change: withRedwireFormat,
    bytesOf: (draft) => composeRedwire(draft).frame!.payload,
    shown: ({ payload }) => payload,
  },
};

describe.each(Object.entries(FORMS))('%s', (_, { formats, draftOf, change, bytesOf, shown }) => {
  test('keeps its bytes through any switches, in text that a field can hold', () => {
    fc.assert(
      fc.property(anyBytes, fc.array(fc.constantFrom(...formats), { minLength: 2 }), (bytes, switches) => {
        let draft = draftOf(hex(bytes));
        const before = hex(bytesOf(draft));
        for (const format of switches) {
          draft = change(draft, format);
          expect(hex(bytesOf(draft))).toBe(before);
          expect(shown(draft)).not.toMatch(/[\r\0]/);
        }
      }),
      { numRuns: 150 },
    );
  });
});

test.each([
  ['41 42 43 44', 'ABCD'],
  ['32 31 20 c2 b0 43 0a', '21 °C\n'],
])('the payload %s is shown as text, and as hex again', (digits, said) => {
  const asText = withPayloadFormat({ payloadFormat: 'hex', payload: digits }, 'text');
  expect([asText.payload, withPayloadFormat(asText, 'hex').payload]).toEqual([said, digits]);
});

test.each(['00 ff', '41 0d 0a', 'c3'])(
  'the payload %s is no text for a field, and stays in hex',
  (payload) => {
    const draft = { payloadFormat: 'hex', payload } as const;
    expect(withPayloadFormat(draft, 'text')).toEqual(draft);
  },
);

test('text that was typed under Hex by mistake stays as typed', () => {
  expect(withPayloadFormat({ payloadFormat: 'hex', payload: 'hello' }, 'text')).toEqual({
    payloadFormat: 'text',
    payload: 'hello',
  });
});

test('a commune message is the same CBOR in each format', () => {
  const draft = { ...newCommuneDraft(), format: 'text', body: 'IETF' } as const;
  // RFC 8949, Appendix A.
  expect([withBodyFormat(draft, 'hex').body, withBodyFormat(draft, 'json').body]).toEqual([
    '64 49 45 54 46',
    '"IETF"',
  ]);
});

test('bytes are a line of the plain terminal only if they end in its line ending', () => {
  const asLine = (digits: string) => reformat(digits, HEX, lineEndedBy('\r\n'));
  expect(['41 54 0d 0a', '41 54 0a', '41 54 41 54', '41 0a 54 0d 0a'].map(asLine)).toEqual([
    'AT',
    undefined,
    undefined,
    undefined,
  ]);
});
