/** The part of a form that secures its frames. Keys stay in the worker, so it only names one. */
import { ByteWriter } from '../codecs/core/writer.js';
import { nodeLink, parseHex, thread, wpan } from '../codecs/index.js';
import { type Form, inputError, parseNumber } from './input.js';

export interface SecurityDraft {
  /** `auto` is the destination node's key if it has one, and else none. `paste` is one that is yet to be given. */
  key: 'auto' | 'none' | 'paste' | number;
  /** Take it as a Thread network key, from which the MAC key and its index follow. */
  thread: boolean;
  keySequence: string;
  level: number;
  keyIdMode: number;
  keyIndex: string;
  keySource: string;
}

export interface Securing extends Pick<
  wpan.AuxiliaryHeader,
  'level' | 'keyIdMode' | 'keyIndex' | 'keySource'
> {
  key: { id: number; threadSequence?: number } | { nodeId: string };
}

export const KEY_SOURCE_BYTES: readonly number[] = [0, 0, 4, 8];

export function newSecurityDraft(): SecurityDraft {
  return {
    key: 'auto',
    thread: false,
    keySequence: '0',
    level: 5,
    keyIdMode: 1,
    keyIndex: '1',
    keySource: '',
  };
}

/** The bytes that securing adds to a frame: the control byte, the counter, the key id and the MIC. */
export function overheadOf(securing: Securing): number {
  const { keyIdMode } = securing;
  return 5 + KEY_SOURCE_BYTES[keyIdMode]! + Math.min(keyIdMode, 1) + wpan.micLength(securing);
}

/** Whether the user has asked for a key, rather than leaving it to the destination. */
export function choosesKey({ key }: SecurityDraft): boolean {
  return key !== 'auto' && key !== 'none';
}

/** Nothing for frames in the clear, or if a field is wrong. `keyIds` are those of the keys at hand. */
export function readSecurity(
  draft: SecurityDraft,
  form: Form,
  keyIds: readonly number[],
  keyedNodeId?: string,
): Securing | undefined {
  const { key: id, level, keyIdMode } = draft;
  if (id === 'auto' && keyedNodeId) return { ...nodeLink.MAC_SECURITY, key: { nodeId: keyedNodeId } };
  if (!choosesKey(draft)) return undefined;
  if (typeof id !== 'number' || !keyIds.includes(id)) {
    form.errors.key = 'Choose a key, or paste one';
    return undefined;
  }

  const threadSequence = draft.thread
    ? form.read('keySequence', () => parseNumber(draft.keySequence, 0, 0xffff_ffff))
    : undefined;
  const keyIndex = (): number | undefined =>
    draft.thread
      ? thread.keyIndexOf(threadSequence ?? 0)
      : form.read('keyIndex', () => parseNumber(draft.keyIndex, 0, 255));
  const keySource = (): Uint8Array => {
    const size = KEY_SOURCE_BYTES[keyIdMode]!;
    if (draft.thread && keyIdMode === 2) {
      return new ByteWriter('thread').uintBE(4, threadSequence ?? 0).finish();
    }
    const bytes = parseHex(draft.keySource);
    if (bytes.length === size) return bytes;
    throw inputError(`Enter ${size} bytes in hex`);
  };
  return {
    key: { id, threadSequence },
    level,
    keyIdMode,
    keyIndex: keyIdMode > 0 ? keyIndex() : undefined,
    keySource: keyIdMode > 1 ? form.read('keySource', keySource) : undefined,
  };
}
