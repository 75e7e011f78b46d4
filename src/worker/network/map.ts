import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { FilterError } from '../../lib/analysis/filter/error.js';
import { Filter } from '../../lib/analysis/filter/filter.js';
import { FlowStats } from '../../lib/analysis/analyses/map/flow-stats.js';
import { type MapDevice, type MapLink, graphOf } from '../../lib/analysis/analyses/map/graph.js';
import { filterFor } from '../../lib/analysis/analyses/map/selection.js';
import type { Traffic } from '../../lib/analysis/analyses/map/traffic.js';
import type { RecordStore } from '../../lib/analysis/store/store.js';
import { formatCount, printable } from '../../lib/codecs/core/text.js';
import { sleep } from '../../serial/timing.js';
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
  /** From 0 to 1 if there is more to count, which takes asking again. */
  progress?: number;
}

/** The longest that devices wait for the worker, and that the page waits for an answer. */
const SLICE_MS = 12;
const ANSWER_MS = 400;
const FRAMES_PER_LOOK_AT_CLOCK = 256;
const MAX_NAME_CHARACTERS = 60;
const MAX_NAMES = 10_000;

/** The map of the capture that is shown. It works only while it is being asked, and goes on from where it was. */
export class NetworkMap {
  readonly #stats = new WeakMap<DissectionPass, FlowStats>();
  /** What was last shown of these frames. It stands in while a new reading of them is being counted. */
  readonly #shown = new WeakMap<RecordStore, FlowStats>();

  constructor(
    private readonly capture: () => DissectionPass,
    private readonly preferences: Preferences,
  ) {}

  async view(): Promise<MapView> {
    const capture = this.capture();
    const names = await this.preferences.deviceNames();
    const latest = this.#stats.get(capture) ?? new FlowStats(capture);
    this.#stats.set(capture, latest);
    const deadline = performance.now() + ANSWER_MS;
    let whole: boolean;
    while (!(whole = countSlice(latest)) && performance.now() < deadline) await sleep(0);

    const stats = whole ? latest : (this.#shown.get(capture.store) ?? latest);
    this.#shown.set(capture.store, stats);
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
      progress: whole ? undefined : latest.counted / capture.length,
    };
  }

  /** The filter for one device of the last view, or for the link between two. */
  filter(ids: string[]): string {
    const stats = this.#shown.get(this.capture().store);
    const text = stats && filterFor(stats, ids);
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
}

/** Returns whether all is counted. */
function countSlice(stats: FlowStats): boolean {
  const deadline = performance.now() + SLICE_MS;
  while (!stats.catchUp(FRAMES_PER_LOOK_AT_CLOCK)) if (performance.now() > deadline) return false;
  return true;
}
