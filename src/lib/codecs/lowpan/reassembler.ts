/** Gathers the fragments of several packets at once (RFC 4944, 5.3), in fixed memory. */
import { CodecError, checkRange } from '../core/error.js';
import type { Address } from '../wpan/addressing.js';
import { MAX_PACKET_BYTES, reassemblyKey } from './fragment.js';
import type { Piece } from './piece.js';

export const REASSEMBLY_TIMEOUT_MS = 60_000;
/** Enough for the largest packet in the smallest fragments that RFC 4944 allows. */
const MAX_FRAGMENTS = 256;

export interface ReassemblerOptions<P> {
  /** How many packets may be open. One more takes the place of the oldest. Default: 16. */
  slots?: number;
  /** Told of fragments that are given up: `Incomplete`, `Evicted` or `Overlap`. Late repeats go quietly. */
  onAbandoned?: (error: CodecError, pieces: P[]) => void;
  /** Keeps the copies of one packet apart, for a sniffer that hears it on each hop of a mesh. */
  hopOf?: (piece: P) => Address | undefined;
}

interface Slot<P> {
  pieces: P[];
  size: number | undefined;
  received: number;
  startMs: number;
  /** A packet with this key has just been completed, so these may be repeats of its fragments. */
  late: boolean;
}

type Named = Pick<Piece, 'link' | 'fragment'>;

const startOf = ({ fragment }: Piece): number => fragment!.offset;
const endOf = (piece: Piece): number => startOf(piece) + piece.data.length;

/** `P` lets a caller keep something of its own on each piece. */
export class Reassembler<P extends Piece = Piece> {
  /** In both, the oldest comes first. */
  readonly #open = new Map<string, Slot<P>>();
  readonly #completedMs = new Map<string, number>();
  #last: (Named & { hop: Address | undefined; key: string }) | undefined;
  readonly #slots: number;
  readonly #onAbandoned: ReassemblerOptions<P>['onAbandoned'];
  readonly #hopOf: ReassemblerOptions<P>['hopOf'];

  constructor({ slots = 16, onAbandoned, hopOf }: ReassemblerOptions<P> = {}) {
    this.#slots = checkRange('6lowpan', 'The number of slots', slots, 1, 65_536);
    this.#onAbandoned = onAbandoned;
    this.#hopOf = hopOf;
  }

  /** The number of open packets. */
  get pending(): number {
    return this.#open.size;
  }

  /** Returns all the pieces of a packet, for `joinPieces`, once this one completes it. */
  push(piece: P, nowMs: number): P[] | undefined {
    this.expire(nowMs);
    if (!piece.fragment) return piece.kind === 'whole' ? [piece] : undefined;
    const key = this.#keyOf(piece);
    const before = this.#open.get(key);
    // Times may run backwards in a file, so the oldest slot is not always the first.
    if (before && hasExpired(before, nowMs)) this.#timeOut(key);
    else if (before && conflicts(before, piece)) {
      this.#abandon(key, 'Overlap', 'Fragments overlap, so those gathered before were dropped');
    }
    const slot = this.#open.get(key) ?? this.#begin(key, nowMs);
    if (slot.pieces.some((other) => startOf(other) === startOf(piece))) return undefined;
    slot.pieces.push(piece);
    slot.received += piece.data.length;
    slot.size ??= piece.fragment.size;
    if (slot.received !== slot.size) {
      if (slot.pieces.length === MAX_FRAGMENTS) {
        this.#abandon(key, 'Incomplete', `A packet has at most ${MAX_FRAGMENTS} fragments`);
      }
      return undefined;
    }
    this.#open.delete(key);
    this.#completedMs.delete(key);
    if (this.#completedMs.set(key, nowMs).size > this.#slots) {
      this.#completedMs.delete(this.#completedMs.keys().next().value!);
    }
    return slot.pieces;
  }

  /** Gives up on packets that began too long ago. Without a time, on all: the input has ended. */
  expire(nowMs = Infinity): void {
    for (const [key, slot] of this.#open) {
      if (!hasExpired(slot, nowMs)) return;
      this.#timeOut(key);
    }
  }

  /** Forgets everything, and tells nobody. */
  clear(): void {
    this.#open.clear();
    this.#completedMs.clear();
  }

  /** Making a key takes as long as all the rest, and a fragment mostly follows another of its packet. */
  #keyOf(piece: P): string {
    const { link, fragment } = piece;
    const hop = piece.mesh && this.#hopOf?.(piece);
    const last = this.#last;
    if (last && last.hop === hop && isOfSamePacket(last, piece)) return last.key;
    const key = reassemblyKey(link, fragment!) + (hop === undefined ? '' : ` from ${hop}`);
    this.#last = { link, fragment, hop, key };
    return key;
  }

  #begin(key: string, nowMs: number): Slot<P> {
    if (this.#open.size === this.#slots) {
      this.#abandon(
        this.#open.keys().next().value!,
        'Evicted',
        `More than ${this.#slots} packets were in fragments at once, so this one was dropped`,
      );
    }
    const late = Math.abs(nowMs - (this.#completedMs.get(key) ?? Infinity)) < REASSEMBLY_TIMEOUT_MS;
    const slot = { pieces: [], size: undefined, received: 0, startMs: nowMs, late };
    this.#open.set(key, slot);
    return slot;
  }

  #timeOut(key: string): void {
    const { received, size } = this.#open.get(key)!;
    this.#abandon(
      key,
      'Incomplete',
      `Only ${received} ${size ? `of the packet's ${size} bytes` : 'bytes of the packet'} came in time`,
    );
  }

  #abandon(key: string, code: string, message: string): void {
    const { pieces, late } = this.#open.get(key)!;
    this.#open.delete(key);
    if (!late || code === 'Overlap') this.#onAbandoned?.(new CodecError('6lowpan', code, message), pieces);
  }
}

function isOfSamePacket(a: Named, b: Named): boolean {
  const [first, second] = [a.fragment!, b.fragment!];
  return (
    first.tag === second.tag &&
    first.size === second.size &&
    first.recoverable === second.recoverable &&
    a.link.source === b.link.source &&
    a.link.destination === b.link.destination
  );
}

function hasExpired({ startMs }: Slot<unknown>, nowMs: number): boolean {
  return Math.abs(nowMs - startMs) > REASSEMBLY_TIMEOUT_MS;
}

/** A repeat with the same offset and length does no harm. */
function conflicts({ pieces, size: known }: Slot<Piece>, piece: Piece): boolean {
  const size = piece.fragment!.size ?? known ?? MAX_PACKET_BYTES;
  const [start, end] = [startOf(piece), endOf(piece)];
  const clashes = (other: Piece): boolean =>
    endOf(other) > size ||
    (startOf(other) < end && start < endOf(other) && (startOf(other) !== start || endOf(other) !== end));
  return size !== (known ?? size) || end > size || pieces.some(clashes);
}
