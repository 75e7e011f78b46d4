import { nodeLink, toHex, wpan } from '../../lib/codecs/index.js';
import { UNKNOWN_KEY } from '../../lib/codecs/node-link/radio.js';
import {
  CABLE,
  type Carrier,
  type Route,
  cableCarrier,
  communeCarrier,
  newNodeAddresses,
} from '../../lib/nodes/carrier.js';
import { LinkError, noRoute } from '../../lib/nodes/errors.js';
import { BRIEF_WAITS_MS, type Sighting, discover, identify } from '../../lib/nodes/exchange.js';
import { placesIn, placesOf } from '../../lib/nodes/radio-places.js';
import { valuesByKey } from '../../lib/nodes/reading.js';
import type { Host } from '../../lib/nodes/store.js';
import type { Device } from '../devices/device.js';
import type { Devices } from '../devices/devices.js';
import { type NodeKeys, noKey } from '../keys/node-keys.js';
import type { PacketLinks } from '../send/packet-link.js';
import { radioCarrier } from './radio-carrier.js';

/** How many keys are tried on a node whose own is not known. Each costs a frame at every try. */
const MAX_GUESSED_KEYS = 4;

/** Which nodes are at hand, and the ways to each. All that it knows comes from open messages, so none of it is stored. */
export class Finder {
  readonly #carriers = new WeakMap<Device, { kind: string; carrier: Carrier }>();
  /** By node id and address. */
  readonly #heard = new Map<string, Sighting>();

  constructor(
    private readonly devices: Devices,
    private readonly links: PacketLinks,
    private readonly keys: NodeKeys,
    private readonly nowMs: () => number,
  ) {}

