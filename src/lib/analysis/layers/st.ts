/** ST frames: on a serial line, in a commune message, or in a datagram. */
import { attempt } from '../../codecs/core/error.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import { asciiOf, count } from '../../codecs/core/text.js';
import { CodecError, nodeLink, st, varta } from '../../codecs/index.js';
import { FRAME, type Layer, Table } from '../dissection/layer.js';
import { type Part, joinParts } from '../dissection/wording.js';
import type { FieldValues } from '../views/values.js';
import { COMMUNE_BYTES } from './commune.js';
import { UDP_PORT } from './udp.js';

const F = st.FIELDS;

export const ST_PAYLOAD = new Table<st.Frame>('st.payload');

export const stLayer: Layer<unknown> = {
  name: 'st',
  fields: [F],
  on: [
    { table: FRAME, key: 'st' },
    // A byte string or a datagram may be anything, so only one that is sound throughout is shown as ST.
    { table: COMMUNE_BYTES, accepts: (reader) => holds(reader, isSound) },
    { table: UDP_PORT, key: nodeLink.UDP_PORT, accepts: (reader) => holds(reader, isNodeTraffic) },
  ],
  carries: [ST_PAYLOAD],
  dissect(reader, _, packet) {
    const frame = st.decodeFrame(reader.bytes, reader.span);
    const isCarried = holdsBeat(frame) || holdsLinkMessage(frame);
    if (!isCarried && frame.verb !== st.VERB.AUTH_START) return;
    // The payload is a source of its own, since it is unescaped.
    packet.blame(reader.offset + 1);
    const payload = packet.source('Payload', frame.payload);
    if (!packet.dispatch(ST_PAYLOAD, frame.verb, payload, frame)) {
      st.decodeAuthenticated(frame.payload, payload.trace);
    }
  },
  summarize: (values, inner) => ({ kind: 'st', protocol: 'ST', info: inner?.info ?? describeSt(values, []) }),
};

/** An ALERT may hold anything, so only one with a heartbeat's length and magic can be a damaged heartbeat. */
export function holdsBeat({ verb, payload }: st.Frame): boolean {
  return (
    verb === st.VERB.ALERT &&
    payload.length === varta.FRAME_SIZE_BYTES &&
    asciiOf(payload.subarray(0, 2)) === 'VA'
  );
}

export function holdsLinkMessage(frame: st.Frame): boolean {
  return frame.payload.length > 0 && !holdsBeat(frame) && decodes(() => nodeLink.decodeMessage(frame));
}

/** `details` are those of the layer inside. With none, the payload stands for them. */
export function describeSt(values: FieldValues, details: Part[], isReply = false): string {
  const nameOf = (field: typeof F.verb): string | undefined => field.names?.[values.number(field) ?? -1];
  const [payload, level, inner] = [values.first(F.payload), values.number(F.level), nameOf(F.innerVerb)];
  const told = joinParts(level !== undefined && `level ${level}`, ...details);
  return joinParts(
    inner ? `Sealed ${inner}` : isReply ? 'Sealed reply' : nameOf(F.verb),
    told || (payload instanceof Uint8Array && payload.length > 0 && describeBytes(payload)),
  );
}

function describeBytes(bytes: Uint8Array): string {
  const text = asciiOf(bytes);
  return text === undefined ? count(bytes.length, 'byte') : JSON.stringify(text);
}

function decodes(decode: () => unknown): boolean {
  return !(attempt(decode) instanceof CodecError);
}

function holds(reader: ByteReader, test: (frame: st.Frame) => boolean): boolean {
  // Most payloads fail at their end marker, and a throw for each would slow a whole capture.
  if (reader.bytes[reader.end - 1] !== 0) return false;
  const frame = attempt(() => st.decodeFrame(reader.peek()));
  return !(frame instanceof CodecError) && test(frame);
}

function isNodeTraffic(frame: st.Frame): boolean {
  return decodes(() => (holdsBeat(frame) ? varta.decodeFrame(frame.payload) : nodeLink.decodeMessage(frame)));
}

function isSound(frame: st.Frame): boolean {
  if (isNodeTraffic(frame)) return true;
  return (
    !holdsBeat(frame) &&
    (frame.verb !== st.VERB.AUTH_START || decodes(() => st.decodeAuthenticated(frame.payload)))
  );
}
