/** Devices and links as the page words them. */
import type { Counts, MapLink, MapView, NodeView } from '../../../worker/api.js';
import { formatCount } from '../../codecs/core/text.js';
import { nodeLink, wpan } from '../../codecs/index.js';

export type Device = MapView['devices'][number] & {
  /** The user's name for it, else that of the paired node, else its shortest address. */
  label: string;
  nodeName?: string;
  /** All that a search may find it by, in lower case. */
  words: string;
};

export interface Link extends MapLink {
  id: string;
  ends: [Device, Device];
  both: Counts;
}

export interface Graph {
  devices: Device[];
  links: Link[];
}

/** A link is marked from this share of missing acks, once there are enough frames to tell. */
export const POOR = { share: 0.2, asked: 5 } as const;

export function isPoor({ asked, unacked }: Counts): boolean {
  return asked >= POOR.asked && unacked / asked >= POOR.share;
}

/** By the ids that the map would give them. */
export function nodeNamesOf(nodes: readonly NodeView[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const { addresses, title } of nodes.filter(({ standing }) => standing === 'paired')) {
    for (const address of addresses) {
      const [place, communeId] = [nodeLink.radioPlaceOf(address), nodeLink.communeIdOf(address)];
      if (communeId !== undefined) names.set(`commune/${communeId}`, title);
      if (!place) continue;
      const pan = typeof place.mac === 'number' ? `${wpan.formatAddress(place.pan)}/` : '';
      names.set(pan + wpan.formatAddress(place.mac), title);
    }
  }
  return names;
}

export function shortOf(id: string): string {
  return id.slice(id.indexOf('/') + 1);
}

export function addressLabel({ communeId, shorts, id }: MapView['devices'][number]): string {
  if (communeId !== undefined) return communeId === 0 ? 'Hub' : `Node ${communeId}`;
  return shorts.length > 0 ? shortOf(shorts.at(-1)!) : `…${id.slice(-8)}`;
}

export function networkLabel(network: string): string {
  return network === 'commune' ? network : network ? `PAN ${network}` : 'No PAN';
}

export function graphOf(view: MapView, nodeNames: ReadonlyMap<string, string>): Graph {
  const devices = view.devices.map((device): Device => {
    const { id, aliases, name, shorts } = device;
    const nodeName = [id, ...aliases].map((key) => nodeNames.get(key)).find(Boolean);
    const label = name ?? nodeName ?? addressLabel(device);
    const words = [label, nodeName, id, id.replaceAll(':', ''), ...shorts, device.network]
      .join(' ')
      .toLowerCase();
    return { ...device, label, nodeName, words };
  });
  const byId = new Map(devices.map((device) => [device.id, device]));
  const links = view.links.map(({ a, b, forth, back }): Link => {
    const sum = (key: keyof Counts): number => forth[key] + back[key];
    const both = {
      frames: sum('frames'),
      retries: sum('retries'),
      asked: sum('asked'),
      unacked: sum('unacked'),
    };
    return { id: `${a} ${b}`, a, b, forth, back, both, ends: [byId.get(a)!, byId.get(b)!] };
  });
  return { devices, links: links.sort((a, b) => b.both.frames - a.both.frames) };
}

/** These devices with all their links, and the devices at the other ends. */
export function around({ devices, links }: Graph, ids: readonly string[]): Graph {
  const own = links.filter(({ a, b }) => ids.includes(a) || ids.includes(b));
  const near = new Set([...ids, ...own.flatMap(({ a, b }) => [a, b])]);
  return { devices: devices.filter(({ id }) => near.has(id)), links: own };
}

export function formatShare(part: number, whole: number): string {
  if (whole === 0) return '–';
  const percent = (100 * part) / whole;
  return part > 0 && percent < 1 ? '<1%' : part < whole && percent > 99 ? '>99%' : `${Math.round(percent)}%`;
}

export function formatDbm(level: number | undefined): string {
  return level === undefined ? '–' : `${Math.round(level)} dBm`;
}

export function formatSeconds(seconds: number): string {
  const size = Math.abs(seconds);
  const [unit, name] =
    size >= 172_800 ? [86_400, 'd'] : size >= 7200 ? [3600, 'h'] : size >= 600 ? [60, 'min'] : [1, 's'];
  const amount = Number((seconds / unit).toFixed(size < 1 ? 3 : 1));
  return `${Math.abs(amount) < 1000 ? amount : formatCount(Math.round(amount))} ${name}`;
}
