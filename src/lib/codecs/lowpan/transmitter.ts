/** Turns one IPv6 packet at a time into MAC frames. It sends nothing itself. */
import { concatBytes } from '../core/bytes.js';
import { CodecError, checkRange } from '../core/error.js';
import { type Address, BROADCAST } from '../wpan/addressing.js';
import { FOOTER_BYTES } from '../wpan/footer.js';
import { MAX_PSDU_BYTES, createFrame } from '../wpan/frame.js';
import { type Header, createHeader, encodeHeader } from '../wpan/header.js';
import { type SecurityContext, secureFrame } from '../wpan/protection.js';
import { type AuxiliaryHeader, micLength } from '../wpan/security.js';
import { type CompressOptions, compress, compressHeaders } from './compress.js';
import {
  FIRST_HEADER_BYTES,
  LATER_HEADER_BYTES,
  MAX_PACKET_BYTES,
  encodeFragmentHeader,
} from './fragment.js';
import type { Contexts } from './link.js';
import { type Forwarding, encodeForwarding } from './mesh.js';

/** What every IPv6 link must carry, and all that a 6LoWPAN one does. */
export const MTU = 1280;
const FRAME_BYTES = MAX_PSDU_BYTES - FOOTER_BYTES.fcs16;

export interface Transmission extends Forwarding, Pick<CompressOptions, 'elideUdpChecksum'> {
  packet: Uint8Array;
  /** Of the packet, if it is shorter than its buffer. */
  length?: number;
  source: Address;
  destination: Address;
  pan: number;
  security?: Pick<AuxiliaryHeader, 'level' | 'keyIdMode' | 'keyIndex' | 'keySource'> & {
    context: SecurityContext;
  };
}

/** What the radio said of one frame. `sent` is for one that asked for no ack. */
export type FrameOutcome = 'acked' | 'sent' | 'no-ack' | 'channel-busy' | 'failed';

export interface Ending {
  /** That of the last frame, or of the first that did not get through. */
  result: FrameOutcome;
  /** Whether every frame was acked. */
  acknowledged: boolean;
}

interface Progress {
  transmission: Transmission;
  payloads: Uint8Array[];
  acknowledged: boolean;
}

export class Transmitter {
  readonly #contexts: Contexts | undefined;
  #tag: number;
  #sequence: number;
  #current: Progress | undefined;

  /** Start both numbers at random, so that a receiver does not take a restart for repeats. */
  constructor({
    contexts,
    tag = 0,
    sequence = 0,
  }: { contexts?: Contexts; tag?: number; sequence?: number } = {}) {
    this.#contexts = contexts;
    this.#tag = tag;
    this.#sequence = sequence;
  }

  get busy(): boolean {
    return this.#current !== undefined;
  }

  /** Returns the number of frames. Throws `Busy`, and changes nothing, until the transmission before has ended. */
  begin(transmission: Transmission): number {
    if (this.#current) throw new CodecError('6lowpan', 'Busy', 'Another packet is still being sent');
    const { packet, length = packet.length, source, destination, mesh, elideUdpChecksum } = transmission;
    checkRange('6lowpan', 'The length of the packet', length, 0, Math.min(packet.length, MAX_PACKET_BYTES));
    const header = this.#header(transmission, 0);
    const forwarding = encodeForwarding(transmission);
    const room = FRAME_BYTES - encodeHeader(header).length - micLength(header.auxiliary) - forwarding.length;
    const link = mesh
      ? { source: mesh.originator, destination: mesh.finalDestination }
      : { source, destination };
    const parts = cut(
      packet.subarray(0, length),
      { link, contexts: this.#contexts, elideUdpChecksum },
      room,
      this.#tag,
    );
    if (parts.length > 1) this.#tag = (this.#tag + 1) & 0xffff;
    this.#current = {
      transmission,
      payloads: parts.map((part) => concatBytes([forwarding, part])),
      acknowledged: true,
    };
    return parts.length;
  }

  /**
   * The next frame, without its FCS, at the front of `buffer`. A secured one needs a frame counter that was never used.
   * If this throws, the buffer is untouched and the same frame can be asked for again.
   */
  next({
    frameCounter,
    buffer = new Uint8Array(FRAME_BYTES),
  }: { frameCounter?: number; buffer?: Uint8Array } = {}): { frame: Uint8Array; last: boolean } {
    const [payload] = this.#current?.payloads ?? [];
    if (!this.#current || !payload) throw new CodecError('6lowpan', 'Idle', 'There is no frame to send');
    const { transmission, payloads } = this.#current;
    const { security } = transmission;
    if (buffer.length < FRAME_BYTES) {
      throw new CodecError('6lowpan', 'BufferFull', `The buffer must hold a frame of ${FRAME_BYTES} bytes`);
    }
    if (security && frameCounter === undefined) {
      throw new CodecError('6lowpan', 'MissingField', 'A secured frame needs a frame counter');
    }
    const frame = secureFrame(
      createFrame(this.#header(transmission, frameCounter), { payload }),
      security?.context ?? ((): undefined => undefined),
    );
    buffer.set(frame);
    payloads.shift();
    this.#sequence = (this.#sequence + 1) & 0xff;
    return { frame: buffer.subarray(0, frame.length), last: payloads.length === 0 };
  }

  /** Takes the outcome of each frame. After the last, or a failure, the transmission has ended, and this says how. */
  confirm(outcome: FrameOutcome): Ending | undefined {
    const current = this.#current;
    if (!current) throw new CodecError('6lowpan', 'Idle', 'No packet is being sent');
    current.acknowledged &&= outcome === 'acked';
    if (current.payloads.length > 0 && (outcome === 'acked' || outcome === 'sent')) return undefined;
    this.#current = undefined;
    return { result: outcome, acknowledged: current.acknowledged };
  }

  #header({ source, destination, pan, security }: Transmission, frameCounter?: number): Header {
    const { level = 0, keyIdMode = 0, keyIndex, keySource } = security ?? {};
    return createHeader({
      type: 'data',
      ackRequest: destination !== BROADCAST,
      panCompression: true,
      sequence: this.#sequence,
      dstPan: pan,
      dst: destination,
      src: source,
      auxiliary: security && { level, keyIdMode, keyIndex, keySource, frameCounter },
    });
  }
}

/** The packet in one part if it fits. Otherwise in fragments, each of which but the last ends on a multiple of 8. */
function cut(packet: Uint8Array, options: CompressOptions, room: number, tag: number): Uint8Array[] {
  const whole = compress(packet, options);
  if (whole.length <= room) return [whole];
  const { compressed, covered } = compressHeaders(packet, options, room - FIRST_HEADER_BYTES);
  let end = covered + ((room - FIRST_HEADER_BYTES - compressed.length) & ~7);
  const parts = [
    concatBytes([encodeFragmentHeader(packet.length, tag, 0), compressed, packet.subarray(covered, end)]),
  ];
  const most = room - LATER_HEADER_BYTES;
  while (end < packet.length) {
    const start = end;
    end += packet.length - start <= most ? most : most & ~7;
    parts.push(concatBytes([encodeFragmentHeader(packet.length, tag, start), packet.subarray(start, end)]));
  }
  return parts;
}
