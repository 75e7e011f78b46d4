import { attempt } from '../codecs/core/error.js';
import { ByteReader } from '../codecs/core/reader.js';
import { encodeText } from '../codecs/core/text.js';
import { ByteWriter } from '../codecs/core/writer.js';
import { CodecError, drain, framing, spinel, wpan } from '../codecs/index.js';
import { type Addresses, type Air, type Station, ackFor, filter } from './air.js';
import { type RcpQuirks, controlOf, quirksOf, hangsAfterSending, hangsOnAcking } from './rcp-quirks.js';

const { CAPABILITY, COMMAND, PROPERTY, STATUS } = spinel;

const AFTER_RESET: readonly [property: number, value: number[]][] = [
  [PROPERTY.phyEnabled, [0]],
  [PROPERTY.channel, [11]],
  [PROPERTY.txPower, [0]],
  [PROPERTY.pan, [0xff, 0xff]],
  [PROPERTY.shortAddress, [0xfe, 0xff]],
  [PROPERTY.extendedAddress, [0, 0, 0, 0, 0, 0, 0, 0]],
  [PROPERTY.rawStreamEnabled, [0]],
  [PROPERTY.promiscuousMode, [0]],
  [PROPERTY.rxOnWhenIdle, [0]],
  [PROPERTY.sourceMatchEnabled, [0]],
  [PROPERTY.scanChannels, [0]],
  [PROPERTY.scanPeriod, [200, 0]],
];
const NEEDS_PHY: readonly number[] = [
  PROPERTY.channel,
  PROPERTY.pan,
  PROPERTY.shortAddress,
  PROPERTY.extendedAddress,
  PROPERTY.promiscuousMode,
  PROPERTY.rawStream,
];
/** Setting these starts a receive, a transmit or a scan. */
const TAKES_UP_MODE: readonly number[] = [
  PROPERTY.rawStreamEnabled,
  PROPERTY.channel,
  PROPERTY.rawStream,
  PROPERTY.scanState,
];
const MICROSECONDS_PER_BYTE = 32;
/** Preamble, PHY header and the turnaround before the next frame. */
const FRAME_OVERHEAD_US = 6 * MICROSECONDS_PER_BYTE + 192;

/** An OpenThread RCP in software: Spinel bytes on one side, the demo's air on the other. */
export class SimulatedRcp implements Station {
  readonly rssiDbm = -45;
  /** What cannot be set. */
  readonly facts: Map<number, Uint8Array>;
  /** An assertion has failed. It answers and hears nothing until `reset` is called, as by a power cycle. */
  hung = false;
  readonly #quirks: RcpQuirks;
  readonly #settings = new Map<number, Uint8Array>();
  readonly #decoder = framing.hdlc.decoder();
  #airFreeUs = 0;
  /** The mode that the receiver is in, which may lag behind the setting. */
  #promiscuous = false;
  /** With no timer, it never ends. */
  #scan: { peakDbm: number; timer?: ReturnType<typeof setTimeout> } | undefined;

  /** With the version string of a maker's firmware, it takes on that firmware's quirks. */
  constructor(
    private readonly air: Air,
    eui64: bigint,
    private readonly output: (bytes: Uint8Array) => void,
    version: string = 'Simulated RCP',
  ) {
    this.#quirks = quirksOf(version);
    this.facts = new Map([
      [PROPERTY.protocolVersion, spinel.encodePacked(4, 3)],
      [PROPERTY.firmwareVersion, encodeText(`${version}\0`)],
      [
        PROPERTY.capabilities,
        spinel.encodePacked(CAPABILITY.rcp, CAPABILITY.rawMac, CAPABILITY.rcpApiVersion),
      ],
      [PROPERTY.rcpApiVersion, spinel.encodePacked(11)],
      [PROPERTY.radioCapabilities, spinel.encodePacked(spinel.RADIO_CAPABILITY.energyScan)],
      [PROPERTY.eui64, new ByteWriter('spinel').uint64(eui64, 'The EUI-64', false).finish()],
      [PROPERTY.supportedChannels, Uint8Array.from(wpan.CHANNELS_2_4_GHZ)],
    ]);
    this.#forget();
    air.join(this);
  }

