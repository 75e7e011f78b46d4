/** The messages of the node link as anyone on the way sees them. See docs/node-link.md. */
import { CodecError, attempt } from '../core/error.js';
import type { Trace } from '../core/field.js';
import { parseHex, toHex } from '../core/hex.js';
import * as st from '../st/index.js';
import { FIELDS as F } from './fields.js';

const { VERB } = st;

export const VERSION = 1;
export const NODE_ID_BYTES = 8;
export const KEY_BYTES = 32;
export const SETUP_CODE_BYTES = 16;
/** A reply or an open error names its request by the first bytes of the session id or of the ephemeral key. */
export const TAG_BYTES = 4;
export const MAX_BODY_BYTES = 512;
const AEAD_TAG_BYTES = 16;

export const OPEN_ERROR = {
  malformed: 1,
  unknownSession: 2,
  authenticationFailed: 3,
  alreadyPaired: 4,
  notPaired: 5,
} as const;

/** What a node says of itself. It is not authenticated. */
export interface Context {
  /** 16 hex digits. */
  nodeId: string;
  nodeKey: Uint8Array;
  paired: boolean;
  model: string;
  firmware: string;
  /** Empty, but from an unpaired node on a cable. */
  setupCode: Uint8Array;
}

export interface SealedRequest {
  block: st.AuthBlock;
  verb: number;
  n: number;
  sealed: Uint8Array;
}

export type Message =
  | { kind: 'ping' | 'pong' | 'who' }
  | { kind: 'context'; context: Context }
  | { kind: 'pairing' | 'session'; step: 1 | 2; noise: Uint8Array }
  | { kind: 'error'; code: number; tag: Uint8Array; n: number }
  | ({ kind: 'request' } & SealedRequest)
  | { kind: 'reply'; tag: Uint8Array; n: number; sealed: Uint8Array };

const BARE = { ping: VERB.PING, pong: VERB.OK, who: VERB.CONTEXT } as const;

/** A whole ST frame. */
export function encodeMessage(message: Message): Uint8Array {
  const writer = new st.PayloadWriter();
  switch (message.kind) {
    case 'context': {
      const { nodeId, nodeKey, paired, model, firmware, setupCode } = message.context;
      writer.u8(VERSION).bytes(parseHex(nodeId)).bytes(nodeKey).u8(Number(paired));
      return writer.string(model).string(firmware).byteString(setupCode).frame(VERB.CONTEXT);
    }
    case 'pairing':
    case 'session':
      return writer
        .u8(message.step)
        .bytes(message.noise)
        .frame(message.kind === 'pairing' ? VERB.USER : VERB.SESSION);
    case 'error':
      return writer.u8(message.code).bytes(message.tag).u32(message.n).frame(VERB.ERROR);
    case 'request':
      return st.encodeAuthenticated({
        ...message,
        payload: writer.u32(message.n).bytes(message.sealed).finish(),
      });
    case 'reply':
      return writer.bytes(message.tag).u32(message.n).bytes(message.sealed).frame(VERB.AUTH_END);
    default:
      return writer.frame(BARE[message.kind]);
  }
}

/** Throws a CodecError for an ST frame that is not a message of the node link. Offsets count in its payload. */
export function decodeMessage({ verb, payload }: st.Frame, trace?: Trace): Message {
  const reader = new st.PayloadReader(payload, trace);
  const bare = (Object.keys(BARE) as (keyof typeof BARE)[]).find((kind) => BARE[kind] === verb);
  if (bare && payload.length === 0) return { kind: bare };
  const inner = verb === VERB.AUTH_START ? st.decodeAuthenticated(payload, trace) : undefined;
  if (inner) reader.offset = payload.length - inner.payload.length;
  return reader.group(F.message, (): Message => {
    if (inner?.block.signed && inner.block.level > 0) {
      return { kind: 'request', block: inner.block, verb: inner.verb, ...readSealed(reader) };
    }
    if (verb === VERB.AUTH_END) {
      return { kind: 'reply', tag: reader.take(TAG_BYTES, F.tag), ...readSealed(reader) };
    }
    if (verb === VERB.CONTEXT) return { kind: 'context', context: readContext(reader) };
    if (verb === VERB.USER || verb === VERB.SESSION) {
      return readHandshake(reader, verb === VERB.USER ? 'pairing' : 'session');
    }
    if (verb !== VERB.ERROR || !(payload[0]! in F.error.names!)) {
      throw notOurs('This is no message of the node link');
    }
    return reader.finished({
      kind: 'error',
      code: reader.u8(F.error),
      tag: reader.take(TAG_BYTES, F.tag),
      n: reader.u32(F.counter),
    });
  });
}

/** The message in an ST frame as it was sent, or nothing if it is not one. */
export function messageIn(frame: Uint8Array): Message | undefined {
  const message = attempt(() => decodeMessage(st.decodeFrame(frame)));
  return message instanceof CodecError ? undefined : message;
}

/** The frame with zeros for the setup code, if it may hold one. Of a damaged CONTEXT reply, only the verb and the node id are left. */
export function withoutSetupCode(frame: Uint8Array): Uint8Array | undefined {
  const message = messageIn(frame);
  if (message?.kind === 'context' && message.context.setupCode.length > 0) {
    return encodeMessage({
      kind: 'context',
      context: { ...message.context, setupCode: new Uint8Array(SETUP_CODE_BYTES) },
    });
  }
  return !message && frame[0] === VERB.CONTEXT ? frame.slice(0, 2 + NODE_ID_BYTES) : undefined;
}

function readContext(reader: st.PayloadReader): Context {
  const version = reader.u8(F.version);
  if (version !== VERSION) {
    throw notOurs(`The node speaks version ${version} of the node link, not ${VERSION}`);
  }
  const context: Context = {
    nodeId: toHex(reader.take(NODE_ID_BYTES, F.nodeId)),
    nodeKey: reader.take(KEY_BYTES, F.nodeKey).slice(),
    paired: reader.u8(F.paired) !== 0,
    model: reader.prefixedString(F.model),
    firmware: reader.prefixedString(F.firmware),
    setupCode: reader.byteString('The setup code').slice(),
  };
  if (![0, SETUP_CODE_BYTES].includes(context.setupCode.length)) throw notOurs('A setup code has 16 bytes');
  return reader.finished(context);
}

function readHandshake(reader: st.PayloadReader, kind: 'pairing' | 'session'): Message {
  const step = reader.u8(F.step);
  if (step !== 1 && step !== 2) throw notOurs(`A handshake has no message ${step}`);
  const carriesKey = step === 1 || kind === 'pairing';
  return reader.finished({
    kind,
    step,
    noise: reader.take(KEY_BYTES + (carriesKey ? KEY_BYTES : 0) + AEAD_TAG_BYTES, F.noise),
  });
}

function readSealed(reader: st.PayloadReader): { n: number; sealed: Uint8Array } {
  const n = reader.u32(F.counter);
  const size = reader.remaining - AEAD_TAG_BYTES;
  if (size < 0 || size > MAX_BODY_BYTES) {
    throw notOurs(`A sealed body has 0 to ${MAX_BODY_BYTES} bytes and a tag`);
  }
  return { n, sealed: reader.rest(F.sealed) };
}

function notOurs(message: string): CodecError {
  return new CodecError('link', 'Malformed', message);
}
