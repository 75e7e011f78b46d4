<script lang="ts">
  import { getApp } from '$lib/ui/app.svelte.js';
  import FilterBar from '$lib/ui/capture/FilterBar.svelte';
  import FrameDetail from '$lib/ui/capture/FrameDetail.svelte';
  import FrameList from '$lib/ui/capture/FrameList.svelte';
  import KeysPanel from '$lib/ui/capture/KeysPanel.svelte';
  import NoFrames from '$lib/ui/capture/NoFrames.svelte';
  import NoMatches from '$lib/ui/capture/NoMatches.svelte';
  import Notices from '$lib/ui/capture/Notices.svelte';
  import SavedCaptures from '$lib/ui/capture/SavedCaptures.svelte';
  import Splitter from '$lib/ui/capture/Splitter.svelte';
  import Toolbar from '$lib/ui/capture/Toolbar.svelte';

  const app = getApp();
  const { id, showing, frames, rows } = $derived(app.status.capture);
  const place = $derived(app.list.placeIn(showing, id));
</script>

<svelte:head><title>Capture · Framedeck</title></svelte:head>

<h1 class="offscreen">Capture</h1>
<Toolbar />
{#if app.list.showSaved && !app.status.demo}<SavedCaptures />{/if}
<FilterBar />
{#if app.list.showKeys}<KeysPanel />{/if}
<Notices />
{#if frames === 0}
  <NoFrames />
{:else}
  {#key place}
    <div class="panes">
      <div class="list" style:height="{app.list.share}%">
        {#if rows > 0}<FrameList {place} />{:else}<NoMatches />{/if}
        {#if showing === 'live' && !place.following}
          <button class="small quiet follow" onclick={() => (place.following = true)}>↓ Follow</button>
        {/if}
      </div>
      <Splitter bind:share={app.list.share} />
      <FrameDetail {place} />
    </div>
  {/key}
{/if}

<style>
  .panes,
  .list {
    display: flex;
    flex-direction: column;
  }

  .panes {
    flex: 1 1 0;
    min-height: 18rem;
  }

  .list {
    position: relative;
    flex: none;
  }

  .follow {
    position: absolute;
    top: 0;
    right: 1rem;
    z-index: 2;
    height: 1.5rem;
    min-height: 0;
    font-size: 0.75rem;
  }
</style>
