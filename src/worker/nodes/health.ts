import { nodeLink } from '../../lib/codecs/index.js';
import { listenToCommune } from '../../lib/nodes/carrier.js';
import { type Health, HealthMonitor, cableAddress } from '../../lib/nodes/health.js';
import type { Device } from '../devices/device.js';
import type { Devices } from '../devices/devices.js';
import type { NodeKeys } from '../keys/node-keys.js';
import type { PacketLinks } from '../send/packet-link.js';
import type { NodeView } from './node-views.js';
import { overhearRadio } from './radio-carrier.js';

/** How many keys are tried on a secured frame from a sender whose own is not known. */
const MAX_GUESSED_KEYS = 4;

export interface HeartbeatsContext {
  devices: Devices;
  links: PacketLinks;
  keys: NodeKeys;
  nowMs: () => number;
  steadyMs: () => number;
}

/** Listens for heartbeats on every connected device. It sends nothing, and retunes nothing. */
export class Heartbeats {
  readonly #monitor: HealthMonitor;
  readonly #ears = new Map<Device, { protocol: string; stop?: () => void }>();
  /** By MAC address. */
  #keyIds = new Map<unknown, string | undefined>();

  constructor(private readonly context: HeartbeatsContext) {
    this.#monitor = new HealthMonitor(context.steadyMs);
  }

  /** By node id. The page asks while it shows them, so a beat costs it nothing. */
  report(): Map<string, Health> {
    const report = this.#monitor.report();
    // The page compares these times with the computer's clock, which may have been set since.
    const setByMs = this.context.nowMs() - this.context.steadyMs();
    for (const health of report.values()) health.heardMs += setByMs;
    return report;
  }

  setNodes(nodes: readonly NodeView[]): void {
    this.#monitor.setNodes(nodes);
    this.#keyIds = new Map(nodes.map(({ radio }) => [radio?.mac, radio?.keyId]));
    this.followDevices();
  }

  /** To be called whenever a device may have come, gone or been retuned. */
  followDevices(): void {
    const { connected } = this.context.devices;
    for (const [device, { protocol, stop }] of this.#ears) {
      if (connected.includes(device) && device.attachment.protocol === protocol) continue;
      stop?.();
      this.#ears.delete(device);
    }
    for (const device of connected) {
      if (this.#ears.has(device)) continue;
      this.#ears.set(device, { protocol: device.attachment.protocol, stop: this.#listen(device) });
    }
    this.#monitor.setMedia(connected.map((device) => mediumOf(device)));
  }

  #listen(device: Device): (() => void) | undefined {
    const { links, steadyMs } = this.context;
    const monitor = this.#monitor;
    const { protocol } = device.attachment;
    if (protocol === 'st') {
      return device.pipe.listen((frame) => {
        const medium = mediumOf(device);
        monitor.hear(frame, { address: medium, medium });
      });
    }
    if (protocol === 'commune') {
      const rxIds = [device.settings.communeId, nodeLink.COMMUNE_EVERYONE];
      return listenToCommune(device.pipe, rxIds, steadyMs, (address, frame) =>
        monitor.hear(frame, { address, medium: mediumOf(device) }),
      );
    }
    if (protocol !== 'wpan') return undefined;
    return overhearRadio(
      links.of(device),
      (sender) => this.#keysFor(sender),
      (address, frame, { channel, rssiDbm }) =>
        monitor.hear(frame, { address, medium: `wpan/${channel}`, rssiDbm }),
    );
  }

  #keysFor(sender: bigint | undefined): Uint8Array[] {
    const { atHand } = this.context.keys;
    const own = atHand.get(this.#keyIds.get(sender) ?? '');
    return own ? [own] : [...atHand.values()].slice(0, MAX_GUESSED_KEYS);
  }
}

/** What a connected device listens to. A radio that an action has borrowed is soon back on its own channel, but not one that roams. */
function mediumOf(device: Device): string {
  const { protocol, driver } = device.attachment;
  if (protocol === 'st') return cableAddress(driver.context.nodeId);
  if (protocol === 'wpan') return device.lender.roaming ? '' : `wpan/${device.lender.settings.channel}`;
  return protocol === 'commune' ? `commune/${driver.tuner.status?.tuning.channel}` : '';
}
