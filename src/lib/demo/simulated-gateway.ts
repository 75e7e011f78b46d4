import { attempt } from '../codecs/core/error.js';
import { CodecError, type cbor, commune, drain, framing, gateway, nodeLink } from '../codecs/index.js';
import { answerOverCommune } from './node-carriers.js';
import type { SimulatedNode } from './simulated-node.js';

/** Framedeck's gateway and the commune nodes behind it. Those in `nodeIds` answer by quoting the message; `linkNodes` speak the node link. */
export class SimulatedGateway {
  readonly #decoder = framing.cobs.decoder();
  readonly #reassembler = new commune.Reassembler();
  #tuning: gateway.Tuning | undefined;

  constructor(
    private readonly nodeIds: readonly number[],
    private readonly linkNodes: readonly SimulatedNode[],
    private readonly output: (bytes: Uint8Array) => void,
    private readonly later: (action: () => void) => void,
  ) {}

  /** Bytes from the host. What is no frame is dropped. */
  input(bytes: Uint8Array): void {
    this.#decoder.feed(bytes);
    drain(
      this.#decoder,
      (packet) => attempt(() => this.#take(packet)),
      () => {},
    );
  }

  /** Sends its status, as the firmware does each second. */
  announce(): void {
    const status: gateway.Status = {
      version: gateway.VERSION,
      radio: 'ready',
      tuned: this.#tuning !== undefined,
      lostIn: 0,
      lostOut: 0,
      tuning: this.#tuning ?? gateway.DEFAULT_TUNING,
    };
    this.output(framing.cobs.encode(gateway.encodeMessage({ kind: 'status', status })));
  }

  /** Sends the heartbeats that are due. */
  beat(): void {
    for (const node of this.linkNodes) {
      const frame = node.heart.beat();
      if (frame) this.speak(node.communeId, nodeLink.COMMUNE_EVERYONE, frame, channelOf(node));
    }
  }

  /** A node sends. */
  speak(
    txId: number,
    rxId: number,
    value: cbor.Value,
    channel: number = gateway.DEFAULT_TUNING.channel,
  ): void {
    if (!this.#reaches(channel)) return;
    for (const frame of commune.encodeMessage(txId, rxId, value)) {
      this.output(framing.cobs.encode(commune.encodeFrame(frame)));
    }
  }

  #take(packet: Uint8Array): void {
    if (packet.length === commune.FRAME_SIZE_BYTES) return this.#deliver(commune.decodeFrame(packet));
    const message = gateway.decodeMessage(packet);
    if (message.kind === 'tune') this.#tuning = message.tuning;
    if (message.kind !== 'status') this.announce();
  }

  /** The nodes keep to the defaults in all but the channel, and are near enough for any power. */
  #reaches(channel: number): boolean {
    const own = this.#tuning ?? gateway.DEFAULT_TUNING;
    return gateway.equalTunings(own, { ...gateway.DEFAULT_TUNING, channel, powerDbm: own.powerDbm });
  }

  #deliver(frame: commune.Frame): void {
    const message = this.#reassembler.push(frame, performance.now());
    if (!message) return;
    for (const node of this.linkNodes) {
      // A node that is told to move answers on the channel where it was asked.
      const channel = channelOf(node);
      const reply = this.#reaches(channel) && answerOverCommune(node, message);
      if (reply) this.later(() => this.speak(reply.txId, message.txId, reply.frame, channel));
    }
    if (!this.nodeIds.includes(message.rxId) || !this.#reaches(gateway.DEFAULT_TUNING.channel)) return;
    const item = attempt(() => commune.decodeMessage(message, { keepFloats: true }));
    let answer: cbor.Value = { ok: false, error: 'not CBOR' };
    if (!(item instanceof CodecError)) {
      answer =
        item.length <= commune.MAX_MESSAGE_BYTES / 2
          ? { ok: true, got: item.value }
          : { ok: true, bytes: item.length };
    }
    this.later(() => attempt(() => this.speak(message.rxId, message.txId, answer)));
  }
}

function channelOf(node: SimulatedNode): number {
  return nodeLink.decodeInteger(node.value('nrf24.channel')) ?? gateway.DEFAULT_TUNING.channel;
}
