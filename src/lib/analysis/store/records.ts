/** Frames that come from a device or a keyboard, as records of a capture. */
import { sharedBytes } from '../../codecs/core/bytes.js';
import { capture, nodeLink, type wpan } from '../../codecs/index.js';
import { type DissectOptions, DissectionPass } from '../dissection/pass.js';
import { EPOCH, timeFromMs } from './time.js';

/** One MAC frame without its footer, or the frames of a commune message. */
export interface Transmission {
  protocol: 'wpan' | 'commune';
  frames: Uint8Array[];
}

export interface HeardFrame extends capture.Reception {
  bytes: Uint8Array;
  /** For MAC frames: what `bytes` ends in. */
  footer?: capture.TapFooter;
  timeMs: number;
  direction: 'in' | 'out';
  comment?: string;
}

export interface LiveSource extends capture.Source {
  protocol: capture.Unwrapped['protocol'];
}

/** MAC frames are kept as TAP and the others as exported PDUs, which is how they are saved. */
export function liveSource(protocol: LiveSource['protocol'], name: string): LiveSource {
  return {
    name,
    protocol,
    linkType: protocol === 'wpan' ? capture.LINK_TYPE.wpanTap : capture.LINK_TYPE.exportedPdu,
  };
}

/** A setup code is masked here, so that it never reaches a capture. Of a frame too long for a record, the start is kept. */
export function liveRecord(source: LiveSource, frame: HeardFrame): capture.CaptureRecord {
  const { direction, footer = 'none' } = frame;
  const isOfNode =
    source.protocol === 'st' || (source.protocol === 'data' && nodeLink.messageIn(frame.bytes));
  const masked = isOfNode ? nodeLink.withoutSetupCode(frame.bytes) : undefined;
  const comment = masked ? 'setup code masked' : frame.comment;
  const bytes =
    source.protocol === 'wpan'
      ? capture.encodeTap(frame.bytes, footer, frame, sharedBytes)
      : capture.encodeExportedPdu(source.protocol, masked ?? frame.bytes);
  const stored =
    bytes.length > capture.MAX_RECORD_BYTES ? bytes.subarray(0, capture.MAX_RECORD_BYTES) : bytes;
  const { seconds, nanoseconds } = timeFromMs(frame.timeMs);
  return {
    source,
    seconds,
    nanoseconds,
    bytes: stored,
    originalLength: bytes.length,
    direction,
    comment,
  };
}

/** A finished capture of just these frames. MAC frames have no header before them, so offsets count from their start. */
export function captureOf(
  { protocol, frames }: { protocol: LiveSource['protocol']; frames: Uint8Array[] },
  footer: wpan.FooterKind = 'none',
  options: DissectOptions = {},
): DissectionPass {
  const source = {
    linkType: protocol === 'wpan' ? capture.LINK_TYPE.wpanWithFooter : capture.LINK_TYPE.exportedPdu,
  };
  const result = new DissectionPass({ ...options, layout: { footer, lengthByte: false } });
  for (const frame of frames) {
    const bytes = protocol === 'wpan' ? frame : capture.encodeExportedPdu(protocol, frame);
    result.append({ source, ...EPOCH, bytes, originalLength: bytes.length });
  }
  return result.settled();
}