  /** The node on each cable, then those that were heard through a device that is still connected. */
  get sightings(): Sighting[] {
    const onCable = this.devices.connected.flatMap((device): Sighting[] => {
      const { protocol, driver } = device.attachment;
      return protocol === 'st'
        ? [{ carrier: this.#carrierOf(device)!, address: CABLE, context: driver.context }]
        : [];
    });
    const carriers = this.#all;
    return [...onCable, ...[...this.#heard.values()].filter(({ carrier }) => carriers.includes(carrier))];
  }

  /** Changes when `sightings` or the routes may have. */
  get fingerprint(): string {
    const parts = this.sightings.map(
      ({ address, context }) =>
        `${address} ${context.nodeId} ${context.paired} ${toHex(context.nodeKey.subarray(0, 4))}`,
    );
    return `${this.#all.length} ${parts.join()}`;
  }

  /** The cable if the node is on one. Otherwise every address where it was, said it is, or should be by its settings. */
  routesTo(nodeId: string, host: Host | undefined): Route[] {
    const sightings = this.sightings.filter(({ context }) => context.nodeId === nodeId);
    const cable = sightings.find(({ carrier }) => !carrier.overAir);
    if (cable) return [cable];
    return this.#all
      .filter(({ overAir }) => overAir)
      .flatMap((carrier) => {
        const heard = sightings
          .map(({ address }) => address)
          .filter((address) => carrier.reaches(address))
          .slice(-2);
        const bySettings = host && carrier.addressOf(nodeId, valuesByKey(host.snapshot));
        const addresses = carrier.tuner
          ? this.#withKeysAtHand([...(host ? placesOf(host) : []), ...placesIn(heard)])
          : new Set([...(bySettings ? [bySettings] : []), ...(host?.addresses ?? []), ...heard]);
        return [...addresses]
          .filter((address) => carrier.reaches(address))
          .map((address) => ({ carrier, address }));
      });
  }

  /** Throws unless something leads to the node. While the vault is shut, a key that is not at hand may yet be in it. */
  checkRoute(nodeId: string, host: Host | undefined, { keysLoaded }: { keysLoaded: boolean }): void {
    if (this.routesTo(nodeId, host).length > 0) return;
    if (!host || !this.hasRadio || placesOf(host).length === 0) throw noRoute();
    if (keysLoaded) throw noKey();
  }

  get hasRadio(): boolean {
    return this.#all.some(({ tuner }) => tuner);
  }

  /** Asks who is at an address; without one, everyone, also where `hosts` are. Returns those that answered. */
  async search(
    address: string | undefined,
    hosts: readonly Host[],
    onChange: () => void,
  ): Promise<Sighting[]> {
    const routes = this.devices.connected.flatMap((device) => {
      const carrier = this.#carrierOf(device);
      if (!carrier) return [];
      const everyone = (): string[] => (carrier.tuner ? this.#networks(device, hosts) : [carrier.everyone]);
      return (address === undefined ? everyone() : [address])
        .filter((to) => carrier.reaches(to))
        .map((to) => ({ carrier, address: to }));
    });
    if (routes.length === 0) {
      throw new LinkError('NoRoute', this.#whyNoRoute(address));
    }
    const found: Sighting[] = [];
    const before = [...this.#heard].filter(
      ([, sighting]) => (address ?? sighting.address) === sighting.address,
    );
    const onAir = routes.filter(({ carrier }) => carrier.overAir);
    const note = (sighting: Sighting | undefined): void => {
      if (!sighting) return;
      found.push(sighting);
      if (sighting.carrier.overAir) {
        this.#heard.set(`${sighting.context.nodeId} ${sighting.address}`, sighting);
      }
      onChange();
    };
    await Promise.all([
      ...routes.filter((route) => !onAir.includes(route)).map((route) => identify([route]).then(note)),
      onAir.length > 0 && discover(onAir, note),
    ]);
    for (const [key, sighting] of before) if (this.#heard.get(key) === sighting) this.#heard.delete(key);
    return found;
  }

  /** Asks a node anew, after an action that has changed what it says of itself or where it is. */
  async refresh(nodeId: string, host: Host | undefined): Promise<void> {
    const afterReset = nodeLink.radioAddress(nodeLink.newNodePlace(nodeId));
    const routes = this.routesTo(nodeId, host).map((route) =>
      !host && route.carrier.tuner ? { ...route, address: afterReset } : route,
    );
    this.#replaceHeard(nodeId);
    if (routes.length > 0) this.#replaceHeard(nodeId, await identify(routes, nodeId));
  }

  /** Asks briefly who is on these cables, or on all. Their sightings follow the answers, which are also returned. */
  async askCables(
    cables: readonly Route[] = this.sightings.filter(({ carrier }) => !carrier.overAir),
  ): Promise<Sighting[]> {
    const answers = await Promise.all(cables.map((cable) => identify([cable], undefined, BRIEF_WAITS_MS)));
    return answers.filter((answer) => answer !== undefined);
  }

  /** Asks briefly for a known node: on the cables, where it should be on the air, and where a reset would put it. */
  async lookFor(host: Host): Promise<Sighting | undefined> {
    const { nodeId } = host;
    const onCable = (await this.askCables()).find(({ context }) => context.nodeId === nodeId);
    const usual = this.routesTo(nodeId, host).filter(({ carrier }) => carrier.overAir);
    if (onCable || usual.length === 0) return onCable;
    const asNew = this.#all.flatMap((carrier) =>
      newNodeAddresses(nodeId)
        .filter((address) => carrier.reaches(address))
        .filter((address) => !usual.some((route) => route.carrier === carrier && route.address === address))
        .map((address) => ({ carrier, address })),
    );
    const sighting = await identify([...usual, ...asNew], nodeId, BRIEF_WAITS_MS);
    if (sighting) this.#replaceHeard(nodeId, sighting);
    return sighting;
  }

  #replaceHeard(nodeId: string, sighting?: Sighting): void {
    for (const [key, { context }] of this.#heard) if (context.nodeId === nodeId) this.#heard.delete(key);
    if (sighting?.carrier.overAir) this.#heard.set(`${nodeId} ${sighting.address}`, sighting);
  }

  /** An address to all for each network that a radio may find nodes in: that of new ones, its own, and those of `hosts`. */
  #networks(device: Device, hosts: readonly Host[]): string[] {
    const { channel, pan } = device.lender.settings;
    const tunings = [nodeLink.NEW_NODE_TUNING, { channel, pan }];
    const known = hosts.flatMap(placesOf);
    // Someone else may have given a node a key, or taken it away.
    const guesses = [...tunings, ...known].flatMap((tuning) =>
      [undefined, UNKNOWN_KEY].map((keyId) => ({ ...tuning, keyId })),
    );
    return this.#withKeysAtHand([...guesses, ...known].map((place) => ({ ...place, mac: wpan.BROADCAST })));
  }

  /** The addresses of those places that can be sent to. For an unknown key, the latest ones are tried. */
  #withKeysAtHand(places: nodeLink.RadioPlace[]): string[] {
    const atHand = [...this.keys.atHand.keys()];
    const keyed = places.flatMap((place) => {
      if (place.keyId === undefined || atHand.includes(place.keyId)) return [place];
      const guesses = place.keyId === UNKNOWN_KEY ? atHand.slice(0, MAX_GUESSED_KEYS) : [];
      return guesses.map((keyId) => ({ ...place, keyId }));
    });
    return [...new Set(keyed.map(nodeLink.radioAddress))];
  }

  #whyNoRoute(address: string | undefined): string {
    if (address === CABLE) return 'No node is connected by cable';
    if (address !== undefined) return 'Connect a commune gateway under Devices first';
    const listener = this.devices.connected.find(({ status }) => status.radio?.info.cannotTransmit);
    return listener
      ? `${listener.name} can only listen. Connect a node, a radio that can send or a commune gateway`
      : 'Connect a node, a radio or a commune gateway under Devices first';
  }

  get #all(): Carrier[] {
    return this.devices.connected.flatMap((device) => this.#carrierOf(device) ?? []);
  }

  /** One for each device, so that it lasts over an unplug. */
  #carrierOf(device: Device): Carrier | undefined {
    const { protocol, driver } = device.attachment;
    const { communeId } = device.settings;
    if (protocol === 'thread-cli' || protocol === 'terminal') return undefined;
    if (protocol === 'wpan' && driver.info.cannotTransmit) return undefined;
    const kind = `${protocol} ${communeId}`;
    if (this.#carriers.get(device)?.kind !== kind) {
      const make = {
        st: (): Carrier => cableCarrier(device.pipe),
        commune: (): Carrier => communeCarrier(device.pipe, communeId, this.nowMs),
        wpan: (): Carrier => radioCarrier(this.links.of(device), this.keys),
      };
      this.#carriers.set(device, { kind, carrier: make[protocol]() });
    }
    return this.#carriers.get(device)!.carrier;
  }
}
