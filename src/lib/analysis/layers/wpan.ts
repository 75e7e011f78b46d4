/** IEEE 802.15.4 MAC frames. */
import { attempt } from '../../codecs/core/error.js';
import { wants } from '../../codecs/core/field.js';
import { hexNumber } from '../../codecs/core/hex.js';
import { ByteReader, spanOf } from '../../codecs/core/reader.js';
import { asciiOf } from '../../codecs/core/text.js';
import { CodecError, type Field, type Trace, wpan } from '../../codecs/index.js';
import { type Body, type FrameOutline, readBody, readFrame } from '../../codecs/wpan/frame.js';
import { mpxPayloadOf } from '../../codecs/wpan/mpx.js';
import type { Hop, LocatedFrame, Problem } from '../dissection/events.js';
import { FRAME, type Layer, type PacketInfo, Table } from '../dissection/layer.js';
import { AddressBook } from '../keys/addresses.js';
import { Keyring } from '../keys/keyring.js';
import { DECRYPTION_FIELDS, isOpen } from '../keys/results.js';
import { DATA_FIELDS, implyData } from './data.js';
import { Exchanges } from './wpan-exchanges.js';
import { RELATED_FIELDS as F } from './wpan-fields.js';
import { MAC_LOCK, securedMac } from './wpan-lock.js';
import { summarizeMac } from './wpan-summary.js';

/** The payload of a data frame, whose protocol nothing names. */
export const MAC_PAYLOAD = new Table<wpan.Header>('wpan');
export const BEACON_PAYLOAD = new Table<wpan.Header>('wpan.beacon');
/** By the multiplex id of an MPX IE. */
export const MPX_ID = new Table<wpan.Header>('wpan.mpx.multiplex_id');

const LINKS: readonly Field[] = [F.related, F.sourceOrigin, F.retryOf, F.ackIn, F.ackTo];

interface State {
  exchanges: Exchanges;
  addresses: AddressBook;
  keyring: Keyring;
  /** With no key to try, it is no use to note every device. */
  hasKeys: boolean;
  /** Whether anyone may ask how frames are tied to each other. */
  links: boolean;
}

export const wpanLayer: Layer<LocatedFrame, State> = {
  name: 'wpan',
  fields: [wpan.FIELDS, F, DECRYPTION_FIELDS, DATA_FIELDS],
  lateFields: [F.related, F.ackIn],
  on: [{ table: FRAME, key: 'wpan' }],
  carries: [MAC_PAYLOAD, BEACON_PAYLOAD, MPX_ID],
  learns: true,
  learnsFirst: hasClearPart,
  createState: ({ knowledge, mayWant }) => ({
    exchanges: new Exchanges(),
    addresses: knowledge.of(AddressBook),
    keyring: knowledge.of(Keyring),
    hasKeys: knowledge.hints.keys.length > 0,
    links: LINKS.some(mayWant),
  }),
  dissect(reader, frame, packet, state) {
    const outline = readOutline(reader, frame, packet, state);
    if (outline instanceof CodecError) return reportUnreadable(outline, frame, packet);
    if (outline.footer?.ok === false) return packet.damage(badFcs(reader.bytes, outline));
    const { header } = outline;
    const { trace } = reader;
    packet.pan = panOf(header);
    if (!packet.firstPass) {
      if (trace) traceRelations(trace, header, packet, state);
      return readPayload(reader, frame, outline, undefined, packet, state);
    }
    try {
      readPayload(reader, frame, outline, learn(frame, outline, packet, state), packet, state);
    } finally {
      // The payload may be what tells whose short address this is.
      if (trace) traceRelations(trace, header, packet, state);
    }
  },
  summarize: summarizeMac,
};

export function panOf({ srcPan, dstPan }: Pick<wpan.Header, 'srcPan' | 'dstPan'>): number {
  return srcPan === undefined || srcPan === wpan.BROADCAST ? (dstPan ?? wpan.BROADCAST) : srcPan;
}

/** A secured beacon or command has one. It is traced with the rest if the frame opens, and by itself if not. */
function hasClearPart({ bytes, offset }: ByteReader): boolean {
  const securityAndType = bytes[offset]! & 0b1111;
  return securityAndType === 0b1000 || securityAndType === 0b1011;
}

function readOutline(
  reader: ByteReader,
  { footer }: LocatedFrame,
  packet: PacketInfo,
  { keyring }: State,
): FrameOutline | CodecError {
  const result = reader.trace && !packet.firstPass ? keyring.resultOf(MAC_LOCK, packet.index) : undefined;
  const opaque = result !== undefined && isOpen(result);
  return readFrame(reader, {
    footer,
    keepSecured: true,
    opaque,
    verified: !packet.firstPass && !packet.damaged,
  });
}

function reportUnreadable(
  problem: Problem,
  { record, start, end, footer }: LocatedFrame,
  packet: PacketInfo,
): void {
  packet.damage(problem);
  if (!packet.events || problem.code === 'BadFcs') return;
  const front = attempt(() =>
    wpan.decodeHeader(record.bytes.subarray(start, end - wpan.FOOTER_BYTES[footer])),
  );
  if (!(front instanceof CodecError)) packet.events.push({ kind: 'mac-header', header: front.header });
}

function badFcs(bytes: Uint8Array, { start, end, footer }: FrameOutline): Problem {
  const { kind } = footer!;
  const message =
    kind === 'cc24xx'
      ? 'The radio found the FCS wrong'
      : `The FCS is wrong: these bytes call for ${hexNumber(wpan.computeFcs(kind, bytes, start, end), 2 * wpan.FOOTER_BYTES[kind])}`;
  return { protocol: 'wpan', code: 'BadFcs', message, offset: end };
}

