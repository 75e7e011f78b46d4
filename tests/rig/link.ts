/** A console and a node on a link that misbehaves to order. It needs fake timers. */
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { nodeLink } from '../../src/lib/codecs/index.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { type Carrier, communeCarrier } from '../../src/lib/nodes/carrier.js';
import { Fleet } from '../../src/lib/nodes/fleet.js';
import { identityOf } from '../../src/lib/nodes/identity.js';
import type { Grant, NodeStore, Table } from '../../src/lib/nodes/store.js';
import { open, seal } from '../../src/lib/storage/boxes.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { memoryLocks } from '../../src/lib/storage/tables.js';
import { hex, text } from './data.js';
import { outcomeOf } from './devices.js';

export const NODE_ID = 'f4ce36001b7a0042';

/** The same bytes for the same seed. */
export function seededRandom(seed: string) {
  let draws = 0;
  return (length: number) =>
    new Uint8Array(createHash('sha512').update(`${seed} ${draws++}`).digest().subarray(0, length));
}

export function grantFor(...seeds: Uint8Array[]): Grant {
  const key = new Uint8Array(32);
  return {
    level: 3,
    identities: seeds.map(identityOf) as never,
    seal: (name, plain) => seal(key, name, plain),
    open: (name, box) => open(key, name, box),
  };
}

export const change = (key: string, value: string | number) => ({
  key,
  value: typeof value === 'number' ? nodeLink.encodeInteger(value) : text(value),
});

export class Link {
  readonly random: (length: number) => Uint8Array;
  readonly node: SimulatedNode;
  readonly store = memoryStorage();
  grant: Grant;
  fleet!: Fleet;
  /** The share of messages that are lost, that are repeated, and that are held back. */
  chaos = 0;
  /** Called before and after each write to storage, and at each message in either direction. */
  onStep = (): void => {};
  /** Gives what arrives in place of a message. */
  meddle: (frame: Uint8Array, toNode: boolean) => Uint8Array[] = (frame) => [frame];
  readonly sent: nodeLink.Message[] = [];
  readonly #sealed = new Map<string, string>();
  #reused = 0;
  readonly #listeners = new Set<(from: string, frame: Uint8Array) => void>();
  #stop = (): void => {};

  constructor(seed: string, design = designNode(NODE_ID, 'valve', seededRandom(`${seed} design`))) {
    this.random = seededRandom(seed);
    this.node = new SimulatedNode(design, () => Date.now(), this.random);
    this.grant = grantFor(this.random(32));
    this.restartConsole();
  }

  /** The console stops dead, and another starts on its storage. What is on the way still arrives. */
  restartConsole() {
    this.#stop();
    let alive = true;
    this.#stop = () => (alive = false);
    const step = () => (alive && this.onStep(), alive ? Promise.resolve() : new Promise<void>(() => {}));
    const watched = <T>(table: Table<T>): Table<T> => ({
      ...table,
      update: (key, changeRow) =>
        step()
          .then(() => table.update(key, changeRow))
          .then((row) => step().then(() => row)),
    });
    const { hosts, sessions, secrets, log } = this.store;
    const store: NodeStore = {
      hosts: watched(hosts),
      sessions: watched(sessions),
      secrets: watched(secrets),
      log: watched(log),
      lock: memoryLocks(),
    };
    const carrier: Carrier = {
      ...communeCarrier(undefined as never, 0, Date.now),
      send: (to, frame) => step().then(() => this.#toNode(to, frame)),
      listen: (listener) => (this.#listeners.add(listener), () => this.#listeners.delete(listener)),
    };
    this.fleet = new Fleet({ store, nowMs: () => Date.now(), random: this.random }, (_, host) =>
      (host?.addresses ?? ['commune:66']).map((address) => ({ carrier, address })),
    );
  }

  host = () => this.store.hosts.get(NODE_ID);
  pair = (again = false) =>
    this.fleet.pair(this.grant, NODE_ID, {
      setupCode: this.node.design.setupCode,
      operatorName: 'Owner',
      again,
    });
  read = () => this.fleet.read(this.grant, NODE_ID);
  write = async (...changes: nodeLink.Change[]) =>
    this.fleet.write(this.grant, NODE_ID, (await this.host())!.snapshot!, changes);

  async paired() {
    expect(await outcomeOf(this.pair().then(this.read))).toBeUndefined();
    return this;
  }

  /** Holds if no two different messages were ever sealed under one key and counter. */
  expectNoNonceReused() {
    expect(this.#reused).toBe(0);
  }

  #toNode(to: string, frame: Uint8Array) {
    this.sent.push(nodeLink.messageIn(frame)!);
    this.#carry(frame, true, (arrived) => {
      const tuned = (nodeLink.decodeInteger(this.node.value('nrf24.channel')) ?? 76) === 76;
      const reply = tuned && to === `commune:${this.node.communeId}` && this.node.receive(arrived, 'air');
      if (reply) {
        this.#carry(reply, false, (back) => this.#listeners.forEach((listener) => listener(to, back)));
      }
    });
  }

  #carry(frame: Uint8Array, toNode: boolean, arrive: (frame: Uint8Array) => void) {
    const message = nodeLink.messageIn(frame)!;
    if ('sealed' in message) {
      const nonce = `${message.kind} ${hex('block' in message ? message.block.sessionId : message.tag)} ${message.n}`;
      if ((this.#sealed.get(nonce) ?? hex(frame)) !== hex(frame)) this.#reused++;
      this.#sealed.set(nonce, hex(frame));
    }
    const happens = () => this.random(1)[0]! < 256 * this.chaos;
    const copies = happens() ? [] : happens() ? [frame, frame] : [frame];
    for (const copy of copies.flatMap((each) => this.meddle(each, toNode))) {
      setTimeout(() => (this.onStep(), arrive(copy)), happens() ? 10 * this.random(1)[0]! : 5);
    }
  }
}
