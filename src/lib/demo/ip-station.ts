import { steadyClock } from '../../serial/timing.js';
import { equalBytes } from '../codecs/core/bytes.js';
import { attempt } from '../codecs/core/error.js';
import { ipv6, lowpan, nodeLink, wpan } from '../codecs/index.js';
import { NO_SHORT_ADDRESS } from '../codecs/wpan/addressing.js';
import { type Air, type Station, ackFor, filter } from './air.js';

export interface Network extends nodeLink.Tuning {
  /** With a key, it sends and takes secured frames only. */
  key?: Uint8Array;
}

export interface IpStationOptions {
  extendedAddress: bigint;
  rssiDbm: number;
  /** Where it is now. */
  network(): Network;
  /** By UDP port: what answers a datagram, if anything does. Port 7 echoes. */
  services?: Readonly<Record<number, (payload: Uint8Array, toAll: boolean) => Uint8Array | undefined>>;
  /** Runs an answer a moment later, as a real node would. */
  later(action: () => void, toAll: boolean): void;
}

const ECHO_PORT = 7;
const RETRIES = 3;

/** A simulated 6LoWPAN node. It answers ping and UDP on its link-local address. */
export class IpStation implements Station {
  readonly rssiDbm: number;
  readonly address: Uint8Array;
  readonly #transmitter = new lowpan.Transmitter();
  readonly #receiver = new lowpan.Receiver({ nowMs: steadyClock() });
  /** By sender, against replays: the last frame counter. */
  readonly #counters = new Map<wpan.Address | undefined, number>();
  #frameCounter = 0;
  #previous: Uint8Array | undefined;
  /** A reply goes out where its request came in, also if that request has moved the node. */
  #replyingIn: Network | undefined;

  constructor(
    private readonly air: Air,
    private readonly options: IpStationOptions,
  ) {
    this.rssiDbm = options.rssiDbm;
    this.address = lowpan.linkLocalOf(options.extendedAddress);
    air.join(this);
  }

  get channel(): number {
    return this.#network.channel;
  }

  sendUdp(destination: Uint8Array, udp: ipv6.Udp): void {
    const packet = ipv6.encodeUdpPacket({ source: this.address, destination }, udp);
    this.#send(packet, lowpan.macAddressOf(destination));
  }

  hear(bytes: Uint8Array): Uint8Array | undefined {
    const network = this.#network;
    const { extendedAddress } = this.options;
    const frame = filter(bytes, { pan: network.pan, shortAddress: NO_SHORT_ADDRESS, extendedAddress });
    if (!frame) return undefined;
    // As in hardware, the ack goes out before security is looked at, and for a repeat too.
    if (!this.#previous || !equalBytes(this.#previous, bytes)) attempt(() => this.#take(bytes, network));
    this.#previous = bytes;
    return ackFor(frame);
  }

  get #network(): Network {
    return this.#replyingIn ?? this.options.network();
  }

  #take(bytes: Uint8Array, network: Network): void {
    const { key } = network;
    const frame = wpan.unsecureFrame(bytes, () => key && { key });
    const { src, auxiliary } = frame.header;
    if (key) {
      const { level, frameCounter = -1 } = auxiliary ?? {};
      if (level !== nodeLink.MAC_SECURITY.level || frameCounter <= (this.#counters.get(src) ?? -1)) return;
      this.#counters.set(src, frameCounter);
    }
    const received = this.#receiver.receive(frame);
    if (!received || src === undefined) return;
    const packet = ipv6.decodePacket(received.packet);
    const toAll = equalBytes(packet.destination, ipv6.ALL_NODES);
    if (!toAll && !equalBytes(packet.destination, this.address)) return;
    this.options.later(() => {
      this.#replyingIn = network;
      attempt(() => {
        const reply = this.#replyTo(packet, toAll);
        if (reply) this.#send(reply, src);
      });
      this.#replyingIn = undefined;
    }, toAll);
  }

  #replyTo(packet: ipv6.DecodedPacket, toAll: boolean): Uint8Array | undefined {
    const envelope = { source: this.address, destination: packet.source };
    if (packet.protocol === ipv6.PROTOCOL.icmp) {
      const { echo, checksumOk } = ipv6.decodeIcmp(packet.upper, packet);
      if (!echo || echo.reply || !checksumOk) return undefined;
      return ipv6.encodeEchoPacket(envelope, { ...echo, reply: true });
    }
    if (packet.protocol !== ipv6.PROTOCOL.udp) return undefined;
    const {
      sourcePort,
      destinationPort: port,
      payload: asked,
      checksumOk,
    } = ipv6.decodeUdp(packet.upper, packet);
    // Two echoes must not answer each other for ever.
    if (!checksumOk || sourcePort === ECHO_PORT) return undefined;
    const payload = port === ECHO_PORT ? asked : this.options.services?.[port]?.(asked, toAll);
    return (
      payload && ipv6.encodeUdpPacket(envelope, { sourcePort: port, destinationPort: sourcePort, payload })
    );
  }

  #send(packet: Uint8Array, destination: wpan.Address): void {
    const { pan, key } = this.#network;
    const transmitter = this.#transmitter;
    const security = key && { ...nodeLink.MAC_SECURITY, context: { key } };
    transmitter.begin({ packet, source: this.options.extendedAddress, destination, pan, security });
    while (transmitter.busy) {
      const { frame } = transmitter.next({ frameCounter: key && this.#frameCounter++ });
      let outcome: lowpan.FrameOutcome = 'no-ack';
      for (let tries = 0; tries <= RETRIES && outcome === 'no-ack'; tries++) {
        if (this.air.transmit(this, frame)) outcome = 'acked';
        else if (destination === wpan.BROADCAST) outcome = 'sent';
      }
      transmitter.confirm(outcome);
    }
  }
}
