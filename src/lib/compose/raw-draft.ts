/** The form for bytes as they are. */
import { commune, parseHex, wpan } from '../codecs/index.js';
import { type Composed, Form, checkFitsAir, inputError } from './input.js';

export interface RawDraft {
  protocol: 'wpan' | 'commune';
  hex: string;
  /** The radio adds the FCS, so one that was pasted along with a frame is left out, unless this is set. */
  keepFcs: boolean;
}

export function newRawDraft(): RawDraft {
  return { protocol: 'wpan', hex: '', keepFcs: false };
}

export function composeRaw({ protocol, hex, keepFcs }: RawDraft): Composed & { endsInFcs: boolean } {
  const form = new Form();
  const bytes = form.read('hex', () => parseHex(hex));
  const endsInFcs = protocol === 'wpan' && bytes !== undefined && wpan.endsInFcs(bytes);
  const composed = form.finish('hex', () => {
    if (!bytes?.length) throw inputError('Enter the bytes to send');
    if (protocol === 'wpan') return [checkFitsAir(endsInFcs && !keepFcs ? bytes.slice(0, -2) : bytes)];
    const frames = commune.cutFrames(bytes);
    if (frames.length > commune.MAX_FRAMES) {
      throw inputError(`At most ${commune.MAX_FRAMES} frames are sent at once`);
    }
    if (bytes.length % commune.FRAME_SIZE_BYTES === 0) return frames;
    throw inputError(
      `A commune frame has ${commune.FRAME_SIZE_BYTES} bytes; frame ${frames.length} has ${frames.at(-1)!.length}`,
    );
  });
  return { ...composed, endsInFcs };
}
