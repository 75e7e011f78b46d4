<!-- The map of one capture. -->
<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import { onDestroy, untrack } from 'svelte';
  import { count, formatCount } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import { optionsOf } from '../controls/options.js';
  import { latest } from '../latest.js';
  import Empty from '../shell/Empty.svelte';
  import Chosen from './Chosen.svelte';
  import type Drawing from './Drawing.svelte';
  import Legend from './Legend.svelte';
  import SortedTable from './SortedTable.svelte';
  import TrafficChart from './TrafficChart.svelte';
  import { deviceColumns, linkColumns } from './columns.js';
  import { type Device, around, graphOf, nodeNamesOf } from './entries.js';
  import { mapStateOf } from './map-state.svelte.js';

  const VIEWS = optionsOf({ drawing: 'Drawing', devices: 'Devices', links: 'Links' });
  /** Figures that change more often cannot be read. */
  const REST_MS = 700;

  const app = getApp();
  const map = untrack(() => mapStateOf(app, app.status.capture.id));
  const drawingModule = import('./Drawing.svelte');

  let drawing: Drawing | undefined = $state();
  let searchBox: HTMLElement | undefined = $state();
  let gone = false;
  onDestroy(() => (gone = true));

  const { frames, revision, showing, file, counted: progress } = $derived(app.status.capture);
  const loading = $derived(showing === 'file' && (file?.progress ?? progress) !== undefined);
  const nodeNames = $derived(nodeNamesOf(app.roster.nodes));
  const graph = $derived(map.view ? graphOf(map.view, nodeNames) : { devices: [], links: [] });
  const showsPoor = $derived(graph.devices.some(({ sent }) => sent.unacked < sent.asked));
  const chosenId = $derived(map.chosen.join(' '));
  const chosen = $derived([...graph.devices, ...graph.links].find(({ id }) => id === chosenId));
  const focus = $derived(graph.devices.find(({ id }) => id === map.focus));
  const shown = $derived(focus ? around(graph, [focus.id]) : graph);
  const sought = $derived(map.search.trim().toLowerCase());
  const matches = ({ words }: Device): boolean => words.includes(sought);
  const found = $derived(sought ? shown.devices.filter(matches) : undefined);

  const refresh = latest<void>(async () => {
    if (gone) return;
    const wasLoading = loading;
    const view = await app.api.map.view().catch((error: Error) => void (app.failure = error.message));
    if (gone || !view) return;
    map.take(view, wasLoading);
  });
  const follow = latest<void>(async () => {
    refresh();
    await new Promise((resolve) => setTimeout(resolve, REST_MS));
  });

  $effect(() => {
    void [frames, revision, loading, progress];
    untrack(follow);
  });

  /** Letting go takes the filter away, unless the user has changed it since. */
  function choose(ids: string[]): Promise<boolean> {
    map.chosen = ids;
    if (app.list.filter === map.filter) app.list.filter = '';
    return app.run(async () => {
      const filter = ids.length > 0 ? await app.api.map.filter(ids) : undefined;
      if (filter && map.chosen.join() === ids.join()) app.list.filter = map.filter = filter;
    });
  }

  /** The device may have got another address since it was pressed, so its filter is made again. */
  async function showFrames(): Promise<void> {
    if (await choose(map.chosen)) await goto(resolve('/capture/'));
  }

  function chooseNextFound(event: SubmitEvent): void {
    event.preventDefault();
    const next = found?.[(found.findIndex(({ id }) => id === chosenId) + 1) % found.length];
    if (!next) return;
    void choose([next.id]);
    drawing?.reveal(next.id);
  }

  function chooseInPanel(ids: string[]): void {
    if (ids.length === 0) searchBox?.focus({ preventScroll: true });
    void choose(ids);
  }
</script>

{#if map.view}
  {@const { full, counted, traffic } = map.view}
  {#if graph.devices.length === 0 && map.whole}
    <Empty title="No devices in these frames">
      A device comes from a sound 802.15.4 or commune frame with an address. A frame with a bad FCS makes
      none.
    </Empty>
  {:else}
    <div class="row">
      <Segmented label="Shown as" options={VIEWS} bind:value={map.showing} />
      <form role="search" onsubmit={chooseNextFound}>
        <input
          type="search"
          aria-label="Find a device"
          placeholder="Name or address"
          bind:this={searchBox}
          bind:value={map.search}
        />
      </form>
      <span class="muted" role="status">{found ? `${formatCount(found.length)} found` : ''}</span>
      {#if focus}
        <span>Neighbours of <b>{focus.label}</b></span>
        <button class="quiet" onclick={() => (searchBox?.focus(), (map.focus = undefined))}>Show all</button>
      {/if}
      {#if loading}
        <progress aria-label="Counting frames" value={file?.progress}></progress>
      {/if}
      <span class="muted source">{showing === 'file' ? file?.name : 'Live capture'}</span>
    </div>
    {#if full}
      <p class="full" role="status">
        This capture has more addresses than a map holds, so only its first {count(counted, 'frame')} are counted.
      </p>
    {/if}
    <div class="panes">
      <div class="card main">
        {#if map.showing === 'devices'}
          <SortedTable
            label="Devices"
            rows={found ?? shown.devices}
            columns={deviceColumns(showsPoor)}
            order="Frames"
            chosen={chosenId}
            onchoose={({ id }) => choose([id])}
          />
        {:else if map.showing === 'links'}
          <SortedTable
            label="Links"
            rows={shown.links.filter(({ ends }) => ends.some(matches))}
            columns={linkColumns(showsPoor)}
            order="Frames"
            chosen={chosenId}
            onchoose={({ a, b }) => choose([a, b])}
          />
        {:else}
          {#await drawingModule then { default: Loaded }}
            {#key map.focus}
              <Loaded bind:this={drawing} {map} graph={shown} {found} {showsPoor} onchoose={choose} />
            {/key}
          {:catch}
            <Empty title="The drawing did not load">Reload the page. The tables hold the same.</Empty>
          {/await}
        {/if}
      </div>
      <section class="card stack side" aria-label="Details">
        {#if chosen}
          <Chosen
            {map}
            {graph}
            {chosen}
            {showsPoor}
            onchoose={chooseInPanel}
            onshowframes={showFrames}
            onrenamed={refresh}
          />
        {:else}
          <Legend {graph} networks={map.networks} {showsPoor} />
        {/if}
      </section>
    </div>
  {/if}
  <TrafficChart {traffic} />
{/if}

<style>
  form {
    flex: 0 1 14rem;
  }

  .source {
    margin-left: auto;
    overflow-wrap: anywhere;
  }

  .full {
    padding: 0.375rem 0.75rem;
    border-radius: var(--radius);
    background: var(--warn-tint);
    color: var(--warn);
  }

  .panes {
    display: grid;
    grid-template: max(24rem, 100dvh - 19.5rem) / minmax(0, 1fr) 19.5rem;
    gap: 0.625rem;
  }

  .main {
    padding: 0;
    overflow: hidden;
  }

  .side {
    gap: 0.75rem;
    padding: 0.75rem;
    overflow: auto;
    font-size: 0.8125rem;
  }

  @media (width < 52rem) {
    form {
      flex: 1 1 10rem;
    }

    .panes {
      grid-template: clamp(18rem, 50dvh, 28rem) auto / minmax(0, 1fr);
    }
  }
</style>
