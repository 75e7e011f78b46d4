import { problemIn } from '../../codecs/core/error.js';
import { hexNumber } from '../../codecs/core/hex.js';
import {
  CodecError,
  type Field,
  type Trace,
  coap,
  ipv6,
  lowpan,
  thread,
  wpan,
  zigbee,
} from '../../codecs/index.js';
import { Exchanges } from '../network/exchanges.js';
import { FIELDS as N } from '../network/fields.js';
import { MacKeys, type SecuredFrame, openWith } from '../network/mac-keys.js';
import { type Opening, isOpen, report } from '../network/opening.js';
import { type ClearFrame, Payloads } from '../network/payloads.js';
import { summarize } from '../network/summary.js';
import type { Visit } from '../network/visit.js';
import type { CaptureAccess, Dissector, Hop, LocatedFrame, Protocol } from '../protocols/protocol.js';

function decode(
  { record: { bytes }, start, end, footer: kind }: LocatedFrame,
  trace?: Trace,
  opaque = false,
): wpan.Frame {
  const frame = wpan.decodeFrame(bytes, { start, end, footer: kind, keepSecured: true, opaque, trace });
  const { footer } = frame;
  if (footer?.ok !== false) return frame;
  const offset = end - wpan.FOOTER_BYTES[kind];
  if (footer.kind === 'cc24xx') {
    throw new CodecError('wpan', 'BadFcs', 'The radio found the FCS wrong', offset);
  }
  const right = hexNumber(wpan.computeFcs(footer.kind, bytes, start, offset), 2 * (end - offset));
  throw new CodecError('wpan', 'BadFcs', `The FCS is wrong: these bytes call for ${right}`, offset);
}

export function panOf({ srcPan, dstPan }: Pick<wpan.Header, 'srcPan' | 'dstPan'>): number {
  return srcPan === undefined || srcPan === wpan.BROADCAST ? (dstPan ?? wpan.BROADCAST) : srcPan;
}

/** The layers above count in bytes of their own, so their problems point at the payload as a whole. */
function blamingPayload(
  error: unknown,
  { record, end, footer }: LocatedFrame,
  { content, payload }: wpan.Frame,
): CodecError {
  const { protocol, code, message } = problemIn(error);
  const rest = content.kind === 'secured' ? content.body.length + content.mic.length : payload.length;
  return new CodecError(
    protocol,
    code,
    message,
    Math.min(end, record.bytes.length) - wpan.FOOTER_BYTES[footer] - rest,
  );
}

function implyAddress(trace: Trace, address: wpan.Address | undefined): void {
  if (address !== undefined) trace.imply(typeof address === 'number' ? N.address16 : N.address64, address);
}

/** `number` is that of a frame, or 0. */
function traceLink(trace: Trace, field: Field, number: number): void {
  if (number > 0) trace.field(field, number, 0, 0);
}

/** Reports how a secured frame fared, and reads its body if there is one. */
function opened(opening: Opening, body: Uint8Array | undefined, visit: Visit): ClearFrame | undefined {
  const { header, trace } = visit;
  report(opening, visit);
  if (!body) return void trace?.imply(N.decryptError, 1);
  if (opening.keyNumber !== undefined) trace?.imply(N.keyNumber, opening.keyNumber);
  if (body.length === 0) return { frame: wpan.decodeBody(header, body), source: body, visit };
  trace?.source('Decrypted', body);
  trace?.open(N.decrypted, 0);
  try {
    return { frame: wpan.decodeBody(header, body, { trace }), source: body, visit };
  } finally {
    trace?.close(body.length);
  }
}

/** MAC frames, and all that they carry. */
class WpanDissector implements Dissector {
  readonly #exchanges = new Exchanges();
  readonly #keys: MacKeys;
  readonly #payloads: Payloads;

  constructor(private readonly capture: CaptureAccess) {
    this.#keys = new MacKeys(capture.knowledge);
    const frameAt = (index: number): ClearFrame => {
      const located = capture.locate(index);
      return this.#clear(located, decode(located))!;
    };
    this.#payloads = new Payloads(frameAt, (index) => capture.markDamaged(index));
  }

  learn(located: LocatedFrame, trace?: Trace): boolean {
    const { knowledge } = this.capture;
    const frame = decode(located, trace);
    const { header } = frame;
    this.#exchanges.learn(located, header);
    knowledge.learnDevice(header.src);
    knowledge.learnDevice(header.dst);
    if (trace) this.#traceRelations(located.index, header, trace);
    try {
      // How a secured beacon or command is traced depends on whether it opens.
      const tracedBlind = header.security && (header.type === 'beacon' || header.type === 'command');
      return this.#learnBody(located, frame, trace) && !tracedBlind;
    } catch (error) {
      throw blamingPayload(error, located, frame);
    }
  }

