import { attempt } from '../../codecs/core/error.js';
import { ByteReader } from '../../codecs/core/reader.js';
import { CodecError, type capture, cbor, commune } from '../../codecs/index.js';
import type { LocatedFrame } from '../dissection/events.js';
import { FRAME, type Layer, type PacketInfo, Table } from '../dissection/layer.js';
import { Reassembly } from '../dissection/reassembly.js';
import { timeToMs } from '../store/time.js';

const F = commune.FIELDS;

/** A message that is one byte string. */
export const COMMUNE_BYTES = new Table<undefined>('commune.bytes');

/** The frames that one gateway heard, or those that it sent. Two gateways may well hear the same message. */
interface Stream {
  reassembler: commune.Reassembler;
  /** By sender: the latest frame of its open message. */
  latest: Map<number, number>;
}

interface State {
  streams: Map<capture.Source, [heard: Stream, sent: Stream]>;
  reassembly: Reassembly;
}

export const communeLayer: Layer<LocatedFrame, State> = {
  name: 'commune',
  fields: [F],
  // A message that stays incomplete is damaged, and its frames then have no place in it.
  lateFields: [F.part, F.parts],
  on: [{ table: FRAME, key: 'commune' }],
  carries: [COMMUNE_BYTES],
  learns: true,
  createState: ({ markDamaged }) => ({ streams: new Map(), reassembly: new Reassembly(markDamaged) }),
  dissect(reader, { start }, packet, state) {
    const { index } = packet;
    const { reassembly } = state;
    const frame = decode(reader);
    packet.events?.push({ kind: 'commune', from: frame.txId, to: frame.rxId });
    const gathered = packet.firstPass ? gather(frame, packet, state) : undefined;
    const problem = reassembly.problemOf(index);
    if (problem) return packet.damage({ ...problem, offset: start + problem.offset });
    const completes = reassembly.completedIn(index) === index + 1;
    if (!completes && !reader.trace) return;

    const indexes = reassembly.fragmentsOf(index);
    const frameIn = (other: number): commune.Frame => decode(packet.entryIn(other, FRAME).reader);
    reader.trace?.imply(F.part, indexes.indexOf(index) + 1);
    reader.trace?.imply(F.parts, frameIn(indexes[0]!).frameCount);
    if (!completes) return;
    const message = gathered ?? commune.joinMessage([frameIn(indexes[0]!), ...indexes.slice(1).map(frameIn)]);
    reader.offset = start + commune.METADATA_SIZE_BYTES;
    packet.blame(reader.offset);
    readMessage(
      indexes.length > 1 ? packet.source('Message', message.body) : reader,
      message,
      indexes,
      packet,
    );
  },
  summarize(values, inner) {
    const [part, parts, value] = [values.number(F.part), values.number(F.parts), values.first(F.diagnostic)];
    return {
      kind: 'commune',
      protocol: 'commune',
      source: String(values.number(F.txId) ?? ''),
      destination: String(values.number(F.rxId) ?? ''),
      info: inner?.info ?? (typeof value === 'string' ? value : part ? `Part ${part} of ${parts}` : ''),
    };
  },
  expire({ streams }, nowMs) {
    for (const { reassembler } of [...streams.values()].flat()) {
      if (nowMs === undefined) reassembler.end();
      else reassembler.expire(nowMs);
    }
  },
};

function decode(reader: ByteReader): commune.Frame {
  return commune.decodeFrame(reader.bytes, reader.span);
}

/** Returns the message, if this frame completes one. */
function gather(
  frame: commune.Frame,
  { index, record }: PacketInfo,
  state: State,
): commune.Message | undefined {
  const { reassembler, latest } = streamOf(record, state);
  const message = attempt(() => reassembler.push(frame, timeToMs(record)));
  if (message instanceof CodecError) return void state.reassembly.abandon(index, message);
  const previous = latest.get(frame.txId);
  if (previous !== undefined) state.reassembly.link(previous, index);
  if (!message) return void latest.set(frame.txId, index);
  latest.delete(frame.txId);
  state.reassembly.complete(index);
  return message;
}

/** The reader stands where the message's body starts. */
function readMessage(
  { bytes, offset: start, trace }: ByteReader,
  message: commune.Message,
  indexes: number[],
  packet: PacketInfo,
): void {
  const { value, length } = commune.decodeMessage(message, { keepFloats: true });
  const end = start + length;
  if (trace) {
    trace.open(F.message, start);
    trace.field(F.diagnostic, cbor.toDiagnostic(value), start, length);
    trace.imply(F.value, cbor.toJson(value));
    trace.field(F.cbor, message.body.subarray(0, length), start, length);
    if (indexes.length > 1) trace.field(F.frames, indexes.map((index) => index + 1).join(', '), 0, 0);
    trace.close(end);
  }
  if (value instanceof Uint8Array) {
    packet.dispatch(
      COMMUNE_BYTES,
      undefined,
      new ByteReader('commune', bytes, end - value.length, end),
      undefined,
    );
  }
}

function streamOf({ source, direction }: capture.CaptureRecord, { streams, reassembly }: State): Stream {
  if (!streams.has(source)) streams.set(source, [createStream(reassembly), createStream(reassembly)]);
  return streams.get(source)![direction === 'out' ? 1 : 0];
}

function createStream(reassembly: Reassembly): Stream {
  const latest = new Map<number, number>();
  const onIncomplete = (error: CodecError, txId: number): void => {
    reassembly.abandon(latest.get(txId)!, error);
    latest.delete(txId);
  };
  return { latest, reassembler: new commune.Reassembler({ onIncomplete }) };
}
