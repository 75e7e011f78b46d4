/** 6LoWPAN: it expands headers, joins fragments, and hands on the IPv6 packet. */
import { problemIn } from '../../codecs/core/error.js';
import { field } from '../../codecs/core/field.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import { type Field, lowpan, type wpan } from '../../codecs/index.js';
import { readPiece } from '../../codecs/lowpan/piece.js';
import { MPX_LOWPAN } from '../../codecs/wpan/mpx.js';
import { EVIDENCE, type Evidence } from '../dissection/guesses.js';
import type { Layer, PacketInfo } from '../dissection/layer.js';
import { Reassembly } from '../dissection/reassembly.js';
import { formatted, joinParts, labelled, named } from '../dissection/wording.js';
import { ContextTable } from '../keys/contexts.js';
import { timeToMs } from '../store/time.js';
import type { FieldValues } from '../views/values.js';
import { DATA_FIELDS, implyData } from './data.js';
import { IP_PACKET, isKnownProtocol } from './ipv6.js';
import { MAC_PAYLOAD, MPX_ID } from './wpan.js';

const F = lowpan.FIELDS;
const REASSEMBLY = {
  fragments: field('6lowpan.fragments', 'Reassembled packet', 'group'),
  fragment: field('6lowpan.fragment', 'Fragment in frame', 'frame'),
  count: field('6lowpan.fragment.count', 'Fragments', 'dec'),
  length: field('6lowpan.reassembled.length', 'Length', 'dec', { unit: 'bytes' }),
  completedIn: field('6lowpan.reassembled.in', 'Reassembled in frame', 'frame'),
} satisfies Record<string, Field>;

const SLOTS = 256;

/** A fragment, with the frame that had it. */
interface Heard extends lowpan.Piece {
  index: number;
  sender: wpan.Address | undefined;
}

interface State {
  contexts: ContextTable;
  reassembler: lowpan.Reassembler<Heard>;
  reassembly: Reassembly;
}

export const lowpanLayer: Layer<wpan.Header, State> = {
  name: '6lowpan',
  fields: [F, REASSEMBLY, DATA_FIELDS],
  lateFields: [REASSEMBLY.completedIn],
  on: [
    { table: MAC_PAYLOAD, accepts: ({ bytes, offset }) => lowpan.isDispatch(bytes[offset]!) },
    { table: MPX_ID, key: MPX_LOWPAN },
  ],
  carries: [IP_PACKET],
  learns: true,
  createState({ knowledge, markDamaged }) {
    const reassembly = new Reassembly(markDamaged);
    const reassembler = new lowpan.Reassembler<Heard>({
      slots: SLOTS,
      hopOf: ({ sender }) => sender,
      onAbandoned: (error, pieces) => pieces.forEach(({ index }) => reassembly.abandon(index, error)),
    });
    return { contexts: knowledge.of(ContextTable), reassembler, reassembly };
  },
  dissect(reader, header, packet, state) {
    const contexts = state.contexts.at(packet.pan, packet.index);
    const piece = pieceOf(reader, header, packet, contexts);
    const pieces =
      piece.kind === 'whole' ? [piece] : join(reader, heard(piece, header, packet), packet, state);
    if (!pieces) return;
    const decompressed = lowpan.joinPieces(pieces, { contexts, trace: reader.trace });
    packet.dispatch(IP_PACKET, 6, packet.source('IPv6 packet', decompressed.packet), decompressed);
  },
  summarize: (values, inner) => inner ?? { protocol: '6LoWPAN', info: describeFragment(values) },
  expire: ({ reassembler }, nowMs) => reassembler.expire(nowMs),
};

function pieceOf(
  reader: ByteReader,
  { src, dst }: wpan.Header,
  packet: PacketInfo,
  contexts: lowpan.Contexts,
): lowpan.Piece {
  try {
    return readPiece(reader, { link: { source: src, destination: dst }, contexts });
  } catch (error) {
    if (['BadFragment', 'TooDeep'].includes(problemIn(error).code)) packet.support(EVIDENCE.plausible);
    throw error;
  }
}

function heard(piece: lowpan.Piece, { src }: wpan.Header, { index }: PacketInfo): Heard {
  const { mesh, link, kind, fragment, data, expansion } = piece;
  return { mesh, link, kind, fragment, data, expansion, index, sender: src };
}

/** Returns all the pieces of the packet, if this one completes it. */
function join(reader: ByteReader, piece: Heard, packet: PacketInfo, state: State): Heard[] | undefined {
  const { reassembly } = state;
  const { index } = piece;
  const gathered = packet.firstPass ? gather(piece, packet, state) : undefined;
  const completedIn = reassembly.completedIn(index);
  if (completedIn === index + 1) return traced(reader, gathered ?? readAgain(piece, packet, state));

  if (completedIn > 0) reader.trace?.field(REASSEMBLY.completedIn, completedIn, 0, 0);
  implyData({ trace: reader.trace, bytes: piece.data, offset: 0, end: piece.data.length });
  const problem = reassembly.problemOf(index);
  if (problem) packet.damage(problem);
  return undefined;
}

function gather(piece: Heard, packet: PacketInfo, { reassembler, reassembly }: State): Heard[] | undefined {
  packet.support(evidenceOf(piece));
  const pieces = reassembler.push(piece, timeToMs(packet.record));
  if (!pieces) return undefined;
  for (let i = 1; i < pieces.length; i++) reassembly.link(pieces[i - 1]!.index, pieces[i]!.index);
  reassembly.complete(piece.index);
  return pieces;
}

function evidenceOf({ expansion, data }: lowpan.Piece): Evidence {
  if (!expansion) return EVIDENCE.plausible;
  return data[0]! >> 4 === 6 && isKnownProtocol(data[6]!) ? EVIDENCE.likely : EVIDENCE.weak;
}

function readAgain(last: Heard, packet: PacketInfo, { reassembly, contexts }: State): Heard[] {
  return reassembly.fragmentsOf(last.index).map((index) => {
    if (index === last.index) return last;
    const { reader, parent, packet: other } = packet.entryIn(index, MAC_PAYLOAD);
    return heard(pieceOf(reader, parent, other, contexts.at(other.pan, index)), parent, other);
  });
}

function traced({ trace }: ByteReader, pieces: Heard[]): Heard[] {
  if (!trace) return pieces;
  pieces.sort((a, b) => a.fragment!.offset - b.fragment!.offset);
  trace.open(REASSEMBLY.fragments, 0);
  trace.field(REASSEMBLY.length, pieces[0]!.fragment!.size!, 0, 0);
  trace.imply(REASSEMBLY.count, pieces.length);
  for (const { index } of pieces) trace.field(REASSEMBLY.fragment, index + 1, 0, 0);
  trace.close(0);
  return pieces;
}

function describeFragment(values: FieldValues): string {
  if (values.has(F.ackBitmap)) return joinParts('Fragment ack', labelled(values, 'tag', F.recoverableTag));
  const tag = formatted(values, F.tag, F.recoverableTag);
  if (!tag) return named(values, F.pattern) ?? '';
  const offset = formatted(values, F.offset, F.recoverableOffset) || 0;
  const size = formatted(values, F.size, F.recoverableTotal);
  return `Fragment at byte ${offset}${size && ` of ${size}`}, tag ${tag}`;
}
