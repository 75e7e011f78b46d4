import { attempt } from '../../codecs/core/error.js';
import { CodecError, type Trace, type capture, cbor, commune } from '../../codecs/index.js';
import { Column } from '../store/column.js';
import { timeToMs } from '../store/time.js';
import type { FieldValues } from '../views/values.js';
import type {
  CaptureAccess,
  Dissector,
  Hop,
  LocatedFrame,
  Protocol,
  Summary,
} from '../protocols/protocol.js';
import { readSt, summarizeSt } from './st.js';

const F = commune.FIELDS;

/** The frames that one gateway heard, or those that it sent. Two gateways may well hear the same message. */
interface Stream {
  reassembler: commune.Reassembler;
  /** By sender: the latest frame of its open message. */
  latest: Map<number, number>;
}

function decode({ record, start, end }: LocatedFrame, trace?: Trace): commune.Frame {
  return commune.decodeFrame(record.bytes, { start, end, trace });
}

class CommuneDissector implements Dissector {
  readonly #streams = new Map<capture.Source, [heard: Stream, sent: Stream]>();
  /** Rings: how far it is from each frame to the next of its message, and from the last back to the first. */
  readonly #step = new Column();
  readonly #completes = new Column();
  readonly #problems = new Map<number, Pick<CodecError, 'code' | 'message' | 'offset'>>();

  constructor(private readonly capture: CaptureAccess) {}

  learn(located: LocatedFrame): void {
    const { index, record } = located;
    const frame = decode(located);
    const { reassembler, latest } = this.#streamOf(record);
    const message = attempt(() => reassembler.push(frame, timeToMs(record)));
    if (message instanceof CodecError) {
      this.#blame(index, message);
      return;
    }
    const previous = latest.get(frame.txId);
    if (previous !== undefined) {
      this.#step.set(index, previous + this.#step.get(previous) - index);
      this.#step.set(previous, index - previous);
    }
    latest.set(frame.txId, index);
    if (!message) return;
    latest.delete(frame.txId);
    this.#completes.set(index, 1);
    commune.decodeMessage(message);
  }

  describe(located: LocatedFrame, trace: Trace): void {
    decode(located, trace);
    const problem = this.#problems.get(located.index);
    if (problem) {
      throw new CodecError('commune', problem.code, problem.message, located.start + problem.offset);
    }
    const indexes = this.siblings(located.index);
    trace.imply(F.part, indexes.indexOf(located.index) + 1);
    trace.imply(F.parts, decode(this.capture.locate(indexes[0]!)).frameCount);
    if (this.#completes.get(located.index)) this.#describeMessage(located, indexes, trace);
  }

  hop(located: LocatedFrame): Hop {
    const { txId, rxId } = decode(located);
    return { protocol: 'commune', from: txId, to: rxId };
  }

  siblings(index: number): number[] {
    const indexes = [index];
    for (let at = index; (at += this.#step.get(at)) !== index;) indexes.push(at);
    return indexes.sort((a, b) => a - b);
  }

  expire(nowMs?: number): void {
    for (const { reassembler } of [...this.#streams.values()].flat()) {
      if (nowMs === undefined) reassembler.end();
      else reassembler.expire(nowMs);
    }
  }

  #describeMessage(last: LocatedFrame, indexes: number[], trace: Trace): void {
    const [first, ...rest] = indexes.map((index) => decode(this.capture.locate(index)));
    const message = commune.joinMessage([first!, ...rest]);
    const dataStart = last.start + commune.METADATA_SIZE_BYTES;
    const start = rest.length > 0 ? 0 : dataStart;
    if (rest.length > 0) trace.source('Message', message.body);
    const item = attempt(() => commune.decodeMessage(message, { keepFloats: true }));
    if (item instanceof CodecError) throw new CodecError('commune', item.code, item.message, dataStart);

    trace.open(F.message, start);
    trace.field(F.diagnostic, cbor.toDiagnostic(item.value), start, item.length);
    trace.imply(F.value, cbor.toJson(item.value));
    trace.field(F.cbor, message.body.subarray(0, item.length), start, item.length);
    if (rest.length > 0) trace.field(F.frames, indexes.map((index) => index + 1).join(', '), 0, 0);
    trace.close(start + item.length);

    // A byte string may be anything, so only one that is a sound ST frame is shown as such.
    const { value } = item;
    if (
      !(value instanceof Uint8Array) ||
      attempt(() => readSt(value, 0, value.length)) instanceof CodecError
    ) {
      return;
    }
    const end = start + item.length;
    readSt(rest.length > 0 ? message.body : last.record.bytes, end - value.length, end, trace);
  }

  #streamOf({ source, direction }: capture.CaptureRecord): Stream {
    if (!this.#streams.has(source)) this.#streams.set(source, [this.#createStream(), this.#createStream()]);
    return this.#streams.get(source)![direction === 'out' ? 1 : 0];
  }

  #createStream(): Stream {
    const latest = new Map<number, number>();
    const onIncomplete = (error: CodecError, txId: number): void => {
      this.#blame(latest.get(txId)!, error);
      latest.delete(txId);
    };
    return { latest, reassembler: new commune.Reassembler({ onIncomplete }) };
  }

  #blame(index: number, { code, message, offset }: CodecError): void {
    this.#problems.set(index, { code, message, offset });
    this.capture.markDamaged(index);
  }
}

function summarize(values: FieldValues): Summary {
  const [part, parts] = [values.number(F.part), values.number(F.parts)];
  const value = values.first(F.diagnostic);
  return {
    kind: 'commune',
    source: String(values.number(F.txId) ?? ''),
    destination: String(values.number(F.rxId) ?? ''),
    info: summarizeSt(values) || (typeof value === 'string' ? value : part ? `Part ${part} of ${parts}` : ''),
  };
}

export const communeProtocol: Protocol = {
  label: 'commune',
  fields: [F],
  createDissector: (capture) => new CommuneDissector(capture),
  summarize,
};
