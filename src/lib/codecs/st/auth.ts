/**
 * Auth blocks. One travels in an AUTH_START frame, escaped like any payload:
 *
 *   | level (1) | session id (16) | signature (32) | 0f | verb | payload |     upstream's block, 49 bytes
 *   | 80 + level | session id (16) | signature (64) | 0f | verb | payload |     the signed block, 81 bytes
 *
 * Upstream's 32 bytes cannot hold an Ed25519 signature, so they are carried and never called verified.
 */
import type { Trace } from '../core/field.js';
import { ByteReader } from '../core/reader.js';
import { stError } from './errors.js';
import { FIELDS as F } from './fields.js';
import { type Frame, checkVerb } from './frame.js';
import { PayloadWriter } from './payload.js';
import { type Level, VERB } from './verbs.js';

export const SESSION_ID_BYTES = 16;
const SIGNED = 0x80;

export interface AuthBlock {
  /** Whether this is the 81-byte form, with a whole signature. */
  signed: boolean;
  level: Level;
  sessionId: Uint8Array;
  signature: Uint8Array;
}

/** A frame with the auth block that goes before it. */
export interface AuthenticatedFrame extends Frame {
  block: AuthBlock;
}

function signatureBytes(signed: boolean): number {
  return signed ? 64 : 32;
}

/** A block that only names a session. */
export function sessionBlock(sessionId: Uint8Array): AuthBlock {
  return { signed: false, level: 1, sessionId, signature: new Uint8Array(signatureBytes(false)) };
}

/** A block's first byte. */
export function levelByte({ signed, level }: Pick<AuthBlock, 'signed' | 'level'>): number {
  return signed ? SIGNED + level : level;
}

export function encodeAuthBlock(block: AuthBlock): Uint8Array {
  const { signed, level, sessionId, signature } = block;
  if (
    ![0, 1, 2, 3].includes(level) ||
    sessionId.length !== SESSION_ID_BYTES ||
    signature.length !== signatureBytes(signed)
  ) {
    throw stError(
      'InvalidAuthBlock',
      `An auth block has a level up to 3, a 16-byte session id and a ${signatureBytes(signed)}-byte signature`,
    );
  }
  return new PayloadWriter().u8(levelByte(block)).bytes(sessionId).bytes(signature).finish();
}

function readAuthBlock(reader: ByteReader): AuthBlock {
  const first = reader.bytes[reader.offset] ?? 0;
  const signed = first >= SIGNED;
  const size = 1 + SESSION_ID_BYTES + signatureBytes(signed);
  if (reader.remaining < size) {
    throw stError('InvalidAuthBlock', `This auth block needs ${size} bytes, found ${reader.remaining}`);
  }
  reader.skip(1, F.level);
  const level = reader.note(F.level, first % SIGNED);
  if (level > 3) throw stError('InvalidAuthBlock', `There is no level ${level}`);
  const sessionId = reader.take(SESSION_ID_BYTES, F.session);
  return {
    signed,
    level: level as Level,
    sessionId,
    signature: reader.take(signatureBytes(signed), F.signature),
  };
}

export function decodeAuthBlock(bytes: Uint8Array): AuthBlock {
  const reader = new ByteReader('st', bytes);
  const block = readAuthBlock(reader);
  if (reader.remaining > 0) {
    throw stError('InvalidAuthBlock', 'Bytes are left over after the auth block', reader.offset);
  }
  return block;
}

/** A whole AUTH_START frame. */
export function encodeAuthenticated({ block, verb, payload }: AuthenticatedFrame): Uint8Array {
  return new PayloadWriter()
    .bytes(encodeAuthBlock(block))
    .u8(VERB.AUTH_END)
    .u8(checkVerb(verb, 0))
    .bytes(payload)
    .frame(VERB.AUTH_START);
}

/** Takes the payload of an AUTH_START frame apart. The inner verb may be any byte: what to make of it is the receiver's affair. */
export function decodeAuthenticated(payload: Uint8Array, trace?: Trace): AuthenticatedFrame {
  const reader = new ByteReader('st', payload, 0, payload.length, trace);
  return reader.group(F.auth, () => {
    const block = readAuthBlock(reader);
    if (reader.remaining < 2 || reader.uint8('The end of the block') !== VERB.AUTH_END) {
      throw stError('InvalidAuthBlock', 'The auth block is not followed by 0f and a verb', reader.offset);
    }
    return { block, verb: reader.uint8(F.innerVerb), payload: payload.subarray(reader.offset) };
  });
}
