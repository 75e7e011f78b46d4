import { randomBytes } from '@noble/hashes/utils.js';
import { equalBytes } from '../../lib/codecs/core/bytes.js';
import { attempt } from '../../lib/codecs/core/error.js';
import { CodecError, ipv6, lowpan, nodeLink, wpan } from '../../lib/codecs/index.js';
import type { FrameCounters } from '../../lib/storage/frame-counters.js';
import type { DeviceFrame } from '../../serial/drivers/driver.js';
import type { Outcome, Radio } from '../../serial/drivers/radio.js';
import type { Device } from '../devices/device.js';

export interface Protection extends Pick<
  wpan.AuxiliaryHeader,
  'level' | 'keyIdMode' | 'keyIndex' | 'keySource'
> {
  key: Uint8Array;
}

export interface OutgoingPacket {
  packet: Uint8Array;
  nextHop: wpan.Address;
  protection?: Protection;
  /** Called just before the first frame goes to the radio. */
  onStart?(): void;
}

/** The radio as a node, for one turn. */
export interface Station {
  address: wpan.Address;
  /** Resolves with what became of the last frame, or of the first that did not get through. */
  send: (outgoing: OutgoingPacket) => Promise<Outcome>;
}

export interface IncomingPacket extends nodeLink.Tuning {
  packet: ipv6.DecodedPacket;
  /** What all of its frames were secured with. */
  security?: { key: Uint8Array; level: number };
  /** Of its last frame. */
  rssiDbm?: number;
}

export interface PacketListener {
  /** Passes over frames before any key is tried on them. */
  wants?: (header: wpan.Header) => boolean;
  /** The keys to try on a secured frame. */
  keys: (sender: bigint | undefined) => Uint8Array[];
  /** Whose a secured frame from a short address is taken to be, since its nonce needs an extended one. */
  peer?: bigint;
  onPacket: (incoming: IncomingPacket) => void;
  /** A secured frame came for this station, and no key opens it. */
  onUnreadable?(): void;
}

export interface PacketLinkContext {
  counters: FrameCounters;
  contexts: ReadonlyMap<number, ipv6.Prefix>;
  nowMs: () => number;
}

/** A fragment that stays unacked loses its whole packet, so it gets more tries than the standard's 3. */
const FRAGMENT_RETRIES = 6;

/** One link for each radio, since its sequence numbers and fragment tags must run on from one action to the next. */
export class PacketLinks {
  readonly #links = new WeakMap<Device, PacketLink>();

  constructor(readonly context: PacketLinkContext) {}

  of(device: Device): PacketLink {
    if (!this.#links.has(device)) this.#links.set(device, new PacketLink(device, this.context));
    return this.#links.get(device)!;
  }
}

/** IPv6 over one radio, whichever port it is on at the time. */
export class PacketLink {
  readonly #transmitter: lowpan.Transmitter;
  #latestTurn: (nodeLink.Tuning & { address: wpan.Address }) | undefined;

