import { concatBytes } from '../codecs/core/bytes.js';
import { asciiOf, encodeText } from '../codecs/core/text.js';
import { lowpan, wpan } from '../codecs/index.js';
import { type Addresses, type Air, type Station, ackFor, filter } from './air.js';

type Parts = NonNullable<Parameters<typeof wpan.createFrame>[1]>;

const ECHO = encodeText('echo ');
const MAX_ECHOED_BYTES = 90;
const RETRIES = 2;

export interface MacNodeOptions extends Addresses {
  channel: number;
  rssiDbm: number;
  /** For a coordinator, what its beacons carry: a name, or the payload of a protocol. */
  network?: string | Uint8Array;
  /** Whether to echo data from this sender. */
  echoes(sender: wpan.Address): boolean;
  /** Runs an answer a moment later, as a real node would. */
  later(action: () => void): void;
}

/** Lower-case letters start with the same bits as a compressed header, so text is told apart first. */
function isLowpan(payload: Uint8Array): boolean {
  return asciiOf(payload) === undefined && lowpan.isDispatch(payload[0]!);
}

/** A simulated 802.15.4 node. It acks and echoes what is sent to it; a coordinator also sends beacons and lets nodes join. */
export class MacNode implements Station {
  readonly channel: number;
  readonly rssiDbm: number;
  #sequence: number;
  #nextMember = 0x0010;

  constructor(
    private readonly air: Air,
    readonly options: MacNodeOptions,
  ) {
    this.channel = options.channel;
    this.rssiDbm = options.rssiDbm;
    this.#sequence = Number(options.extendedAddress % 251n);
    air.join(this);
  }

  /** Sends within its PAN from its short address, unless `header` says otherwise, and tries again if no ack comes. */
  send(header: Partial<wpan.Header> & Pick<wpan.Header, 'type'>, parts?: Parts, retries = RETRIES): void {
    const { pan, shortAddress } = this.options;
    const ackRequest = header.dst !== undefined && header.dst !== wpan.BROADCAST;
    const usual = {
      sequence: this.#sequence++ & 0xff,
      dstPan: pan,
      src: shortAddress,
      panCompression: true,
      ackRequest,
    };
    const frame = wpan.encodeFrame(wpan.createFrame(wpan.createHeader({ ...usual, ...header }), parts));
    let tries = 0;
    while (!this.air.transmit(this, frame) && ackRequest && tries < retries) tries++;
  }

  hear(bytes: Uint8Array): Uint8Array | undefined {
    const frame = filter(bytes, this.options);
    if (frame) this.options.later(() => this.#answer(frame));
    return frame && ackFor(frame);
  }

  #answer({ header: { src, dst }, content, payload }: wpan.Frame): void {
    const { network, pan, extendedAddress } = this.options;
    const command = network && content.kind === 'command' ? content.command.id : undefined;
    if (command === wpan.COMMAND.beaconRequest) {
      const beacon = wpan.createBeacon({ panCoordinator: true, associationPermit: true });
      this.send(
        { type: 'beacon', dstPan: undefined, srcPan: pan, panCompression: false },
        { beacon, payload: typeof network === 'string' ? encodeText(network) : network },
      );
    } else if (command === wpan.COMMAND.associationRequest && src !== undefined) {
      const response = { id: wpan.COMMAND.associationResponse, shortAddress: this.#nextMember++, status: 0 };
      this.send({ type: 'command', dst: src, src: extendedAddress }, { command: response }, 0);
    } else if (
      content.kind === 'data' &&
      src !== undefined &&
      this.options.echoes(src) &&
      (network || dst !== wpan.BROADCAST) &&
      // An echo of 6LoWPAN would be neither a packet nor text.
      !isLowpan(payload)
    ) {
      this.send(
        { type: 'data', dst: src },
        { payload: concatBytes([ECHO, payload.subarray(0, MAX_ECHOED_BYTES)]) },
        0,
      );
    }
  }
}
