/** The demo: a greenhouse on channel 15, neighbours on others, commune nodes, and nodes to pair, behind in-memory ports. */
import { randomBytes } from '@noble/hashes/utils.js';
import { MemoryPort, MemoryPorts } from '../../serial/ports/memory-port.js';
import { steadyClock } from '../../serial/timing.js';
import { encodeText } from '../codecs/core/text.js';
import { commune, wpan } from '../codecs/index.js';
import { formatSetupCode } from '../nodes/setup-code.js';
import { Air } from './air.js';
import { CoapTraffic } from './coap-traffic.js';
import { MacNode } from './mac-node.js';
import { Neighbourhood } from './neighbourhood.js';
import { beatOnCable, beatOnRadio, onCable, onRadio } from './node-carriers.js';
import { designNode } from './node-designs.js';
import { SHELLS, SimulatedBoard } from './simulated-board.js';
import { SimulatedNode } from './simulated-node.js';
import { SimulatedGateway } from './simulated-gateway.js';
import { SimulatedRcp } from './simulated-rcp.js';

const TICK_MS = 400;
const ANSWER_DELAY_MS = 8;
const SCATTER_MS = 200;
const PAN = 0xfd01;
/** Locally administered, so no real device has one of these. */
const ADDRESS_BLOCK = 0x02fd_0000_0000_0000n;
const COORDINATOR = 0x0000;
const MEMBERS: readonly wpan.Address[] = [COORDINATOR, 0x0001, 0x0002, 0x0010];
const ABSENT_NODE = 0x0004;
/** By model. The others have theirs off. */
const HEARTBEATS_S: Readonly<Record<string, number>> = { valve: 10, fan: 10, lamp: 5 };

export class Demo {
  readonly ports = new MemoryPorts();
  readonly radioPort = new MemoryPort();
  readonly gatewayPort = new MemoryPort();
  readonly nodePort = new MemoryPort();
  readonly boardPort = new MemoryPort();
  /** What each node's label would say, by node id. */
  readonly setupCodes: Record<string, string> = {};
  readonly #air = new Air();
  readonly #gateway: SimulatedGateway;
  readonly #coordinator = this.#node(COORDINATOR, -52, { network: 'greenhouse' });
  readonly #thermometer = this.#node(0x0001, -67);
  readonly #valve = this.#node(0x0002, -74);
  readonly #soilProbe = this.#node(0x0010, -86);
  readonly #neighbour = this.#node(COORDINATOR, -89, { network: 'next door', channel: 20, pan: 0x7a3c });
  readonly #coap = new CoapTraffic(this.#air, ADDRESS_BLOCK, scattered);
  readonly #neighbourhood = new Neighbourhood(this.#air, ADDRESS_BLOCK, later);
  readonly #beat: () => void;
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor() {
    const rcp = new SimulatedRcp(this.#air, ADDRESS_BLOCK + 0xc0den, (bytes) => this.radioPort.emit(bytes));
    this.radioPort.onData = (bytes): void => rcp.input(bytes);
    const onAir = [
      this.#linkNode('02fd000000000021', 'soil-probe'),
      this.#linkNode('02fd000000000022', 'fan'),
    ];
    const vent = this.#linkNode('02fd000000000031', 'vent', 'wpan');
    const lamp = this.#linkNode('02fd000000000032', 'lamp', 'wpan');
    const valve = this.#linkNode('02fd000000000042', 'valve');
    const ventStation = onRadio(vent, this.#air, -58, scattered);
    const lampStation = onRadio(lamp, this.#air, -72, scattered);
    const toCable = (bytes: Uint8Array): void => this.nodePort.emit(bytes);
    this.nodePort.onData = onCable(valve, toCable);
    lamp.heart.status = 'degraded';
    this.#beat = (): void => {
      beatOnRadio(vent, ventStation);
      beatOnRadio(lamp, lampStation);
      beatOnCable(valve, toCable);
      this.#gateway.beat();
    };
    this.#gateway = new SimulatedGateway([1, 2], onAir, (bytes) => this.gatewayPort.emit(bytes), later);
    this.gatewayPort.onData = (bytes): void => this.#gateway.input(bytes);
    const world = { networks: new Set<string>(), nowMs: steadyClock(), random: randomBytes };
    const board = new SimulatedBoard(SHELLS.plain, '02fd000000000051', world, (bytes) =>
      this.boardPort.emit(bytes),
    );
    this.boardPort.onData = (bytes): void => board.input(bytes);
    this.ports.plug(this.radioPort);
    this.ports.plug(this.gatewayPort);
    this.ports.plug(this.nodePort);
    this.ports.plug(this.boardPort);
  }

  /** Sets the nodes talking. */
  start(): void {
    let tick = 0;
    this.#join();
    this.#play(tick);
    this.#timer = setInterval(() => this.#play(++tick), TICK_MS);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #node(
    shortAddress: number,
    rssiDbm: number,
    more: { network?: string; channel?: number; pan?: number } = {},
  ): MacNode {
    const extendedAddress = ADDRESS_BLOCK + BigInt((more.pan ?? PAN) * 0x10000 + shortAddress);
    const echoes = (sender: wpan.Address): boolean => !MEMBERS.includes(sender);
    return new MacNode(this.#air, {
      channel: 15,
      pan: PAN,
      shortAddress,
      extendedAddress,
      rssiDbm,
      echoes,
      later,
      ...more,
    });
  }

  #linkNode(nodeId: string, model: string, radio?: 'wpan'): SimulatedNode {
    const design = designNode(nodeId, model, randomBytes, radio, HEARTBEATS_S[model]);
    this.setupCodes[nodeId] = formatSetupCode(design.setupCode);
    return new SimulatedNode(design, steadyClock(), randomBytes);
  }

