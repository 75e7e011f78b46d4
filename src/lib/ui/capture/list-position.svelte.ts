import { SvelteMap } from 'svelte/reactivity';

/** Where the user is in one capture. */
export class Place {
  /** The row at the top of the view, with a fraction. */
  top: number = $state(0);
  /** The index of a frame, which the filter may hide. */
  selected: number | undefined = $state();
  /** Whether the view keeps to the newest frame. */
  following: boolean = $state(false);
  /** A frame to bring into view, as soon as the filter has come that far. */
  sought: number | undefined = $state();
  /** The run of the filter whose rows `top` counts. */
  #run: number | undefined;

  constructor(following: boolean) {
    this.following = following;
  }

  goTo(index: number): void {
    this.selected = this.sought = index;
    this.following = false;
  }

  /** With other rows, the view starts at the selected frame, or else at the top. */
  adopt(run: number | undefined): void {
    if (run === this.#run) return;
    this.#run = run;
    this.top = 0;
    this.sought = this.following ? undefined : this.selected;
  }
}

/** The place in the live capture and in the open file, the filter, and which fields are unfolded. */
export class ListPosition {
  /** By field name, where the user has departed from the default. */
  readonly unfolded = new SvelteMap<string, boolean>();
  /** The height of the list, in percent of what it shares with the detail. */
  share: number = $state(52);
  showKeys: boolean = $state(false);
  showSaved: boolean = $state(false);
  /** As typed, so perhaps not valid. */
  filter: string = $state('');
  readonly #places: Partial<Record<'live' | 'file', { id: number; place: Place }>> = {};

  placeIn(showing: 'live' | 'file', id: number): Place {
    if (this.#places[showing]?.id !== id) {
      this.#places[showing] = { id, place: new Place(showing === 'live') };
    }
    return this.#places[showing].place;
  }
}
