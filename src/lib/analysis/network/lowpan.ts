/** 6LoWPAN in a capture: which frames make up which packet, and which never did. */
import { problemIn } from '../../codecs/core/error.js';
import { spanOf } from '../../codecs/core/reader.js';
import { CodecError, lowpan } from '../../codecs/index.js';
import { Column, Links } from '../store/column.js';
import { traceData } from './data.js';
import { FIELDS as F } from './fields.js';
import type { Reading } from './guess.js';
import { isKnownProtocol, readPacket } from './ip.js';
import type { Visit } from './visit.js';

/** A payload, as a view of the bytes that the trace is in: the record, or what was decrypted. */
export interface Payload {
  source: Uint8Array;
  bytes: Uint8Array;
  visit: Visit;
}

type Piece = lowpan.Piece & { index: number };

const SLOTS = 256;
const MAX_MESSAGES = 4096;

function pieceOf({ source, bytes, visit }: Payload): lowpan.Piece {
  const { header, knowledge, pan, index, trace, tally } = visit;
  const link = { source: header.src, destination: header.dst };
  const { start, end } = spanOf(source, bytes);
  const contexts = knowledge.contextsAt(pan, index);
  // The first pass is done with a packet before it comes to the next.
  return lowpan.decodePiece(source, { start, end, trace, link, contexts, borrow: tally !== undefined });
}

/** A piece that may wait for others. */
function numbered(piece: lowpan.Piece, index: number): Piece {
  return Object.assign(piece, { index });
}

export class LowpanLayer {
  readonly #reassembler = new lowpan.Reassembler<Piece>({
    slots: SLOTS,
    onAbandoned: (error, pieces) => this.#abandon(error, pieces),
  });
  /** The frame that completed this one's packet, and the fragment that came before this one. */
  readonly #completedIn = new Links();
  readonly #previous = new Links();
  /** A place in `#problems`, from 1. */
  readonly #problemOf = new Column();
  readonly #problems: CodecError[] = [];
  readonly #problemNumbers = new Map<string, number>();

  constructor(
    private readonly payloadAt: (index: number) => Payload,
    private readonly markDamaged: (index: number) => void,
  ) {}

  /** What speaks for the payload being 6LoWPAN. It keeps nothing: a fragment must be passed on to `gather`. */
  examine(payload: Payload): Reading & { fragment?: Piece } {
    let piece: lowpan.Piece;
    try {
      piece = pieceOf(payload);
    } catch (error) {
      const problem = problemIn(error);
      return { evidence: ['BadFragment', 'TooDeep'].includes(problem.code) ? 'plausible' : 'weak', problem };
    }
    if (piece.kind === 'whole') return this.#read([piece], payload.visit);
    const startsPacket = piece.expansion && piece.data[0]! >> 4 === 6 && isKnownProtocol(piece.data[6]!);
    return {
      evidence: startsPacket ? 'likely' : piece.expansion ? 'weak' : 'plausible',
      fragment: numbered(piece, payload.visit.index),
    };
  }

  /** Returns the reading of the packet, if this fragment completes one. */
  gather(fragment: Piece, visit: Visit, timeMs: number): Reading | undefined {
    const pieces = this.#reassembler.push(fragment, timeMs);
    if (!pieces) return undefined;
    for (const [i, { index }] of pieces.entries()) {
      this.#completedIn.set(index, fragment.index + 1);
      this.#previous.set(index, i > 0 ? pieces[i - 1]!.index + 1 : 0);
    }
    return this.#read(pieces, visit);
  }

  expire(nowMs?: number): void {
    this.#reassembler.expire(nowMs);
  }

  describe(payload: Payload): Pick<Reading, 'problem'> {
    const { visit } = payload;
    const { index, trace } = visit;
    const piece = pieceOf(payload);
    if (piece.kind === 'whole') return this.#read([piece], visit);
    const completedIn = this.#completedIn.get(index);
    if (completedIn !== index + 1) {
      if (completedIn > 0) trace?.field(F.reassembledIn, completedIn, 0, 0);
      traceData(trace, piece.data);
      return { problem: this.#problems[this.#problemOf.get(index) - 1] };
    }
    const pieces = [numbered(piece, index)];
    for (let number = index + 1; (number = this.#previous.get(number - 1)) > 0;) {
      pieces.push(numbered(pieceOf(this.payloadAt(number - 1)), number - 1));
    }
    pieces.sort((a, b) => a.fragment!.offset - b.fragment!.offset);
    trace?.open(F.fragments, 0);
    trace?.field(F.reassembledLength, pieces[0]!.fragment!.size!, 0, 0);
    trace?.imply(F.fragmentCount, pieces.length);
    for (const part of pieces) trace?.field(F.fragment, part.index + 1, 0, 0);
    trace?.close(0);
    return this.#read(pieces, visit);
  }

  #read(pieces: lowpan.Piece[], visit: Visit): Reading {
    const { knowledge, pan, index, trace } = visit;
    try {
      return readPacket(
        lowpan.joinPieces(pieces, { contexts: knowledge.contextsAt(pan, index), trace }),
        visit,
      );
    } catch (error) {
      return { evidence: 'weak', problem: problemIn(error) };
    }
  }

  /** Frames share their problems, so that no flood of fragments costs more than a number each. */
  #abandon(error: CodecError, pieces: Piece[]): void {
    const id = this.#problemNumbers.size < MAX_MESSAGES ? error.message : error.code;
    if (!this.#problemNumbers.has(id)) {
      const plain =
        id === error.code ? new CodecError('6lowpan', id, 'The packet was never completed') : error;
      this.#problemNumbers.set(id, this.#problems.push(plain));
    }
    for (const { index } of pieces) {
      this.#problemOf.set(index, this.#problemNumbers.get(id)!);
      this.markDamaged(index);
    }
  }
}