  constructor(
    private readonly device: Device,
    private readonly context: PacketLinkContext,
  ) {
    const [high = 0, low = 0, sequence] = randomBytes(3);
    this.#transmitter = new lowpan.Transmitter({
      contexts: context.contexts,
      tag: (high << 8) | low,
      sequence,
    });
  }

  /** Borrows the radio as a node, since a sniffer acks nothing. Its address is this browser's, unless `from` is given. */
  async borrow<T>(
    { channel, pan, from }: nodeLink.Tuning & { from?: wpan.Address },
    task: (station: Station) => Promise<T>,
  ): Promise<T> {
    const own = await this.context.counters.address();
    const address = from ?? own;
    const addresses =
      typeof address === 'number'
        ? { extendedAddress: own, shortAddress: address }
        : { extendedAddress: address };
    return this.device.lender.lend({ mode: 'node', channel, pan, ...addresses }, (radio) => {
      this.#latestTurn = { channel, pan, address };
      return task({ address, send: (outgoing) => this.#send(radio, own, address, outgoing) });
    });
  }

  /** Hears the packets for this station and for all. Returns the way to stop. */
  listen(listener: PacketListener): () => void {
    const { contexts, nowMs } = this.context;
    /** One for each way of securing, so that a fragment in the clear cannot join secured ones. */
    const receivers = new Map<string, lowpan.Receiver>();
    let previous: Uint8Array | undefined;

    const hear = ({ bytes, channel, rssiDbm }: DeviceFrame): IncomingPacket | undefined => {
      const wire = bytes.subarray(0, -wpan.FOOTER_BYTES.fcs16);
      const heard = wpan.decodeFrame(wire, { keepSecured: true });
      const { type, dst, dstPan, src, security, auxiliary } = heard.header;
      const turn = this.#latestTurn;
      const toAll = dst === wpan.BROADCAST;
      if (type !== 'data' || !(toAll || (turn && dst === turn.address))) return;
      if (listener.wants?.(heard.header) === false) return;
      // A sender that has missed our ack sends the very same frame again.
      if (previous && equalBytes(previous, wire)) return;
      previous = wire;

      const sender = typeof src === 'bigint' ? src : listener.peer;
      const opened = security
        ? open(wire, heard, listener.keys(sender), sender)
        : { frame: heard, key: undefined };
      if (!opened) return void (!toAll && listener.onUnreadable?.());
      const { frame, key } = opened;
      const level = auxiliary?.level ?? 0;
      const way = `${key && nodeLink.keyIdOf(key)} ${level}`;
      if (!receivers.has(way)) receivers.set(way, new lowpan.Receiver({ contexts, nowMs }));
      const received = receivers.get(way)!.receive(frame);
      const tuning = turn ?? this.device.lender.settings;
      return (
        received && {
          channel: channel ?? tuning.channel,
          pan: dstPan ?? tuning.pan,
          packet: ipv6.decodePacket(received.packet),
          security: key && { key, level },
          rssiDbm,
        }
      );
    };
    return this.device.listen((frame) => {
      // Some radios pass damaged frames on.
      if (frame.footer === 'fcs16' && !wpan.endsInFcs(frame.bytes)) return;
      // Whatever does not decode is somebody else's, and the capture shows it.
      attempt(() => {
        const incoming = hear(frame);
        if (incoming) listener.onPacket(incoming);
      });
    });
  }

  async #send(radio: Radio, own: bigint, source: wpan.Address, outgoing: OutgoingPacket): Promise<Outcome> {
    const transmitter = this.#transmitter;
    const frames = transmitter.begin(transmissionOf(outgoing, radio.settings.pan, source, own));
    try {
      const first = outgoing.protection ? await this.context.counters.claim(own, frames) : 0;
      outgoing.onStart?.();
      for (let sent = 0; ; sent++) {
        const { frame } = transmitter.next({ frameCounter: first + sent });
        const { outcome } = await radio.transmit(frame, frames > 1 ? { retries: FRAGMENT_RETRIES } : {});
        // Where the radio does not tell, the next fragment goes out as if this one had arrived.
        if (transmitter.confirm(outcome === 'ack-unknown' ? 'sent' : outcome)) return outcome;
      }
    } finally {
      if (transmitter.busy) transmitter.confirm('failed');
    }
  }
}

export function transmissionOf(
  { packet, nextHop, protection }: OutgoingPacket,
  pan: number,
  source: wpan.Address,
  own: bigint,
): lowpan.Transmission {
  const security = protection && { ...protection, context: keyingOf(protection, source, own) };
  return { packet, source, destination: nextHop, pan, security };
}

/** A frame that does not come from an extended address has this browser's in its nonce. */
export function keyingOf({ key }: Protection, source: wpan.Address | undefined, own: bigint): wpan.Keying {
  return { key, sender: typeof source === 'bigint' ? source : own };
}

function open(
  wire: Uint8Array,
  secured: wpan.Frame,
  keys: Uint8Array[],
  sender: bigint | undefined,
): { frame: wpan.Frame; key: Uint8Array } | undefined {
  for (const key of keys) {
    const body = attempt(() => wpan.openBody(wire, secured, { key, sender }));
    if (body && !(body instanceof CodecError)) return { frame: wpan.decodeBody(secured.header, body), key };
  }
  return undefined;
}
