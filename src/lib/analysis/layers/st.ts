import { attempt } from '../../codecs/core/error.js';
import { asciiOf, count, printable } from '../../codecs/core/text.js';
import { CodecError, type Trace, nodeLink, st, varta } from '../../codecs/index.js';
import { formatValue } from '../views/format.js';
import type { FieldValues } from '../views/values.js';
import type { LocatedFrame, Protocol, Summary } from '../protocols/protocol.js';
import { summarizeVarta } from './varta.js';

const [F, LINK] = [st.FIELDS, nodeLink.FIELDS];

/** Reads an ST frame, and the node link's message or the heartbeat in it if there is one. The payload is a source of its own, since it is unescaped. */
export function readSt(bytes: Uint8Array, start: number, end: number, trace?: Trace): void {
  const frame = st.decodeFrame(bytes, { start, end, trace });
  if (holdsBeat(frame)) return readBeat(frame.payload, start, trace);
  const isLink =
    frame.payload.length > 0 && !(attempt(() => nodeLink.decodeMessage(frame)) instanceof CodecError);
  if (!isLink && frame.verb !== st.VERB.AUTH_START) return;
  trace?.source('Payload', frame.payload);
  const error = attempt(() =>
    isLink ? nodeLink.decodeMessage(frame, trace) : st.decodeAuthenticated(frame.payload, trace),
  );
  if (error instanceof CodecError) throw new CodecError('st', error.code, error.message, start + 1);
}

/** Whether the bytes are a whole and sound message of the node link, or heartbeat. */
export function isNodeTraffic(bytes: Uint8Array): boolean {
  const frame = attempt(() => st.decodeFrame(bytes));
  if (frame instanceof CodecError) return false;
  const read = (): unknown =>
    holdsBeat(frame) ? varta.decodeFrame(frame.payload) : nodeLink.decodeMessage(frame);
  return !(attempt(read) instanceof CodecError);
}

/** An ALERT may hold anything, so only one with a heartbeat's length and magic can be a damaged heartbeat. */
function holdsBeat({ verb, payload }: st.Frame): boolean {
  return (
    verb === st.VERB.ALERT &&
    payload.length === varta.FRAME_SIZE_BYTES &&
    asciiOf(payload.subarray(0, 2)) === 'VA'
  );
}

function readBeat(payload: Uint8Array, frameStart: number, trace?: Trace): void {
  trace?.source('Payload', payload);
  const error = attempt(() => varta.decodeFrame(payload, { trace }));
  if (error instanceof CodecError) throw new CodecError('varta', error.code, error.message, frameStart + 1);
}

/** Empty if the values hold no ST frame. */
export function summarizeSt(values: FieldValues): string {
  const beat = summarizeVarta(values);
  if (beat) return beat;
  const named = (field: typeof F.verb): string | undefined => field.names?.[values.number(field) ?? -1];
  const [payload, nodeId, model] = [
    values.first(F.payload),
    values.first(LINK.nodeId),
    values.first(LINK.model),
  ];
  const [level, n, step] = [values.number(F.level), values.number(LINK.counter), values.number(LINK.step)];
  const isReply = values.number(F.verb) === st.VERB.AUTH_END && n !== undefined;
  const details = [
    level !== undefined && `level ${level}`,
    step && `handshake ${step}`,
    named(LINK.error)?.toLowerCase(),
    n && `n ${n}`,
    nodeId !== undefined &&
      `${formatValue(LINK.nodeId, nodeId)} ${printable(JSON.stringify(model))}, ${values.number(LINK.paired) ? 'paired' : 'unpaired'}`,
  ].filter(Boolean);
  if (details.length === 0 && payload instanceof Uint8Array && payload.length > 0) {
    const text = asciiOf(payload);
    details.push(text === undefined ? count(payload.length, 'byte') : JSON.stringify(text));
  }
  const inner = named(F.innerVerb);
  return [inner ? `Sealed ${inner}` : isReply ? 'Sealed reply' : named(F.verb), ...details]
    .filter(Boolean)
    .join(', ');
}

function decode({ record, start, end }: LocatedFrame, trace?: Trace): void {
  readSt(record.bytes, start, end, trace);
}

export const stProtocol: Protocol = {
  label: 'ST',
  fields: [F, LINK],
  createDissector: () => ({ learn: decode, describe: decode }),
  summarize: (values): Summary => ({ kind: 'st', source: '', destination: '', info: summarizeSt(values) }),
};