  #learnBody(located: LocatedFrame, frame: wpan.Frame, trace?: Trace): boolean {
    const { knowledge, tally } = this.capture;
    const { header } = frame;
    const visit: Visit = {
      index: located.index,
      header,
      pan: panOf(header),
      knowledge,
      tally,
      trace,
      layers: 0,
    };
    let clear: ClearFrame | undefined = { frame, source: located.record.bytes, visit };
    if (header.security) {
      const { opening, body } = this.#keys.find(this.#secured(located, frame));
      clear = opened(opening, body, visit);
    }
    if (!clear) {
      this.capture.markLayers(visit.index, 0);
      return true;
    }
    const { content } = clear.frame;
    if (content.kind === 'command' && !content.command.status) {
      knowledge.learnPair(
        content.command.pan ?? visit.pan,
        content.command.shortAddress,
        header.dst,
        visit.index,
      );
    }
    const traced = this.#payloads.learn(clear, located.record);
    this.capture.markLayers(visit.index, visit.layers);
    return traced;
  }

  describe(located: LocatedFrame, trace: Trace): void {
    const opening = this.#keys.openingOf(located.index);
    const frame = decode(located, trace, opening && isOpen(opening));
    this.#traceRelations(located.index, frame.header, trace);
    try {
      const clear = this.#clear(located, frame, trace);
      if (clear) this.#payloads.describe(clear);
    } catch (error) {
      throw blamingPayload(error, located, frame);
    }
  }

  hop(located: LocatedFrame): Hop {
    const { ackTo, retryOf } = this.#exchanges;
    const acked = ackTo.get(located.index);
    return {
      protocol: 'wpan',
      header: decode(located).header,
      retry: retryOf.get(located.index) > 0,
      acks: acked > 0 ? acked - 1 : undefined,
    };
  }

  expire(nowMs?: number): void {
    this.#payloads.expire(nowMs);
  }

  /** Of a frame that has been learnt. Nothing if it did not open. */
  #clear(located: LocatedFrame, frame: wpan.Frame, trace?: Trace): ClearFrame | undefined {
    const { header } = frame;
    const visit: Visit = {
      index: located.index,
      header,
      pan: panOf(header),
      knowledge: this.capture.knowledge,
      tally: undefined,
      trace,
      layers: 0,
    };
    const opening = this.#keys.openingOf(located.index);
    if (!opening) return { frame, source: located.record.bytes, visit };
    return opened(opening, openWith(opening, this.#secured(located, frame)), visit);
  }

  #secured({ index, record, start, end, footer, asn }: LocatedFrame, frame: wpan.Frame): SecuredFrame {
    const { header } = frame;
    const answers = header.src === undefined ? this.#exchanges.ackTo.get(index) : 0;
    const asked = answers > 0 ? decode(this.capture.locate(answers - 1)).header : undefined;
    const wire = record.bytes.subarray(start, end - wpan.FOOTER_BYTES[footer]);
    return { index, frame, wire, asn, pan: panOf(asked ?? header), from: asked ? asked.dst : header.src };
  }

  #traceRelations(index: number, header: wpan.Header, trace: Trace): void {
    const { src, dst } = header;
    const { ackIn, ackTo, retryOf } = this.#exchanges;
    const learnt =
      typeof src === 'number' ? this.capture.knowledge.ownerOf(panOf(header), src, index) : undefined;
    const owner = learnt && learnt.since <= index ? learnt : undefined;
    implyAddress(trace, dst);
    implyAddress(trace, src);
    implyAddress(trace, owner?.value);
    if (!owner && retryOf.get(index) + ackIn.get(index) + ackTo.get(index) === 0) return;
    trace.open(N.related, 0);
    if (owner) trace.field(wpan.FIELDS.src64, owner.value, 0, 0);
    traceLink(trace, N.sourceOrigin, (owner?.since ?? -1) + 1);
    traceLink(trace, N.retryOf, retryOf.get(index));
    traceLink(trace, N.ackIn, ackIn.get(index));
    traceLink(trace, N.ackTo, ackTo.get(index));
    trace.close(0);
  }
}

export const wpanProtocol: Protocol = {
  label: '802.15.4',
  fields: [
    wpan.FIELDS,
    N,
    lowpan.FIELDS,
    ipv6.FIELDS,
    ipv6.ICMP_FIELDS,
    coap.FIELDS,
    thread.FIELDS,
    zigbee.FIELDS,
  ],
  createDissector: (capture) => new WpanDissector(capture),
  summarize,
};
