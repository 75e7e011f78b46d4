import { CodecError, checkRange } from '../core/error.js';
import { BufferedDecoder } from '../core/stream.js';
import type { Framing } from './framing.js';

class FixedLengthDecoder extends BufferedDecoder<Uint8Array> {
  constructor(readonly size: number) {
    super('fixed');
  }

  next(): Uint8Array | undefined {
    return this.pending >= this.size ? this.consume(this.size) : this.starve(`a frame of ${this.size}`);
  }
}

/** Frames of one size with nothing between them. A lost byte shifts all that follow, until `end` is called at a pause. */
export function fixedLength(size: number): Framing {
  checkRange('fixed', 'The frame size', size, 1, 0xffff);
  return {
    encode(frame) {
      if (frame.length === size) return frame;
      throw new CodecError('fixed', 'BadLength', `A frame must have ${size} bytes, not ${frame.length}`);
    },
    decoder: () => new FixedLengthDecoder(size),
  };
}
