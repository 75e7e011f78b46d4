<!-- Only the rows in view exist. They are pinned in place, and an empty spacer gives the scroll bar its length. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import type { Row } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';
  import { onScroll } from '../on-scroll.js';
  import FrameRow from './FrameRow.svelte';
  import type { Place } from './list-position.svelte.js';
  import { ROW_PX, ScrollScale } from './scroll-scale.js';

  let { place }: { place: Place } = $props();

  const app = getApp();
  const listId = $props.id();
  const rows = $derived(app.status.capture.rows);
  const run = $derived(app.status.capture.filter?.run);
  const checked = $derived(app.status.capture.filter?.checked ?? app.status.capture.frames);
  const revision = $derived(app.status.capture.revision);
  const showDevice = $derived(app.status.capture.sources > 1);

  let scroller: HTMLElement;
  let heightPx: number = $state(0);
  /** The last position that was set from here, to tell the user's scrolling from it. */
  let setScrollPx = 0;
  let setHeightPx = 0;
  /** Position and rows change together, so that the view is never blank while rows are on their way. */
  let view: { top: number; rows: Row[] } = $state.raw({ top: 0, rows: [] });

  const scale = $derived(new ScrollScale(rows, Math.max(ROW_PX, heightPx - ROW_PX)));
  const top = $derived(place.following ? scale.lastTop : Math.min(place.top, scale.lastTop));
  const rowCount = $derived(Math.min(rows - Math.floor(top), Math.ceil(scale.rowsInView) + 1));
  const selectedInView = $derived(view.rows.some(({ index }) => index === place.selected));

  const load = latest(async (wanted: { top: number; rowCount: number; revision: string }) => {
    view = {
      top: wanted.top,
      rows: await app.api.captures.list.rows(Math.floor(wanted.top), wanted.rowCount),
    };
  });

  $effect.pre(() => {
    const current = run;
    untrack(() => place.adopt(current));
  });

  $effect(() => load({ top, rowCount, revision }));

  $effect(() => {
    if (place.sought !== undefined && place.sought < checked && heightPx > 0) void seek(place.sought);
  });

  async function seek(index: number): Promise<void> {
    const row = await app.api.captures.list.rowNear(index);
    if (place.sought !== index) return;
    place.sought = undefined;
    if (row && scale.reveal(top, row.position) !== top) {
      place.top = Math.max(0, row.position - Math.floor(scale.rowsInView / 2));
    }
  }

  $effect(() => {
    const scrollPx = scale.scrollPxAt(top);
    // Setting it needlessly would cut a smooth scroll short.
    if (Math.abs(scrollPx - setScrollPx) < 1) return;
    // The user has scrolled up, and the event that says so is yet to come.
    if (place.following && wentUp(scroller) && scroller.scrollTop < scrollPx - 1) return scrolled();
    scroller.scrollTop = scrollPx;
    [setScrollPx, setHeightPx] = [scroller.scrollTop, scroller.clientHeight];
  });

  /** By more than the browser itself scrolls back when the list grows taller. */
  function wentUp({ scrollTop, clientHeight }: HTMLElement): boolean {
    return scrollTop < setScrollPx - Math.max(0, clientHeight - setHeightPx) - 1;
  }

  function scrolled(): void {
    if (Math.abs(scroller.scrollTop - setScrollPx) < 1 || (place.following && !wentUp(scroller))) return;
    [setScrollPx, setHeightPx] = [scroller.scrollTop, scroller.clientHeight];
    place.sought = undefined;
    place.top = scale.topAt(setScrollPx);
    place.following = place.top === scale.lastTop && app.status.capture.showing === 'live';
  }

  function stopFollowing(): void {
    place.top = top;
    place.following = false;
  }

  function select({ index, position }: { index: number; position: number }): void {
    place.selected = index;
    place.sought = undefined;
    place.top = scale.reveal(place.following ? view.top : top, position);
    place.following = false;
  }

  /** Only the worker knows which frame comes next. Keys wait their turn, since each starts where the last one ended. */
  let moving: Promise<unknown> = Promise.resolve();

  async function move(steps: number, follow: boolean): Promise<void> {
    const start = place.following
      ? app.status.capture.frames
      : (view.rows[Math.ceil(view.top % 1)]?.index ?? 0);
    const stay = place.selected === undefined && Math.abs(steps) === 1;
    const row = await app.api.captures.list.rowNear(place.selected ?? start, stay ? 0 : steps);
    if (row) select(row);
    if (follow) place.following = true;
  }

  function keyPressed(event: KeyboardEvent): void {
    const page = Math.max(1, Math.floor(scale.rowsInView) - 1);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    if (step === undefined || event.altKey) return;
    event.preventDefault();
    const follow = event.key === 'End' && app.status.capture.showing === 'live';
    moving = moving.then(() => move(step, follow));
  }
</script>

<div
  class="list"
  role="grid"
  tabindex="0"
  aria-label="Frames"
  aria-rowcount={rows + 1}
  aria-activedescendant={selectedInView ? `${listId}-${place.selected}` : undefined}
  style:--row="{ROW_PX}px"
  bind:this={scroller}
  bind:clientHeight={heightPx}
  {@attach onScroll(scrolled)}
  onwheel={(event) => event.deltaY < 0 && scale.lastTop > 0 && stopFollowing()}
  onkeydown={keyPressed}
>
  <div class="pinned" role="rowgroup" style:height="{heightPx}px">
    <FrameRow {showDevice} />
    {#each view.rows as row, slot (slot)}
      {@const position = Math.floor(view.top) + slot}
      <FrameRow
        {row}
        {position}
        {showDevice}
        id="{listId}-{row.index}"
        offsetPx={-(view.top % 1) * ROW_PX}
        selected={row.index === place.selected}
        onselect={() => select({ index: row.index, position })}
      />
    {/each}
  </div>
  <div style:height="{scale.maxScrollPx}px"></div>
</div>

<style>
  .list {
    container-type: size;
    flex: 1;
    overflow: hidden auto;
    overflow-anchor: none;
    background: var(--surface);
    outline: none;
  }

  .pinned {
    position: sticky;
    top: 0;
    overflow: clip;
  }

  .list:focus-visible .pinned::after {
    content: '';
    position: absolute;
    inset: 0;
    z-index: 2;
    border: 2px solid var(--accent);
    pointer-events: none;
  }
</style>
