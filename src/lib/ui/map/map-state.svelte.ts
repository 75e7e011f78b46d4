import type { MapView } from '../../../worker/api.js';
import type { App } from '../app.svelte.js';
import type { Spots } from './layout.js';

/** What the user has made of the map of one capture. */
export class MapState {
  view: MapView | undefined = $state.raw();
  /** Whether all frames have been counted at least once. Until then, places are provisional. */
  whole: boolean = $state(false);
  showing: 'drawing' | 'devices' | 'links' = $state('drawing');
  search: string = $state('');
  /** The id of a device, or the two of a link, or none. */
  chosen: string[] = $state.raw([]);
  /** The device whose neighbours alone are shown. */
  focus: string | undefined = $state();
  /** The filter that the map last gave to the capture. */
  filter: string | undefined = $state();
  /** In the order in which they came, which picks their colours. */
  networks: string[] = $state.raw([]);
  spots: Spots | undefined;
  /** Once the user has zoomed or panned. */
  camera: { x: number; y: number; k: number } | undefined;

  constructor(readonly captureId: number) {}

  take(view: MapView, loading: boolean): void {
    const current = (id: string): string =>
      view.devices.find((device) => device.id === id || device.aliases.includes(id))?.id ?? id;
    this.view = view;
    this.whole ||= !loading;
    this.chosen = this.chosen.map(current).sort();
    this.focus &&= current(this.focus);
    const networks = [...this.networks, ...view.devices.map(({ network }) => network)];
    this.networks = networks.filter((network, i) => networks.indexOf(network) === i);
  }
}

const states = new WeakMap<App, MapState>();

/** It outlives a visit to another page. */
export function mapStateOf(app: App, captureId: number): MapState {
  if (states.get(app)?.captureId !== captureId) states.set(app, new MapState(captureId));
  return states.get(app)!;
}