  #join(): void {
    const request = { type: 'command', panCompression: false } as const;
    const everyone = { dstPan: wpan.BROADCAST, dst: wpan.BROADCAST, src: undefined };
    this.#soilProbe.send({ ...request, ...everyone }, { command: { id: wpan.COMMAND.beaconRequest } });
    const newcomer = {
      dst: COORDINATOR,
      srcPan: wpan.BROADCAST,
      src: this.#soilProbe.options.extendedAddress,
    };
    const command = { id: wpan.COMMAND.associationRequest, capability: 0x80 };
    later(() => later(() => this.#soilProbe.send({ ...request, ...newcomer }, { command })));
  }

  #play(tick: number): void {
    const wave = (middle: number, swing: number): number =>
      Math.round(2 * (middle + swing * Math.sin(tick / 23))) / 2;
    const report = (node: MacNode, text: string, header: Partial<wpan.Header> = {}): void =>
      node.send({ type: 'data', dst: COORDINATOR, ...header }, { payload: encodeText(text) });

    this.#coap.play(tick);
    this.#neighbourhood.play(tick);
    this.#beat();
    if (tick % 3 === 0) this.#gateway.announce();
    if (tick % 4 === 1) report(this.#thermometer, `air ${wave(21, 2).toFixed(1)} C`);
    if (tick % 6 === 2) {
      this.#valve.send({ type: 'command', dst: COORDINATOR }, { command: { id: wpan.COMMAND.dataRequest } });
    }
    if (tick % 12 === 3) {
      report(this.#coordinator, tick % 24 === 3 ? 'valve open' : 'valve shut', { dst: 0x0002 });
    }
    if (tick % 10 === 4) {
      const { headerIes } = wpan.terminateIes(
        [{ id: 0x1a, content: Uint8Array.of(tick & 0xff, 0, 0x35, 0x0c) }],
        [],
        true,
      );
      report(this.#soilProbe, `soil ${wave(38, 5)} %`, { version: 2015, headerIes });
    }
    if (tick % 40 === 19) report(this.#coordinator, 'anyone there?', { dst: ABSENT_NODE });
    if (tick % 5 === 0) report(this.#neighbour, 'lights on', { dst: wpan.BROADCAST });
    if (tick % 7 === 0) this.#gateway.speak(1, commune.CONTROLLER_ID, { temp: wave(19, 3), on: true });
    if (tick % 16 === 5) {
      this.#gateway.speak(2, commune.CONTROLLER_ID, {
        name: 'rain barrel',
        litres: wave(140, 30),
        battery: 3.5,
        pump: 'idle',
      });
    }
  }
}

/** Nodes that were all asked answer at different times. */
function scattered(action: () => void, toAll: boolean): void {
  setTimeout(action, ANSWER_DELAY_MS + (toAll ? Math.random() * SCATTER_MS : 0));
}

function later(action: () => void): void {
  setTimeout(action, ANSWER_DELAY_MS);
}
