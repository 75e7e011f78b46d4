/** An IPv6 packet, and the layers in it. */
import { attempt, problemIn } from '../../codecs/core/error.js';
import { ByteReader, readerOf, spanOf } from '../../codecs/core/reader.js';
import { CodecError, coap, ipv6, lowpan, nodeLink, thread } from '../../codecs/index.js';
import { readIcmp } from '../../codecs/ipv6/icmp.js';
import { type Headers, endpointsOf, readHeaders } from '../../codecs/ipv6/packet.js';
import { readUdp } from '../../codecs/ipv6/udp.js';
import { MAX_NESTING } from '../../codecs/lowpan/iphc.js';
import { LAYER } from '../dissection/layers-old.js';
import { isNodeTraffic, readSt } from '../layers/st.js';
import { traceData } from './data.js';
import type { Reading } from './guess.js';
import { report, tryKeys } from './opening.js';
import type { Visit } from './visit.js';

const { PROTOCOL } = ipv6;
export const PACKET_SOURCE = 'IPv6 packet';

/** It does not throw: a problem comes with the evidence that was gathered up to there. */
export function readPacket(
  { packet: bytes, unknownContexts, checksumElided }: lowpan.Decompressed,
  visit: Visit,
): Reading {
  const reading: Reading = { evidence: 'weak' };
  visit.layers |= LAYER.ipv6;
  visit.trace?.source(PACKET_SOURCE, bytes);
  if (unknownContexts && visit.tally) visit.knowledge.want('context');
  try {
    const reader = new ByteReader('ipv6', bytes, 0, bytes.length, visit.trace);
    const headers = innermost(reader, { unknownContexts });
    if (checksumElided) headers.addressSum = undefined;
    if (isKnownProtocol(headers.protocol)) reading.evidence = 'plausible';
    if (headers.protocol === PROTOCOL.udp) followUdp(reader.within('udp'), headers, visit, reading);
    else if (headers.protocol === PROTOCOL.icmp) followIcmp(reader.within('icmpv6'), headers, visit, reading);
    else traceData(visit.trace, bytes.subarray(reader.offset, reader.end), bytes);
    return reading;
  } catch (error) {
    const problem = problemIn(error);
    return { evidence: problem.code === 'TooDeep' ? 'likely' : reading.evidence, problem };
  }
}

export function isKnownProtocol(protocol: number): boolean {
  return ipv6.FIELDS.nextHeader.names![protocol] !== undefined;
}

function innermost(reader: ByteReader, options: ipv6.PacketOptions): Headers {
  let headers = readHeaders(reader, options);
  for (let depth = 1; headers.protocol === PROTOCOL.ipv6; depth++) {
    if (depth === MAX_NESTING) {
      throw new CodecError('ipv6', 'TooDeep', `More than ${MAX_NESTING} IPv6 headers are nested`);
    }
    headers = readHeaders(reader, options);
  }
  return headers;
}

function followIcmp(reader: ByteReader, { addressSum }: Headers, visit: Visit, reading: Reading): void {
  const { trace, tally, knowledge } = visit;
  visit.layers |= LAYER.icmp;
  const { checksumOk, contexts, quoted, echo } = readIcmp(reader, addressSum);
  if (checksumOk) reading.evidence = 'sure';
  if (checksumOk && contexts && tally) knowledge.learnContexts(visit.pan, contexts, visit.index);
  if (echo) traceData(trace, echo.data);
  if (quoted) visit.layers |= LAYER.udp;
  if (quoted && trace) traceQuoted(readerOf('ipv6', reader.bytes, spanOf(reader.bytes, quoted, trace)));
}

/** It is cut wherever the error ran out of room, so what it lacks is no damage. */
function traceQuoted(reader: ByteReader): void {
  attempt(() => {
    const { protocol, addressSum } = innermost(reader, { partial: true });
    if (protocol === PROTOCOL.udp) readUdp(reader, addressSum, true);
    if (protocol === PROTOCOL.icmp) readIcmp(reader, addressSum);
  });
}

function followUdp(reader: ByteReader, headers: Headers, visit: Visit, reading: Reading): void {
  const { bytes, trace } = reader;
  visit.layers |= LAYER.udp;
  const udp = readUdp(reader, headers.addressSum);
  if (udp.checksumOk) reading.evidence = 'sure';
  const { payload } = udp;
  const span = spanOf(bytes, payload, trace);
  const uses = (port: number): boolean =>
    payload.length > 0 && (udp.sourcePort === port || udp.destinationPort === port);
  // The ports from 61616 on are anyone's, so there a payload must parse to count.
  if (uses(thread.MLE_PORT)) readMle(bytes, payload, endpointsOf(bytes, headers), visit);
  else if (uses(coap.PORT)) coap.decodeMessage(bytes, span);
  else if (!trace) return;
  else if (
    uses(thread.MANAGEMENT_PORT) &&
    !(attempt(() => coap.decodeMessage(payload)) instanceof CodecError)
  ) {
    coap.decodeMessage(bytes, span);
  } else if (uses(nodeLink.UDP_PORT) && isNodeTraffic(payload)) readSt(bytes, span.start, span.end, trace);
  else traceData(trace, payload);
}

function readMle(bytes: Uint8Array, payload: Uint8Array, packet: ipv6.Endpoints, visit: Visit): void {
  const { trace, tally, knowledge, pan, index } = visit;
  const envelope = thread.decodeMleEnvelope(bytes, spanOf(bytes, payload, trace));
  if (!envelope.security) return void thread.decodeMle(bytes, spanOf(bytes, envelope.body, trace));

  const { keySequence } = envelope.security;
  const { plain, ...opening } = tryKeys(knowledge, 'Thread', (key, keyNumber) => {
    const keys =
      keyNumber === undefined
        ? thread.deriveKeys(key, keySequence)
        : knowledge.threadKeys(keyNumber, keySequence);
    return thread.openMle(envelope, keys.mle, packet);
  });
  report(opening, visit);
  if (!plain) return;
  trace?.source('Decrypted MLE', plain);
  const { sourceAddress, address16, contexts } = thread.decodeMle(plain, { trace });
  if (!tally) return;
  knowledge.learnKeySequence(keySequence);
  knowledge.learnPair(pan, sourceAddress, lowpan.extendedAddressOf(packet.source), index);
  if (!ipv6.isMulticast(packet.destination)) {
    knowledge.learnPair(pan, address16, lowpan.extendedAddressOf(packet.destination), index);
  }
  knowledge.learnContexts(pan, contexts, index);
}
