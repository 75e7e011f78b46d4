/** The MAC header as a value. */
import type { Address } from './addressing.js';
import type { Ie } from './ies.js';
import type { AuxiliaryHeader } from './security.js';

export type FrameType = 'beacon' | 'data' | 'ack' | 'command' | 'multipurpose';
export type Version = 2003 | 2006 | 2015;

export interface Header {
  type: FrameType;
  version: Version;
  security: boolean;
  pending: boolean;
  ackRequest: boolean;
  panCompression: boolean;
  sequenceSuppressed: boolean;
  iePresent: boolean;
  sequence?: number;
  /** The PAN ids are those in the frame. The single PAN of a multipurpose frame is `dstPan`. */
  dstPan?: number;
  dst?: Address;
  srcPan?: number;
  src?: Address;
  /** In every secured frame but those of 2003. */
  auxiliary?: AuxiliaryHeader;
  headerIes: Ie[];
  /** Multipurpose frames: use the two-byte control even where one byte would do. */
  longControl?: boolean;
  /** Control bits that have no meaning in the frame's version, if any are set. */
  reservedBits?: number;
}
