import type { Field, Trace, capture, wpan } from '../../codecs/index.js';
import type { Knowledge } from '../dissection/knowledge.js';
import type { Tally } from '../network/opening.js';
import type { FieldValues } from '../views/values.js';

/** A frame of a capture, with its link-layer headers off. */
export interface LocatedFrame extends capture.Unwrapped {
  index: number;
  record: capture.CaptureRecord;
}

/** What a protocol may ask of the capture that it reads. */
export interface CaptureAccess {
  readonly knowledge: Knowledge;
  readonly tally: Tally;
  locate(index: number): LocatedFrame;
  /** For damage that only a later frame, or the lack of one, brings to light. */
  markDamaged(index: number): void;
  /** With the bits of `LAYER`. A frame that is never marked may have any. */
  markLayers(index: number, layers: number): void;
}

/** Who sent a frame to whom, on one hop. */
export type Hop =
  | { protocol: 'commune'; from: number; to: number }
  | {
      protocol: 'wpan';
      header: wpan.Header;
      retry: boolean;
      /** The index of the frame that this one acks. */
      acks?: number;
    };

/** Reads one capture's frames of one protocol. `learn` and `describe` throw the same CodecError for a damaged frame. */
export interface Dissector {
  /** Sees each frame once, in order. It may trace it too, and returns true if it has done so just as `describe` would. */
  learn(frame: LocatedFrame, trace?: Trace): boolean | void;
  /** Traces any frame that has been learnt. */
  describe(frame: LocatedFrame, trace: Trace): void;
  /** Of a frame that has been learnt. Reads no payload, and throws if the frame itself is unsound. */
  hop?(frame: LocatedFrame): Hop;
  /** The frames that were sent as one with this one, itself included. */
  siblings?(index: number): number[];
  /** Gives up on what has been waited for too long. Without a time, on all of it. */
  expire?(nowMs?: number): void;
}

/** A frame's line in the list. */
export interface Summary {
  /** Picks the colour: `beacon`, `data`, `ack`, `command`, `commune`, `st` or `other`. */
  kind: string;
  /** The highest layer, if that is not the frame's own protocol. */
  protocol?: string;
  source: string;
  destination: string;
  info: string;
}

export interface Protocol {
  label: string;
  /** Its own, and those of the layers that it carries. */
  fields: readonly Readonly<Record<string, Field>>[];
  createDissector(capture: CaptureAccess): Dissector;
  /** Works from traced fields, so that a damaged frame shows as much as it has. */
  summarize(values: FieldValues): Summary;
}