/** Returns the frame that this one acks. */
function learn(
  frame: LocatedFrame,
  { header, body, end }: FrameOutline,
  packet: PacketInfo,
  state: State,
): Hop | undefined {
  const { exchanges, addresses } = state;
  // Only a frame of 2015 gets a secured ack. If that names no source, it is opened as from the frame's destination.
  const acks =
    state.links || (state.hasKeys && header.version === 2015) ? exchanges.learnAck(frame, header) : undefined;
  if (state.links) exchanges.learnRetry(frame, header);
  if (state.hasKeys) {
    addresses.learnDevice(packet.pan, header.src);
    addresses.learnDevice(packet.pan, header.dst);
  }
  packet.events?.push({
    kind: 'mac',
    header,
    hasPayload: body !== undefined && body.payloadStart < end,
    retry: exchanges.retryOf.get(frame.index) > 0,
    acks,
  });
  return acks;
}

function readPayload(
  reader: ByteReader,
  { asn }: LocatedFrame,
  outline: FrameOutline,
  acked: Hop | undefined,
  packet: PacketInfo,
  state: State,
): void {
  const { header, body } = outline;
  // The layers above count in bytes of their own, so their problems point at the payload as a whole.
  packet.blame(body?.payloadStart ?? outline.bodyStart);
  reader.end = outline.end;
  if (body) return handOn(reader, header, body, packet, state);
  const asker = header.src === undefined ? acked : undefined;
  if (asker) packet.pan = panOf(asker);
  const secured = securedMac(reader.bytes, outline, asker ? asker.dst : header.src, asn);
  const plain = state.keyring.open(MAC_LOCK, secured, reader, packet);
  if (reader.trace) traceKey(reader.trace, packet, state);
  if (!plain) return;
  if (plain.length === 0) return void wpan.decodeBody(header, plain);
  const clear = packet.source('Decrypted', plain);
  handOn(clear, header, clear.group(F.decrypted, readBody, header), packet, state);
}

/** The reader ends where the clear body does. */
function handOn(
  reader: ByteReader,
  header: wpan.Header,
  body: Body,
  packet: PacketInfo,
  { addresses }: State,
): void {
  const { content, payloadIes } = body;
  reader.offset = body.payloadStart;
  if (content.kind === 'command' && !content.command.status && packet.firstPass) {
    const { pan = packet.pan, shortAddress } = content.command;
    addresses.learnPair(pan, shortAddress, header.dst, packet.index);
  }
  const isData = content.kind === 'data' || content.kind === 'multipurpose';
  if (isData && payloadIes.length > 0 && dispatchMpx(reader, header, body, packet)) return;
  if (reader.remaining === 0 || (isData && packet.guess(MAC_PAYLOAD, reader, header))) return;
  if (content.kind === 'beacon') {
    if (packet.dispatch(BEACON_PAYLOAD, undefined, reader, header)) return;
    packet.events?.push({
      kind: 'network',
      name: asciiOf(reader.bytes.subarray(reader.offset, reader.end))?.trim(),
    });
  }
  implyData(reader);
}

function dispatchMpx(
  { bytes }: ByteReader,
  header: wpan.Header,
  { payloadIes }: Body,
  packet: PacketInfo,
): boolean {
  const mpx = mpxPayloadOf(payloadIes);
  if (!mpx) return false;
  const { start, end } = spanOf(bytes, mpx.payload);
  return packet.dispatch(MPX_ID, mpx.multiplexId, new ByteReader('wpan', bytes, start, end), header);
}

function traceKey(trace: Trace, { index }: PacketInfo, { keyring }: State): void {
  const result = keyring.resultOf(MAC_LOCK, index)!;
  if (!isOpen(result)) trace.imply(F.decryptError, 1);
  else if (result.keyNumber !== undefined) trace.imply(F.keyNumber, result.keyNumber);
}

function traceRelations(
  trace: Trace,
  { src, dst }: wpan.Header,
  { pan, index }: PacketInfo,
  state: State,
): void {
  const { acks, retryOf } = state.exchanges;
  const learnt = typeof src === 'number' ? state.addresses.ownerOf(pan, src, index) : undefined;
  const owner = learnt && learnt.since <= index ? learnt : undefined;
  implyAddress(trace, dst);
  implyAddress(trace, src);
  implyAddress(trace, owner?.value);
  if (!state.links || !wantsLinks(trace)) return owner && trace.imply(wpan.FIELDS.src64, owner.value);
  const retry = retryOf.get(index);
  const ackIn = acks.responseIn.get(index);
  const ackTo = acks.responseTo.get(index);
  if (!owner && retry + ackIn + ackTo === 0) return;
  trace.open(F.related, 0);
  if (owner) trace.field(wpan.FIELDS.src64, owner.value, 0, 0);
  traceLink(trace, F.sourceOrigin, (owner?.since ?? -1) + 1);
  traceLink(trace, F.retryOf, retry);
  traceLink(trace, F.ackIn, ackIn);
  traceLink(trace, F.ackTo, ackTo);
  trace.close(0);
}

function wantsLinks(trace: Trace): boolean {
  for (const link of LINKS) if (wants(trace, link)) return true;
  return false;
}

function implyAddress(trace: Trace, address: wpan.Address | undefined): void {
  if (address !== undefined) trace.imply(typeof address === 'number' ? F.address16 : F.address64, address);
}

/** `number` is that of a frame, or 0. */
function traceLink(trace: Trace, link: Field, number: number): void {
  if (number > 0) trace.field(link, number, 0, 0);
}
