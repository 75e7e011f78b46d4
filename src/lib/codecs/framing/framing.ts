import type { StreamDecoder } from '../core/stream.js';

/** A way to mark where frames start and end in a byte stream. */
export interface Framing {
  /** The frame as it goes on the wire, delimiters included. */
  encode(frame: Uint8Array): Uint8Array;
  decoder(options?: DecoderOptions): StreamDecoder<Uint8Array>;
  /** The byte that makes a receiver drop what it holds, if there is one. */
  readonly delimiter?: number;
}

export interface DecoderOptions {
  /** The most bytes between two delimiters; more is the error `TooLong`. Default: 8192. */
  maxWireBytes?: number;
  /**
   * Knows a good frame of up to 32 bytes. With it, a frame that follows boot text or a cut frame with no
   * delimiter between them is rescued, and only what came before it is reported, as `Noise`.
   */
  recognise?: (frame: Uint8Array) => boolean;
}