  get channel(): number {
    return this.#read(PROPERTY.channel).uint(1, 'The channel');
  }

  get listening(): boolean {
    return !this.hung && this.#isOn(PROPERTY.phyEnabled) && this.#isOn(PROPERTY.rawStreamEnabled);
  }

  get addresses(): Addresses {
    return {
      pan: this.#read(PROPERTY.pan).uint(2, 'The PAN'),
      shortAddress: this.#read(PROPERTY.shortAddress).uint(2, 'The address'),
      extendedAddress: this.#read(PROPERTY.extendedAddress).uint64('The address', false),
    };
  }

  /** Bytes from the host. As in the firmware, a damaged request gets no answer. */
  input(bytes: Uint8Array): void {
    this.#decoder.feed(bytes);
    drain(
      this.#decoder,
      (frame) => attempt(() => this.#handle(spinel.decodePacket(frame))),
      () => {},
    );
  }

  /** Loses all settings, and says so with this status. */
  reset(status: number = STATUS.resetPowerOn): void {
    this.#forget();
    this.#answerStatus(0, status);
  }

  hear(frame: Uint8Array, rssiDbm: number): Uint8Array | undefined {
    if (this.#scan) this.#scan.peakDbm = Math.max(this.#scan.peakDbm, rssiDbm);
    if (!this.listening || this.#scan) return undefined;
    const { acksWhileSniffing, dropsAcks, dropsUnacked } = this.#quirks;
    const filters = !this.#promiscuous || acksWhileSniffing;
    if (filters && hangsOnAcking(frame, this.addresses)) return void (this.hung = true);
    const accepted = filters ? filter(frame, this.addresses) : undefined;
    const ack = accepted && ackFor(accepted);
    const { isAck, ackRequest } = controlOf(frame);
    const dropped = isAck ? dropsAcks : dropsUnacked && ackRequest && !ack;
    if ((this.#promiscuous || accepted) && !dropped) {
      this.#answer(0, PROPERTY.rawStream, spinel.encodeReceivedFrame(this.#reception(frame, rssiDbm)));
    }
    return ack;
  }

  #handle({ tid, command, property = 0, value }: spinel.Packet): void {
    if (this.hung) return;
    if (command === COMMAND.reset) return this.reset();
    if (command !== COMMAND.get && command !== COMMAND.set) {
      return this.#answerStatus(tid, STATUS.invalidCommand);
    }
    const current = this.#settings.get(property);
    if (command === COMMAND.get) {
      const known = current ?? this.facts.get(property);
      return known ? this.#answer(tid, property, known) : this.#answerStatus(tid, STATUS.propertyNotFound);
    }
    if (NEEDS_PHY.includes(property) && !this.#isOn(PROPERTY.phyEnabled)) {
      return this.#answerStatus(tid, STATUS.invalidState);
    }
    if (this.#scan && (property === PROPERTY.rawStream || property === PROPERTY.scanState)) {
      return this.#answerStatus(tid, STATUS.invalidState);
    }
    if (TAKES_UP_MODE.includes(property)) this.#takeUpMode();
    if (property === PROPERTY.scanState) return this.#scanEnergy(tid, value);
    if (property === PROPERTY.rawStream) return this.#transmit(tid, spinel.decodeTransmitRequest(value));
    if (value.length !== current?.length) {
      return this.#answerStatus(tid, current ? STATUS.parseError : STATUS.propertyNotFound);
    }
    this.#settings.set(property, value);
    if (!this.#quirks.defersMode) this.#takeUpMode();
    if (property === PROPERTY.rxOnWhenIdle) this.#answerStatus(tid, STATUS.ok);
    else this.#answer(tid, property, value);
  }

  #takeUpMode(): void {
    this.#promiscuous = this.#isOn(PROPERTY.promiscuousMode);
  }

  #scanEnergy(tid: number, state: Uint8Array): void {
    if (state[0] !== spinel.SCAN_STATE.energy) return this.#answerStatus(tid, STATUS.unimplemented);
    const channel = this.#read(PROPERTY.scanChannels).uint(1, 'The channel');
    const finish = (): void => {
      const { peakDbm } = this.#scan!;
      this.#scan = undefined;
      this.#answer(0, PROPERTY.energyScanResult, Uint8Array.of(channel, peakDbm));
      this.#answer(0, PROPERTY.scanState, Uint8Array.of(spinel.SCAN_STATE.idle));
    };
    const periodMs = this.#read(PROPERTY.scanPeriod).uint(2, 'The period');
    // OpenThread overlooks the chip's refusal, and waits for the result for ever.
    const refused = this.#quirks.scansOnlyAsleep && this.listening;
    this.#scan = {
      peakDbm: this.air.noiseOn(channel),
      timer: refused ? undefined : setTimeout(finish, periodMs),
    };
    this.#answer(tid, PROPERTY.scanState, state);
  }

  #transmit(tid: number, request: spinel.TransmitRequest): void {
    const { psdu, maxRetries, headerUpdated, isRetransmission, securityProcessed } = request;
    if (psdu.length > wpan.MAX_PSDU_BYTES) return this.#answerStatus(tid, STATUS.parseError);
    const frame = psdu.slice(0, -2);
    const reply = (status: number, ack?: spinel.ReceivedFrame): void => {
      this.hung = headerUpdated && hangsAfterSending(frame);
      if (this.hung) return;
      this.#answer(
        tid,
        PROPERTY.lastStatus,
        spinel.encodeTransmitReply({ status, framePending: false, ack }),
      );
    };
    if (this.air.jammed.has(this.channel)) return reply(STATUS.channelBusy);

