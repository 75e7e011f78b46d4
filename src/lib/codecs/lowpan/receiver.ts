import { CodecError } from '../core/error.js';
import type { Frame } from '../wpan/frame.js';
import { MPX_LOWPAN, mpxPayloadOf } from '../wpan/mpx.js';
import type { Decompressed } from './expansion.js';
import type { Contexts, Link } from './link.js';
import { type Piece, decodePiece, joinPieces } from './piece.js';
import { Reassembler, type ReassemblerOptions } from './reassembler.js';

export interface ReceiverOptions extends ReassemblerOptions<Piece> {
  nowMs: () => number;
  contexts?: Contexts;
}

export interface Received extends Decompressed {
  link: Link;
}

/** The bytes of a frame that may be 6LoWPAN: those in its MPX IE, or the payload of a data frame. */
export function payloadOf({ content, payloadIes, payload }: Frame): Uint8Array | undefined {
  if (content.kind !== 'data' && content.kind !== 'multipurpose') return undefined;
  const mpx = mpxPayloadOf(payloadIes);
  if (mpx?.multiplexId === MPX_LOWPAN) return mpx.payload;
  return payload.length > 0 ? payload : undefined;
}

/** Turns MAC frames into IPv6 packets. */
export class Receiver {
  readonly #reassembler: Reassembler;

  constructor(private readonly options: ReceiverOptions) {
    this.#reassembler = new Reassembler(options);
  }

  /** The packet that this frame is, or completes. Throws for a frame that is damaged, still secured, or not 6LoWPAN. */
  receive(frame: Frame): Received | undefined {
    if (frame.footer?.ok === false) {
      throw new CodecError('6lowpan', 'BadFcs', 'The FCS of the frame is wrong');
    }
    if (frame.content.kind === 'secured') {
      throw new CodecError('6lowpan', 'Secured', 'The frame must be unsecured first');
    }
    const payload = payloadOf(frame);
    if (!payload) {
      throw new CodecError('6lowpan', 'NotData', 'Only a data frame with a payload carries 6LoWPAN');
    }
    const { contexts, nowMs } = this.options;
    const piece = decodePiece(payload, {
      link: { source: frame.header.src, destination: frame.header.dst },
      contexts,
    });
    const pieces = this.#reassembler.push(piece, nowMs());
    return pieces && { ...joinPieces(pieces, { contexts }), link: piece.link };
  }

  /** Discards all fragments. */
  clear(): void {
    this.#reassembler.clear();
  }
}
