import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { Knowledge } from '../../lib/analysis/dissection/knowledge.js';
import { FilterError } from '../../lib/analysis/filter/error.js';
import { Filter } from '../../lib/analysis/filter/filter.js';
import { FlowStats } from '../../lib/analysis/analyses/map/flow-stats.js';
import { type MapDevice, type MapLink, graphOf } from '../../lib/analysis/analyses/map/graph.js';
import { filterFor } from '../../lib/analysis/analyses/map/selection.js';
import type { Traffic } from '../../lib/analysis/analyses/map/traffic.js';
import { formatCount, printable } from '../../lib/codecs/core/text.js';
import type { Preferences } from '../preferences.js';

export interface MapView {
  /** `name` is the user's own. */
  devices: (MapDevice & { name?: string })[];
  links: MapLink[];
  traffic: Traffic;
  /** The number of frames that all this is true of. */
  counted: number;
  /** Those of them that have a bad FCS or cannot be read. */
  unsound: number;
  /** No more frames will be counted, since there are too many addresses. */
  full: boolean;
}

const MAX_NAME_CHARACTERS = 60;
const MAX_NAMES = 10_000;

/** The map of the capture that is shown. Its pass does the counting. */
export class NetworkMap {
  constructor(
    private readonly capture: () => DissectionPass | undefined,
    private readonly preferences: Preferences,
  ) {}

  async view(): Promise<MapView> {
    const names = await this.preferences.deviceNames();
    const stats = this.#stats;
    const { devices, links } = graphOf(stats);
    const nameOf = ({ id, aliases }: MapDevice): string | undefined =>
      [id, ...aliases].map((key) => names[key]).find(Boolean);
    return {
      devices: devices.map((device) => ({ ...device, name: nameOf(device) })),
      links,
      traffic: stats.traffic.traffic,
      counted: stats.counted,
      unsound: stats.unsound,
      full: stats.full,
    };
  }

  /** The filter for one device, or for the link between two. */
  filter(ids: string[]): string {
    const text = filterFor(this.#stats, ids);
    if (!text) throw new Error('That device is no longer on the map.');
    const filter = Filter.read(text);
    if (filter instanceof FilterError) {
      throw new Error(`It has too many addresses to filter by. ${filter.message}.`);
    }
    return text;
  }

  /** A blank name takes the name away. */
  async rename({ id, aliases }: Pick<MapDevice, 'id' | 'aliases'>, typed: string): Promise<void> {
    const name = typed.trim();
    if (name.length > MAX_NAME_CHARACTERS) {
      throw new Error(`A name has at most ${MAX_NAME_CHARACTERS} characters.`);
    }
    await this.preferences.changeDeviceNames((names) => {
      const others = Object.entries(names).filter(([key]) => key !== id && !aliases.includes(key));
      if (!name) return Object.fromEntries(others);
      if (others.length >= MAX_NAMES) {
        throw new Error(`At most ${formatCount(MAX_NAMES)} devices can have names.`);
      }
      return Object.fromEntries([...others, [id, printable(name)]]);
    });
  }

  get #stats(): FlowStats {
    return this.capture()?.analysis(FlowStats) ?? new FlowStats(new Knowledge());
  }
}