    const decoded = attempt(() => wpan.decodeHeader(frame, { wholeFrame: true }));
    // Unless all three say otherwise, one firmware or another gives a secured frame a counter of its own.
    const asGiven = headerUpdated && isRetransmission && securityProcessed;
    const header = decoded instanceof CodecError ? undefined : decoded.header;
    if (!asGiven && header?.type !== 'multipurpose' && header?.auxiliary?.keyIdMode === 1) {
      const auxiliary = { ...header.auxiliary, frameCounter: 0 };
      frame.set(wpan.encodeHeader({ ...header, auxiliary }));
    }
    const { ackRequest, noSequence } = controlOf(frame);
    const waits = ackRequest && !(this.#promiscuous && this.#quirks.sniffsWithoutAckWait);
    for (let tries = 0; tries <= maxRetries; tries++) {
      const ack = this.air.transmit(this, frame);
      if (!waits) {
        reply(STATUS.ok);
        return void (ack && this.hear(ack.frame, ack.rssiDbm));
      }
      // An ack is known by its sequence number.
      if (ack && !noSequence) return reply(STATUS.ok, this.#reception(ack.frame, ack.rssiDbm));
    }
    reply(STATUS.noAck);
  }

  #reception(frame: Uint8Array, rssiDbm: number): spinel.ReceivedFrame {
    const psdu = wpan.appendFcs(frame);
    const timestampUs = Math.max(this.#airFreeUs, performance.now() * 1000);
    this.#airFreeUs = timestampUs + psdu.length * MICROSECONDS_PER_BYTE + FRAME_OVERHEAD_US;
    const lqi = Math.max(0, Math.min(255, (rssiDbm + 100) * 4));
    return { psdu, rssiDbm, channel: this.channel, lqi, timestampUs };
  }

  #answer(tid: number, property: number, value: Uint8Array): void {
    this.output(framing.hdlc.encode(spinel.encodePacket({ tid, command: COMMAND.valueIs, property, value })));
  }

  #answerStatus(tid: number, status: number): void {
    this.#answer(tid, PROPERTY.lastStatus, spinel.encodePacked(status));
  }

  #forget(): void {
    clearTimeout(this.#scan?.timer);
    this.#scan = undefined;
    this.hung = this.#promiscuous = false;
    for (const [property, value] of AFTER_RESET) this.#settings.set(property, Uint8Array.from(value));
  }

  #read(property: number): ByteReader {
    return new ByteReader('spinel', this.#settings.get(property)!);
  }

  #isOn(property: number): boolean {
    return this.#settings.get(property)![0] !== 0;
  }
}
