/** A request to a Smart Tree daemon, as it is typed. */
import { parseHex, st } from '../codecs/index.js';
import { Form, inputError, optional, parseNumber } from './input.js';

export const ST_PARTS = {
  path: 'Path',
  depth: 'Depth',
  pattern: 'Pattern',
  most: 'Most results',
  mode: 'Mode',
  content: 'Content',
  keywords: 'Keywords',
  type: 'Type',
  valence: 'Valence',
  arousal: 'Arousal',
  id: 'Id of the memory',
  text: 'Payload, as text',
} as const;
type Part = keyof typeof ST_PARTS;

export interface StDraft extends Record<Part, string> {
  verb: number;
  /** Empty: no prefix. */
  address: string;
  sessionId: string;
  /** Empty: zeros, as in a block that only names a session. */
  signature: string;
}

export interface StRequest {
  prefix?: Uint8Array;
  frame: Uint8Array;
  /** The frame with no session id or signature, which are all that the daemon asks for. */
  shown?: Uint8Array;
  words: string;
}

type Reader = { text: (part: Part) => string; byte: (part: Part) => number };

const { VERB, requests } = st;
const USUAL: Readonly<Record<number, { parts: Part[]; build: (read: Reader) => Uint8Array }>> = {
  [VERB.PING]: { parts: [], build: requests.ping },
  [VERB.STATS]: { parts: [], build: requests.stats },
  [VERB.M8_WAVE]: { parts: [], build: requests.wave },
  [VERB.SCAN]: {
    parts: ['path', 'depth'],
    build: ({ text, byte }) => requests.scan(text('path'), byte('depth')),
  },
  [VERB.SEARCH]: {
    parts: ['path', 'pattern', 'most'],
    build: ({ text, byte }) => requests.search(text('path'), text('pattern'), byte('most')),
  },
  [VERB.FORMAT]: {
    parts: ['mode', 'path', 'depth'],
    build: ({ text, byte }) => requests.format(text('mode'), text('path'), byte('depth')),
  },
  [VERB.REMEMBER]: {
    parts: ['content', 'keywords', 'type', 'valence', 'arousal'],
    build: ({ text, byte }) =>
      requests.remember(text('content'), text('keywords'), text('type'), byte('valence'), byte('arousal')),
  },
  [VERB.RECALL]: {
    parts: ['keywords', 'most'],
    build: ({ text, byte }) => requests.recall(text('keywords'), byte('most')),
  },
  [VERB.FORGET]: { parts: ['id'], build: ({ text }) => requests.forget(text('id')) },
};

/** The usual ones first. The two that make up an auth block are no requests. */
export const ST_VERBS: readonly number[] = [
  VERB.PING,
  ...Object.values(VERB)
    .filter((verb) => verb !== VERB.PING && verb !== VERB.AUTH_START && verb !== VERB.AUTH_END)
    .sort((a, b) => Number(b in USUAL) - Number(a in USUAL)),
];

export function newStDraft(): StDraft {
  const texts = {
    path: '.',
    pattern: '',
    mode: 'classic',
    content: '',
    keywords: '',
    type: '',
    id: '',
    text: '',
  };
  const numbers = { depth: '3', most: '20', valence: '128', arousal: '128' };
  return { verb: VERB.PING, address: '', sessionId: '', signature: '', ...texts, ...numbers };
}

export function partsOf({ verb }: StDraft): Part[] {
  return USUAL[verb]?.parts ?? ['text'];
}

export function levelNeeded(draft: StDraft): st.Level {
  const ofPath = partsOf(draft).includes('path') ? st.pathLevel(draft.path) : 0;
  return Math.max(st.levelOf(draft.verb), ofPath) as st.Level;
}

export function composeSt(draft: StDraft): { request?: StRequest; errors: Record<string, string> } {
  const form = new Form();
  const [parts, level] = [partsOf(draft), levelNeeded(draft)];
  const prefix = form.read('address', () =>
    optional(draft.address, (text) => st.encodeAddress(st.parseAddress(text))),
  );
  const read: Reader = {
    text: (part) => draft[part],
    byte: (part) => form.read(part, () => parseNumber(draft[part], 0, 255)) ?? 0,
  };
  const secret = (name: 'sessionId' | 'signature', size: number): Uint8Array =>
    form.read(name, () => exactly(draft[name], size)) ?? new Uint8Array(size);
  const frames = form.read(parts[0] ?? 'address', () => {
    const bare = USUAL[draft.verb]?.build(read) ?? new st.PayloadWriter().text(draft.text).frame(draft.verb);
    if (level === 0) return { frame: bare };
    const blank = { ...st.sessionBlock(new Uint8Array(st.SESSION_ID_BYTES)), level };
    const signature = level > 1 && draft.signature.trim() ? secret('signature', 32) : blank.signature;
    const block = { ...blank, sessionId: secret('sessionId', st.SESSION_ID_BYTES), signature };
    const inner = st.decodeFrame(bare);
    return {
      frame: st.encodeAuthenticated({ block, ...inner }),
      shown: st.encodeAuthenticated({ block: blank, ...inner }),
    };
  });
  const remarks = [level > 0 && `at level ${level}`, prefix && `to ${draft.address.trim()}`].filter(Boolean);
  const words = [...parts.map((part) => JSON.stringify(draft[part])), ...remarks].join(' ');
  return { request: form.valid ? { ...frames!, prefix, words } : undefined, errors: form.errors };
}

function exactly(text: string, size: number): Uint8Array {
  const bytes = parseHex(text);
  if (bytes.length !== size) throw inputError(`Enter ${size} bytes in hex, not ${bytes.length}`);
  return bytes;
}
