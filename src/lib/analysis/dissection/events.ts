/** What the first pass tells the analyses, which never dissect a frame themselves. */
import type { CodecError, capture, wpan } from '../../codecs/index.js';

/** A frame of a capture, with its link-layer headers off. */
export interface LocatedFrame extends capture.Unwrapped {
  index: number;
  record: capture.CaptureRecord;
}

export type Problem = Pick<CodecError, 'protocol' | 'code' | 'message' | 'offset'>;

/** A MAC frame, and the part of its header that says who sent it to whom. */
export interface Hop extends Pick<wpan.Header, 'type' | 'srcPan' | 'src' | 'dstPan' | 'dst'> {
  index: number;
}

export type Event =
  /** A MAC frame whose FCS holds. */
  | { kind: 'mac'; header: wpan.Header; hasPayload: boolean; retry: boolean; acks: Hop | undefined }
  /** The same, of which no more than the header can be read. */
  | { kind: 'mac-header'; header: wpan.Header }
  | { kind: 'commune'; from: number; to: number }
  | { kind: 'zigbee'; namesSender: boolean }
  /** A beacon or a discovery response tells of its network. */
  | { kind: 'network'; name?: string; extendedPan?: bigint };

/** One frame, once the first pass is done with it. It is good only during the call that it is given to. */
export interface DissectedFrame {
  readonly index: number;
  readonly record: capture.CaptureRecord;
  /** Absent if even the link-layer header is damaged. */
  readonly frame: LocatedFrame | undefined;
  readonly problem: Problem | undefined;
  /** The layers that it has, the outermost first. */
  readonly layers: readonly { readonly name: string }[];
  /** In the same order. */
  readonly events: readonly Event[] | undefined;
}

export interface Analysis {
  consume(frame: DissectedFrame): void;
}
